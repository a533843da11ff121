"""A schedule as users hold it (`Assignment`), and in numbers (`Slot`)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from jitshop.model import limits
from jitshop.model.clock import Moment
from jitshop.model.errors import Fault, InputError, quoted
from jitshop.model.numbers import Number
from jitshop.model.problem import Problem
from jitshop.model.values import Values


@dataclass(frozen=True)
class Assignment:
    """Where and when an operation runs. A hand-made one may leave out its end."""

    job: str
    stage: str
    machine: str
    start: Moment
    end: Moment | None = None


class Slot(NamedTuple):
    """An assignment with its times as exact numbers of the problem's time unit."""

    job: str
    stage: str
    machine: str
    start: Number
    end: Number


Schedule = Iterable[Assignment | Slot | Mapping[str, Any]]


def to_assignments(problem: Problem, slots: Iterable[Slot]) -> tuple[Assignment, ...]:
    moment = problem.clock.moment
    return tuple(Assignment(s.job, s.stage, s.machine, moment(s.start), moment(s.end)) for s in slots)


def to_slots(problem: Problem, schedule: Schedule) -> tuple[Slot, ...]:
    """Read assignments or dicts. A missing end is worked out, if the problem knows the duration."""
    if hasattr(schedule, "columns") and hasattr(schedule, "to_dict"):
        schedule = schedule.to_dict("records")
    if not isinstance(schedule, Iterable) or isinstance(schedule, str | Mapping):
        given = "there is none" if schedule is None else f"it is {quoted(schedule)}"
        raise InputError(f"A schedule is a list of assignments, such as result.schedule. Here {given}.")
    entries = tuple(schedule)
    if len(ready := tuple(entry for entry in entries if isinstance(entry, Slot))) == len(entries):
        return ready
    values = Values(problem.clock)
    if problem.start is None:
        # A plan's times are sums of the problem's, so they may pass its limit.
        values.largest_time *= limits.MOST_OPERATIONS
    operations = {(job.name, each.stage): each for job in problem.jobs for each in job.operations}
    slots, faults = [], []
    for index, entry in enumerate(entries):
        row = _fields(entry)
        try:
            if missing := [key for key in Slot._fields[:4] if row.get(key) is None]:
                raise ValueError(f"it has no {missing[0]}. Give job, stage, machine and start")
            job, stage, machine = (str(row[key]) for key in Slot._fields[:3])
            start = end = values.point(row["start"])
            if row.get("end") is not None:
                end = values.point(row["end"])
            elif (operation := operations.get((job, stage))) and (length := operation.durations.get(machine)):
                calendar = problem.calendars[machine]
                end = calendar.end_of_work(start, length) if operation.pausable else start + length
            slots.append(Slot(job, stage, machine, start, end))
        except ValueError as error:
            faults.append(Fault(f"job {quoted(row.get('job', '?'))}: {error}.", ("schedule", index)))
    if faults:
        raise InputError(faults)
    return tuple(slots)


def _fields(entry: Any) -> Mapping[str, Any]:
    if isinstance(entry, Mapping):
        return entry
    return {key: getattr(entry, key) for key in Slot._fields if hasattr(entry, key)}
