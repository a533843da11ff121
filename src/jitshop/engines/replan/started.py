"""Decides which of the work that began before "now" can stay under today's rules."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Mapping

from jitshop.model.errors import quoted
from jitshop.model.numbers import Number
from jitshop.model.parts import Fixed, Job, Operation
from jitshop.model.problem import Problem
from jitshop.model.schedule import Slot

Key = tuple[str, str]
"""A job's name and a stage."""


def started_work(
    problem: Problem, rows: Mapping[Key, Slot], now: Number
) -> tuple[dict[Key, Fixed], list[str]]:
    """The rows that stay, and a notice for each that is planned again.

    Fixed work comes first, and then the earlier start wins: what overran kept the next from starting.
    """
    operations = {(job.name, each.stage): (job, each) for job in problem.jobs for each in job.operations}
    past = _Past(problem)
    started, notices = {}, []
    for slot in sorted((slot for slot in rows.values() if slot.start < now), key=lambda slot: slot.start):
        job, operation = operations[slot.job, slot.stage]
        pin = Fixed(slot.machine, slot.start)
        if obstacle := None if operation.fixed == pin else past.obstacle(job, operation, slot):
            notices.append(
                f"Job {quoted(slot.job)}, stage {quoted(slot.stage)} was to start on {quoted(slot.machine)} "
                f"at {problem.clock.text(slot.start)}, but {obstacle}. It is planned again in full."
            )
            continue
        started[slot.job, slot.stage] = pin
        if operation.fixed is None:
            past.add(slot)
    return started, notices


class _Past:
    """The fixed and started work so far, in order of time on each machine and in each job."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.slots: dict[Key, Slot] = {}
        self.on_machine: dict[str, list[tuple[Number, Slot]]] = defaultdict(list)
        self.in_job: dict[str, list[tuple[Number, Slot]]] = defaultdict(list)
        self.fixed_followers: dict[Key, list[Slot]] = defaultdict(list)
        for job in problem.jobs:
            for operation in job.operations:
                if fixed := operation.fixed:
                    calendar = problem.calendars[fixed.machine]
                    end = calendar.end_of_work(fixed.start, operation.durations[fixed.machine])
                    self.add(slot := Slot(job.name, operation.stage, fixed.machine, fixed.start, end))
                    for stage in operation.after:
                        self.fixed_followers[job.name, stage].append(slot)

    def add(self, slot: Slot) -> None:
        self.slots[slot.job, slot.stage] = slot
        insort(self.on_machine[slot.machine], (slot.start, slot))
        insort(self.in_job[slot.job], (slot.start, slot))

    def obstacle(self, job: Job, operation: Operation, slot: Slot) -> str | None:
        """Why the row cannot stay, as a clause; None if it can."""
        return self._own_obstacle(job, operation, slot) or self._clash(operation, slot)

    def _own_obstacle(self, job: Job, operation: Operation, slot: Slot) -> str | None:
        at = self.problem.clock.text
        if operation.fixed:
            return f"it is fixed on {quoted(operation.fixed.machine)} at {at(operation.fixed.start)}"
        if slot.machine not in operation.durations:
            return "the problem gives it no duration there"
        if slot.start < 0:
            return f"the problem only begins at {at(0)} (if the work is done, take it out of the problem)"
        if slot.start < job.release:
            return f"the job is only released at {at(job.release)}"
        closed = self.problem.calendars[slot.machine].closed_between(slot.start, slot.end)
        if closed and closed[0][0] == slot.start:
            return "the machine is closed then"
        if closed and not operation.pausable:
            return f"the machine closes at {at(closed[0][0])} and the operation is not pausable"
        return None

    def _clash(self, operation: Operation, slot: Slot) -> str | None:
        at = self.problem.clock.text
        for stage in operation.after:
            earlier = self.slots.get((slot.job, stage))
            if earlier is None or earlier.end > slot.start:
                return f"it comes after {quoted(stage)}, which was not done by then"
        for later in self.fixed_followers.get((slot.job, slot.stage), ()):
            if later.start < slot.end:
                return f"it must end before {quoted(later.stage)}, which is fixed at {at(later.start)}"
        for booked in (self.on_machine[slot.machine], self.in_job[slot.job]):
            before_its_end = bisect_left(booked, (slot.end,))
            if before_its_end and (other := booked[before_its_end - 1][1]).end > slot.start:
                return (
                    f"it overlaps job {quoted(other.job)}, stage {quoted(other.stage)}, "
                    f"which runs from {at(other.start)} to {at(other.end)}"
                )
        return None
