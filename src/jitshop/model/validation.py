"""Checks jobs and machines as users gave them, and returns exact copies."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import Any

from jitshop.model import limits
from jitshop.model.calendar import Span
from jitshop.model.clock import is_whole_day
from jitshop.model.errors import InputError, KeyPath, did_you_mean, quoted
from jitshop.model.numbers import Number
from jitshop.model.parts import Fixed, Job, Machine, Operation
from jitshop.model.values import Values

MAPPINGS = (dict, Mapping)
"""`dict` is named first because testing for it is many times faster."""


def refuse_past(limit: int, count: int, what: str) -> None:
    if count > limit:
        raise InputError(f"The problem has {count:,} {what}, past the limit of {limit:,}. Plan it in parts.")


def exact_jobs(jobs: Sequence[Job], values: Values) -> tuple[Job, ...]:
    if not jobs:
        values.fault(("jobs",), "", "there are no jobs. Add at least one")
    _require_kind(jobs, Job, "jobs")
    operations = [operation for job in jobs for operation in job.operations]
    refuse_past(limits.MOST_OPERATIONS, max(len(operations), len(jobs)), "operations")
    refuse_past(
        limits.MOST_OPERATIONS_IN_A_JOB,
        max((len(job.operations) for job in jobs), default=0),
        "stages in a job",
    )
    _require_kind(operations, Operation, "operations")
    durations = sum(len(each.durations) for each in operations if isinstance(each.durations, MAPPINGS))
    refuse_past(limits.MOST_DURATIONS, durations, "durations")
    _check_names([job.name for job in jobs], "job", ("jobs",), "name", "", values)
    return tuple(_exact_job(job, ("jobs", index), values) for index, job in enumerate(jobs))


def exact_machines(machines: Sequence[Machine], values: Values) -> tuple[Machine, ...]:
    _require_kind(machines, Machine, "machines")
    refuse_past(limits.MOST_MACHINES, len(machines), "machines")
    refuse_past(limits.MOST_CLOSED_SPANS, sum(len(each.closed) for each in machines), "closed spans")
    _check_names([machine.name for machine in machines], "machine", ("machines",), "name", "", values)
    checked = []
    for index, machine in enumerate(machines):
        path, owner = ("machines", index), f"machine {quoted(machine.name)}"
        if machine.hours is not None:
            values.attempt(values.hours, machine.hours, (*path, "hours"), owner)
        closed = exact_spans(machine.closed, (*path, "closed"), owner, values)
        checked.append(Machine(machine.name, closed=closed, hours=machine.hours))
    return tuple(checked)


def exact_spans(spans: Iterable[Any], path: KeyPath, owner: str, values: Values) -> tuple[Span, ...]:
    read = (values.attempt(values.span, span, (*path, index), owner) for index, span in enumerate(spans))
    return tuple(span for span in read if span is not None)


def _require_kind(items: Iterable[object], kind: type, key: str) -> None:
    for item in items:
        if not isinstance(item, kind):
            raise InputError(f"{key} holds {quoted(item)}. Give jitshop.{kind.__name__} objects.")


def _check_names(names: list[str], kind: str, path: KeyPath, key: str, owner: str, values: Values) -> None:
    seen = set()
    for index, name in enumerate(names):
        known = type(name) is str and name in values.names
        if not known and values.attempt(values.name, name, (*path, index, key), owner) is None:
            continue
        if name in seen:
            mend = "A second visit needs another name" if kind == "stage" else "Rename or remove one"
            values.fault((*path, index, key), owner, f"the {kind} {quoted(name)} is listed twice. {mend}")
        seen.add(name)


def _exact_job(job: Job, path: KeyPath, values: Values) -> Job:
    owner = f"job {quoted(job.name)}"

    def read(key: str, reader: Callable[[Any], Number]) -> Number | None:
        value = getattr(job, key)
        return None if value is None else values.attempt(reader, value, (*path, key), owner)

    due, due_from = read("due", values.due), read("due_from", values.point)
    if job.due_from is None and due is not None:
        # The same moment, unless the due date is a whole day: then the window is that day.
        due_from = read("due", values.point) if is_whole_day(job.due) else due
    if job.due is None and job.due_from is not None:
        values.fault((*path, "due_from"), owner, 'it has "due_from" but no "due". Add the due date')
    elif due is not None and due_from is not None and due_from > due:
        values.fault((*path, "due_from"), owner, '"due_from" is later than "due". Swap or correct them')
    earliness_weight = read("earliness_weight", values.weight)
    tardiness_weight = read("tardiness_weight", values.weight)
    return Job(
        job.name,
        _exact_operations(job.operations, (*path, "operations"), owner, values),
        due=due,
        due_from=due_from,
        earliness_weight=1 if earliness_weight is None else earliness_weight,
        tardiness_weight=1 if tardiness_weight is None else tardiness_weight,
        release=read("release", values.release) or 0,
        deadline=read("deadline", values.deadline),
    )


def _exact_operations(
    given: Sequence[Operation], path: KeyPath, owner: str, values: Values
) -> list[Operation]:
    faults_before = len(values.faults)
    _check_names([operation.stage for operation in given], "stage", path, "stage", owner, values)
    operations = [_exact_operation(each, (*path, index), owner, values) for index, each in enumerate(given)]
    if len(values.faults) > faults_before:
        return []
    if not any(operation.durations for operation in operations):
        values.fault(
            path, owner, "it has no work. Give it an operation with a positive duration, or remove it"
        )
    if any(operation.after for operation in operations):
        operations = _with_checked_order(operations, path, owner, values)
    return [operation for operation in operations if operation.durations]


def _exact_operation(operation: Operation, path: KeyPath, job: str, values: Values) -> Operation:
    def owner() -> str:
        return f"{job}, stage {quoted(operation.stage)}"

    durations: dict[str, Number] = {}
    if not isinstance(operation.durations, MAPPINGS):
        values.fault((*path, "durations"), owner(), 'give a time for each machine, such as {"Saw": 4}')
        return operation
    for machine, given in operation.durations.items():
        if type(given) is int and 0 < given <= values.largest_time and machine in values.names:
            durations[values.names[machine]] = given
            continue
        try:
            if duration := values.duration(given):
                durations[values.name(machine)] = duration
        except ValueError as error:
            values.fault((*path, "durations", str(machine)), owner(), str(error))
    if operation.pausable not in (True, False):
        values.fault((*path, "pausable"), owner(), f"{quoted(operation.pausable)} is not true or false")
    fixed = operation.fixed and _exact_fixed(operation.fixed, durations, (*path, "fixed"), owner(), values)
    return Operation(
        operation.stage, durations, after=operation.after, pausable=bool(operation.pausable), fixed=fixed
    )


def _exact_fixed(
    fixed: Fixed, durations: Mapping[str, Number], path: KeyPath, owner: str, values: Values
) -> Fixed:
    _require_kind([fixed], Fixed, "fixed")
    if not isinstance(fixed.machine, str) or fixed.machine not in durations:
        hint = did_you_mean(str(fixed.machine), durations)
        message = f"it is fixed on {quoted(fixed.machine)} but has no duration there. Add one.{hint}"
        values.fault((*path, "machine"), owner, message)
    start = values.attempt(values.point, fixed.start, (*path, "start"), owner) or 0
    if start < 0:
        message = f"it is fixed before the plan begins at {values.clock.text(0)}. Correct one of the two"
        values.fault((*path, "start"), owner, message)
    return Fixed(fixed.machine, start)


def _with_checked_order(
    operations: list[Operation], path: KeyPath, owner: str, values: Values
) -> list[Operation]:
    """Check `after`, and let the order run through stages that the job skips."""
    by_stage = {operation.stage: operation for operation in operations}
    unknown = [
        (index, operation.stage, stage)
        for index, operation in enumerate(operations)
        for stage in operation.after
        if not isinstance(stage, str) or stage not in by_stage
    ]
    for index, stage, earlier in unknown:
        hint = did_you_mean(str(earlier), by_stage) or " Add that stage, or remove the rule."
        message = f"{quoted(stage)} comes after {quoted(earlier)}, which is not one of its stages.{hint}"
        values.fault((*path, index, "after"), owner, message)
    if unknown:
        return operations
    try:
        order = list(TopologicalSorter({each.stage: each.after for each in operations}).static_order())
    except CycleError as error:
        circle = error.args[1]
        message = f'its stages run in a circle: {" before ".join(map(quoted, circle))}. Remove one "after"'
        values.fault((*path, list(by_stage).index(circle[0]), "after"), owner, message)
        return operations
    after: dict[str, dict[str, None]] = {}
    for stage in order:
        after[stage] = {}
        for earlier in by_stage[stage].after:
            after[stage] |= {earlier: None} if by_stage[earlier].durations else after[earlier]
    return [replace(operation, after=tuple(after[operation.stage])) for operation in operations]
