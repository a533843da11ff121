"""Where the time went: what stood between a job and its due date in this plan."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from jitshop.model.numbers import Number, tidy
from jitshop.model.parts import Job, Operation
from jitshop.model.schedule import Slot
from jitshop.report.spans import latest_fit
from jitshop.report.timeline import Timeline, Track

Cause = Literal["busy", "closed", "short_gaps", "free", "fixed", "replan"]


class Wait(NamedTuple):
    """Time lost at one machine for one cause. `jobs` are those that kept it busy."""

    cause: Cause
    machine: str
    length: Number
    jobs: tuple[str, ...] = ()


def waits_of_late_job(timeline: Timeline, job: Job, due: Number) -> tuple[Wait, ...]:
    """All its time without work, from when it began or would have had to begin, longest first."""
    route = timeline.routes[job.name]
    operations = {operation.stage: operation for operation in job.operations}
    ready = due
    for slot in reversed(route):
        operation, closed = operations[slot.stage], timeline.tracks[slot.machine].closed
        ready, _ = latest_fit(closed, ready, operation.durations[slot.machine], operation.pausable)
    ready = max(job.release, min(ready, route[0].start))
    waits: list[Wait] = []
    for slot in route:
        operation, track = operations[slot.stage], timeline.tracks[slot.machine]
        if timeline.now is not None and ready < timeline.now <= slot.start:
            waits.append(Wait("replan", slot.machine, timeline.now - ready))
            ready = timeline.now
        if operation.fixed:
            waits.append(Wait("fixed", slot.machine, slot.start - ready))
        elif ready < slot.start:
            idle: Cause = "free" if _could_start_sooner(track, operation, slot, ready) else "short_gaps"
            waits += _machine_time(track, slot.machine, ready, slot.start, idle)
        waits.append(Wait("closed", slot.machine, track.closed.total(slot.start, slot.end)))
        ready = slot.end
    return _totals(waits)


def obstacles_of_early_job(timeline: Timeline, job: Job, due: Number) -> tuple[Wait, ...]:
    """What its last machine does from its finish to its due date, or to its deadline if that is sooner."""
    last = timeline.routes[job.name][-1]
    limit = due if job.deadline is None else min(due, job.deadline)
    return _totals(_machine_time(timeline.tracks[last.machine], last.machine, last.end, limit, "free"))


def _machine_time(track: Track, machine: str, begin: Number, end: Number, idle: Cause) -> Iterator[Wait]:
    since, until = track.open_time(begin), track.open_time(end)
    busy = track.work.total(since, until)
    yield Wait("busy", machine, busy, tuple(track.job_names[track.work.touching(since, until)]))
    yield Wait("closed", machine, (end - begin) - (until - since))
    yield Wait(idle, machine, until - since - busy)


def _could_start_sooner(track: Track, operation: Operation, slot: Slot, ready: Number) -> bool:
    """Whether the operation fits somewhere sooner on its machine, with nothing else moved."""
    duration = operation.durations[slot.machine]
    taken, begin, end = track.blocked, ready, slot.start
    if operation.pausable:
        taken, begin, end = track.work, track.open_time(begin), track.open_time(end)
    at = taken.touching(begin, end)
    is_free_just_before = at.start >= at.stop or taken.spans[at.stop - 1][1] < end
    return is_free_just_before or taken.longest_gap(begin, end) >= duration


def _totals(waits: Iterable[Wait]) -> tuple[Wait, ...]:
    groups: dict[tuple[Cause, str], list[Wait]] = {}
    for wait in waits:
        if wait.length:
            groups.setdefault((wait.cause, wait.machine), []).append(wait)
    totals = (
        Wait(
            cause,
            machine,
            tidy(sum(wait.length for wait in group)),
            tuple(dict.fromkeys(sum((wait.jobs for wait in group), ()))),
        )
        for (cause, machine), group in groups.items()
    )
    return tuple(sorted(totals, key=lambda wait: wait.length, reverse=True))
