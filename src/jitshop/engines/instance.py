"""From a problem to its integer form, and from an engine's plan back to the user's names and units."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from graphlib import TopologicalSorter
from itertools import chain
from math import gcd, lcm

import numpy as np

from jitshop.engines.shop import FREE, NEVER, Ints, Plan, Shop
from jitshop.engines.windows import StepCalendar
from jitshop.model.calendar import Calendar
from jitshop.model.errors import InputError, quoted
from jitshop.model.numbers import Number, decimal_text, tidy
from jitshop.model.parts import Fixed, Job, Operation
from jitshop.model.problem import Problem
from jitshop.model.schedule import Slot

MOST_STEPS = 2**46
LARGEST_COST = 2**60
MOST_WINDOWS = 500_000
"""Weekly hours are laid out to the horizon, or until there are this many windows beyond the last date.

Past that, machines count as open. That only relaxes the problem, so bounds hold, and the checker refuses
any plan that leans on it.
"""


class NoShiftFits(Exception):
    """Some operations fit no shift of any of their machines, so there is no plan. Each arg is a reason."""


@dataclass(frozen=True)
class Instance:
    """A problem in whole steps. Plans start and end on multiples of `step`, the coarsest common one."""

    problem: Problem
    shop: Shop
    operations: tuple[tuple[Job, Operation], ...]
    """By the shop's operation index. Jobs and machines keep the problem's order."""
    step: Number
    cost_step: Number
    """One unit of an engine's cost, in the user's units."""
    notices: tuple[str, ...]

    def time(self, steps: int) -> Number:
        return tidy(steps * self.step)

    def cost(self, units: int) -> Number:
        return tidy(units * self.cost_step)

    def slots(self, plan: Plan) -> tuple[Slot, ...]:
        """The plan in the user's names, by job and then by start."""
        names = self.problem.machine_names
        machines = self.shop.option_machine[plan.option].tolist()
        starts, ends = plan.start.tolist(), plan.end.tolist()
        if self.step != 1:
            starts, ends = list(map(self.time, starts)), list(map(self.time, ends))
        slots = [
            Slot(job.name, operation.stage, names[machine], start, end)
            for (job, operation), machine, start, end in zip(
                self.operations, machines, starts, ends, strict=True
            )
        ]
        return tuple(slots[index] for index in np.lexsort((plan.start, self.shop.job_of)).tolist())

    def placements(self, slots: Iterable[Slot]) -> Plan:
        """The slots by index, unchecked. The option is -1 where none names the operation and a usable machine.

        Times are rounded down to steps: pass them to `build_instance` as `extra_times` to keep them exact.
        """
        index_of = {(job.name, each.stage): index for index, (job, each) in enumerate(self.operations)}
        machine_of = {name: index for index, name in enumerate(self.problem.machine_names)}
        first, machines = self.shop.option_first.tolist(), self.shop.option_machine.tolist()
        plan = Plan(*(np.full(len(self.operations), -1, dtype=np.int64) for _ in Plan._fields))
        for slot in slots:
            index = index_of.get((slot.job, slot.stage))
            if index is None:
                continue
            for option in range(first[index], first[index + 1]):
                if machines[option] == machine_of.get(slot.machine):
                    plan.option[index] = option
                    plan.start[index], plan.end[index] = slot.start // self.step, slot.end // self.step
        return plan


def build_instance(
    problem: Problem,
    *,
    now: Number = 0,
    started: Mapping[tuple[str, str], Fixed] | None = None,
    extra_times: Iterable[Number] = (),
) -> Instance:
    """The integer form. `started` fixes more (job, stage) pairs, and nothing unfixed starts before `now`.

    `extra_times` are the starts of an old plan: they lie on steps, and that plan lies within the horizon.
    """
    extra_times = set(extra_times)
    operations = tuple((job, operation) for job in problem.jobs for operation in _in_order(job))
    fixed = [(started or {}).get((job.name, each.stage), each.fixed) for job, each in operations]
    step = _coarsest_step(chain(_times(problem), [now], (pin.start for pin in fixed if pin), extra_times))

    def steps(time: Number) -> int:
        whole = time.numerator * step.denominator // (time.denominator * step.numerator)
        if abs(whole) > MOST_STEPS:
            raise _too_fine(step)
        return whole

    distinct = {calendar: _in_steps(calendar, step) for calendar in set(problem.calendars.values())}
    calendars = [distinct[problem.calendars[name]] for name in problem.machine_names]
    options = [
        sorted((steps(time), machine) for machine, time in choices)
        for choices in _usable_machines(problem, operations, fixed, calendars, step)
    ]
    priced = [job.due is not None and problem.objective != "makespan" for job in problem.jobs]
    due_from = [steps(job.due_from or 0) * counts for job, counts in zip(problem.jobs, priced, strict=True)]
    due = [steps(job.due or 0) * counts for job, counts in zip(problem.jobs, priced, strict=True)]
    release = [
        steps(job.release if pin else max(job.release, now))
        for (job, _), pin in zip(operations, fixed, strict=True)
    ]
    fixed_start = [steps(pin.start) if pin else FREE for pin in fixed]

    # After `settled` no job is early and nothing is held back, so waiting never pays. Some optimal plan
    # then has, at every moment until it ends, an operation that runs or waits only for its machine to open.
    waits_for = (time for time, job in zip(due_from, problem.jobs, strict=True) if job.earliness_weight)
    closings = (calendar.closed[-1][1] for calendar in distinct.values() if calendar.closed)
    settled = max(chain(release, fixed_start, waits_for, closings, [steps(max(extra_times, default=0))]))
    horizon = settled + _longest_run(operations, options, calendars)
    if horizon > MOST_STEPS:
        raise _too_fine(step)

    weights, weight_step, notices = _weights(problem, priced, horizon + max(map(abs, chain(due, due_from))))
    stage_of = {stage: index for index, stage in enumerate(problem.stages)}
    index_of = {(job.name, each.stage): index for index, (job, each) in enumerate(operations)}
    sizes = [len(job.operations) for job in problem.jobs]
    shop = Shop(
        _firsts(sizes),
        _ints(due_from),
        _ints(due),
        _ints(weights[0::2]),
        _ints(weights[1::2]),
        _ints(NEVER if job.deadline is None else steps(job.deadline) for job in problem.jobs),
        np.repeat(np.arange(len(sizes), dtype=np.int64), sizes),
        _ints(stage_of[each.stage] for _, each in operations),
        _ints(release),
        _ints(each.pausable for _, each in operations),
        _ints(fixed_start),
        _firsts(map(len, options)),
        _firsts(len(each.after) for _, each in operations),
        _ints(index_of[job.name, stage] for job, each in operations for stage in each.after),
        _ints(machine for choices in options for _, machine in choices),
        _ints(duration for choices in options for duration, _ in choices),
        *_windows(calendars, max(settled, *due), horizon),
        makespan=problem.objective == "makespan",
        horizon=horizon,
    )
    cost_step = step if shop.makespan else tidy(step * weight_step)
    return Instance(problem, shop, operations, step, cost_step, notices)


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, dtype=np.int64)


def _firsts(sizes: Iterable[int]) -> Ints:
    return np.cumsum(_ints(chain([0], sizes)))


def _in_order(job: Job) -> Sequence[Operation]:
    if not any(operation.after for operation in job.operations):
        return job.operations
    by_stage = {operation.stage: operation for operation in job.operations}
    order = TopologicalSorter({stage: operation.after for stage, operation in by_stage.items()})
    return [by_stage[stage] for stage in order.static_order()]


def _times(problem: Problem) -> Iterator[Number]:
    for job in problem.jobs:
        yield from (job.release, job.deadline or 0)
        if problem.objective != "makespan":
            yield from (job.due or 0, job.due_from or 0)
        for operation in job.operations:
            yield from operation.durations.values()
    for calendar in set(problem.calendars.values()):
        yield from chain([calendar.week], *calendar.closed, *calendar.weekly)


def _coarsest_step(numbers: Iterable[Number]) -> Number:
    distinct = set(numbers)
    top, bottom = gcd(*(n.numerator for n in distinct)), lcm(*(n.denominator for n in distinct))
    return tidy(Fraction(top or 1, bottom))


def _too_fine(step: Number) -> InputError:
    return InputError(
        f"The problem spans more than {MOST_STEPS:,} steps of {decimal_text(step)}, the finest part of its "
        "times. Round the times to fewer decimals, or bring the farthest dates nearer."
    )


def _in_steps(calendar: Calendar, step: Number) -> StepCalendar:
    closed, weekly = (
        tuple((begin // step, end // step) for begin, end in spans)
        for spans in (calendar.closed, calendar.weekly)
    )
    return StepCalendar(
        tuple((max(0, begin), end) for begin, end in closed if end > 0), weekly, calendar.week // step
    )


def _usable_machines(
    problem: Problem,
    operations: Sequence[tuple[Job, Operation]],
    fixed: Sequence[Fixed | None],
    calendars: Sequence[StepCalendar],
    step: Number,
) -> list[list[tuple[int, Number]]]:
    """For each operation, the machines that it may use and has a shift on, with its times."""
    index_of = {name: index for index, name in enumerate(problem.machine_names)}
    longest = {name: calendars[index].longest_shift() * step for name, index in index_of.items()}
    usable, reasons = [], []
    for (job, operation), pin in zip(operations, fixed, strict=True):
        durations = {pin.machine: operation.durations[pin.machine]} if pin else operation.durations
        usable.append(
            [
                (index_of[name], time)
                for name, time in durations.items()
                if operation.pausable or time <= longest[name]
            ]
        )
        if not usable[-1]:
            length = problem.clock.length_text
            shifts = "; ".join(
                f"it takes {length(time)} on {quoted(name)}, whose longest shift is {length(longest[name])}"
                for name, time in durations.items()
            )
            reasons.append(
                f"Job {quoted(job.name)}, stage {quoted(operation.stage)} fits no shift: {shifts}. "
                "Make it pausable, or lengthen the hours."
            )
    if reasons:
        raise NoShiftFits(*reasons)
    return usable


def _longest_run(
    operations: Sequence[tuple[Job, Operation]],
    options: Sequence[Sequence[tuple[int, int]]],
    calendars: Sequence[StepCalendar],
) -> int:
    """The time for all operations one after another, each on its slowest machine at the worst moment."""
    if not any(calendar.weekly for calendar in calendars):
        return sum(choices[-1][0] for choices in options)
    return sum(
        max(calendars[machine].longest_stay(duration, operation.pausable) for duration, machine in choices)
        for (_, operation), choices in zip(operations, options, strict=True)
    )


def _weights(
    problem: Problem, priced: Sequence[bool], reach: int
) -> tuple[list[int], Number, tuple[str, ...]]:
    """Earliness and tardiness weights in turn, their step, and a notice if they had to be rounded."""
    weights = [
        weight if counts else 0
        for job, counts in zip(problem.jobs, priced, strict=True)
        for weight in (job.earliness_weight, job.tardiness_weight)
    ]
    step = _coarsest_step(weights)
    coarsening = int(sum(weights) // step * reach // LARGEST_COST) + 1
    step *= coarsening
    # Rounding down keeps every bound a proof, and the checker prices the plan with the true weights.
    notice = (
        f"To keep sums exact, the engines round weights down to multiples of {decimal_text(step)}. "
        "The cost shown uses the weights as given."
    )
    return [weight // step for weight in weights], step, (notice,) * (coarsening > 1)


def _windows(
    calendars: Sequence[StepCalendar], last_date: int, horizon: int
) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    distinct = {calendar: index for index, calendar in enumerate(dict.fromkeys(calendars))}
    weeks = MOST_WINDOWS // max(1, sum(len(calendar.weekly) for calendar in distinct))
    laid_out = [calendar.windows(min(horizon, last_date + weeks * calendar.week)) for calendar in distinct]
    firsts = _firsts(len(starts) for starts, _ in laid_out)
    which = _ints(distinct[calendar] for calendar in calendars)
    return (
        firsts[which],
        firsts[which + 1],
        np.concatenate([starts for starts, _ in laid_out]),
        np.concatenate([ends for _, ends in laid_out]),
        np.concatenate([_firsts((ends - starts)[:-1].tolist()) for starts, ends in laid_out]),
    )
