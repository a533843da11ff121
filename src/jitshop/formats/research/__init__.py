"""The text files of the open shop, job shop and flexible job shop literature. All ask for the makespan."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from jitshop.formats.research.layouts import LAYOUTS, Route, times_and_machines
from jitshop.formats.research.lines import Misfit, Row, rows
from jitshop.model import limits
from jitshop.model.errors import InputError
from jitshop.model.numbers import Number
from jitshop.model.parts import Job, Operation
from jitshop.model.problem import Problem
from jitshop.model.validation import refuse_past

TAILLARD_UPPER_BOUND = 4
"""Its place on Taillard's line of sizes, after jobs, machines and two seeds."""


class Instance(NamedTuple):
    """A file's first instance, cut into its parts."""

    sizes: Row
    machines: int
    job_rows: list[Row]
    machine_rows: list[Row]
    """Taillard's second matrix, if there is one."""
    makespan: Number | None
    """One that the file says can be reached."""
    has_more: bool


def read_research(text: str, layout: str | None, on_notice: Callable[[str], None]) -> tuple[Problem, str]:
    """The problem, and what kind of shop it was read as."""
    instance = _first_instance(rows(text))
    readings = _readings(instance, [layout] if layout else LAYOUTS)
    if len(readings) > 1:
        readings = _likely(readings, instance)
    if len(readings) > 1:
        kinds = " or ".join(LAYOUTS[name].noun for name in readings)
        flags = " or ".join(f"--input-format {name}" for name in readings)
        raise InputError(f"this could be {kinds}. Say which, with {flags}.")
    [(layout, routes)] = readings.items()
    if instance.has_more:
        on_notice("The file holds more than one instance. The first was read; save each in its own file.")
    make_operations = _in_order if LAYOUTS[layout].is_ordered else _in_any_order
    jobs = [Job(f"J{index}", make_operations(route)) for index, route in enumerate(routes, start=1)]
    try:
        return Problem(jobs, objective="makespan"), LAYOUTS[layout].noun
    except InputError as error:
        raise InputError(
            fault._replace(place=f"line {instance.job_rows[int(fault.path[1])].line}")
            if fault.path
            else fault
            for fault in error.faults
        ) from None


def _first_instance(source: Iterator[Row]) -> Instance:
    sizes, jobs, machines = _sizes(source)
    job_rows = _take(source, jobs, sizes)
    following = next(source, None)
    machine_rows = []
    if following and following.heading.strip("#: \t") == "machines":
        machine_rows = [following, *_take(source, jobs - 1, sizes)]
        following = next(source, None)
    makespan = sizes.numbers[TAILLARD_UPPER_BOUND] if len(sizes.numbers) > TAILLARD_UPPER_BOUND else None
    if following and len(following.numbers) == 1 and len(job_rows[-1].numbers) > 1:
        makespan, following = following.numbers[0], next(source, None)
    if following and not (following.heading and len(following.numbers) == len(sizes.numbers)):
        raise Misfit(
            following.line, f"line {sizes.line} announces {jobs} jobs, but more rows follow. Correct it."
        )
    return Instance(sizes, machines, job_rows, machine_rows, makespan or None, following is not None)


def _sizes(source: Iterator[Row]) -> tuple[Row, int, int]:
    sizes = next(source, None)
    if sizes is None:
        raise InputError("there are no rows of numbers. Begin with the counts of jobs and machines.")
    if len(sizes.numbers) == 1 and (second := next(source, None)) and len(second.numbers) == 1:
        sizes = sizes._replace(numbers=sizes.numbers + second.numbers)
    jobs, machines = [*sizes.numbers, 0][:2]
    if not (isinstance(jobs, int) and isinstance(machines, int) and jobs and machines):
        raise Misfit(sizes.line, 'begin with the counts of jobs and machines, such as "10 5".')
    refuse_past(limits.MOST_OPERATIONS, jobs, "jobs")
    refuse_past(limits.MOST_MACHINES, machines, "machines")
    return sizes, jobs, machines


def _take(source: Iterator[Row], count: int, sizes: Row) -> list[Row]:
    taken, numbers = [], 0
    for row in islice(source, count):
        taken.append(row)
        numbers += len(row.numbers)
        if numbers > 2 * (limits.MOST_DURATIONS + limits.MOST_OPERATIONS):
            raise Misfit(row.line, f"the file is past the limit of {limits.MOST_DURATIONS:,} durations.")
    if len(taken) < count:
        message = f"{sizes.numbers[0]} jobs are announced, but the file ends too soon. Give a row for each."
        raise Misfit(sizes.line, message)
    return taken


def _readings(instance: Instance, names: Iterable[str]) -> dict[str, list[Route]]:
    """Every layout that fits. If none does, the fault of the one that got furthest."""
    readings, misfits = {}, {}
    for name in names:
        try:
            readings[name] = _routes(instance, name)
        except Misfit as misfit:
            misfits[name] = misfit
    if readings:
        return readings
    name = max(misfits, key=lambda name: misfits[name].line)
    hint = " If it is of another kind, name that with --input-format." if len(misfits) > 1 else ""
    raise Misfit(misfits[name].line, f"read as {LAYOUTS[name].noun}, {misfits[name].faults[0].message}{hint}")


def _routes(instance: Instance, name: str) -> list[Route]:
    layout, machines = LAYOUTS[name], instance.machines
    if instance.machine_rows and name != "fjsplib":
        matrices = zip(instance.job_rows, instance.machine_rows, strict=True)
        return [times_and_machines(times, order, machines) for times, order in matrices]
    if instance.machine_rows or len(instance.sizes.numbers) > layout.most_sizes:
        message = "the line should hold the counts of jobs and machines alone. Flow shop files are not read."
        raise Misfit(instance.sizes.line, message)
    routes = [layout.route(row, machines) for row in instance.job_rows]
    used = {machine for route in routes for step in route for machine in step}
    if {0, machines} <= used:
        message = f"both machine 0 and machine {machines} are used. Count them all from 0, or all from 1."
        raise Misfit(instance.job_rows[-1].line, message)
    return routes


def _likely(readings: dict[str, list[Route]], instance: Instance) -> dict[str, list[Route]]:
    """Leave out the job shop where the file itself speaks against one."""
    routes = readings.get("job-shop", [])
    if instance.machine_rows:
        # Taillard headed the times of his open shops this way, and those of his job shops "Times".
        unlikely = instance.job_rows[0].heading.startswith("processing times") or (
            instance.makespan is not None and instance.makespan < _job_shop_bound(routes)
        )
    else:
        unlikely = any(len(route) != instance.machines for route in routes)
    return {name: routes for name, routes in readings.items() if not (unlikely and name == "job-shop")}


def _job_shop_bound(routes: list[Route]) -> Number:
    """No machine is done sooner than its load, plus the least work before it and after it."""
    visits: dict[int, list[tuple[Number, Number, Number]]] = defaultdict(list)
    for route in routes:
        before: Number = 0
        total = sum(time for step in route for time in step.values())
        for machine, time in (pair for step in route for pair in step.items()):
            if time:
                visits[machine].append((before, time, total - before - time))
            before += time
    columns = (zip(*each, strict=True) for each in visits.values())
    return max((min(heads) + sum(loads) + min(tails) for heads, loads, tails in columns), default=0)


def _in_any_order(route: Route) -> list[Operation]:
    visits = sorted(pair for step in route for pair in step.items())
    return [Operation(f"S{machine}", {f"M{machine}": time}) for machine, time in visits]


def _in_order(route: Route) -> list[Operation]:
    # In these files a time of 0 means "takes no time", so the job skips that operation.
    return [
        Operation(
            f"O{index}",
            {f"M{machine}": time for machine, time in step.items()} if all(step.values()) else {},
            after=[f"O{index - 1}"] if index > 1 else [],
        )
        for index, step in enumerate(route, start=1)
    ]
