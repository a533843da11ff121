"""Fits a job's unplaced operations into the gaps of a draft, aiming its finish at the due date."""

from bisect import insort

from jitshop.engines.draft import UNPLACED, Draft, Place
from jitshop.engines.shop import NEVER
from jitshop.engines.timetable import Run

THRIFT = 3
"""A slower machine must end this many steps sooner for each step more that it takes: others need it too."""


def fit_in_turn(draft: Draft, job: int, order: list[int]) -> None:
    """The quick way, for a job with no deadline and nothing placed: one operation after another."""
    *others, last = order
    ready = draft.release[last]
    for operation in others:
        place = draft.earliest_place(operation, ready, (), THRIFT)
        draft.put(operation, place)
        ready = place[2]
    if _would_be_early(draft, job, ready + draft.shortest[last]):
        draft.put(last, min(_places_near_due(draft, last, ready), key=lambda at: draft.cost(job, at[2])))
    else:
        draft.put(last, draft.earliest_place(last, ready, (), THRIFT))


def fit_around(draft: Draft, job: int, *, hurry: bool = False) -> bool:
    """Fit the job around its own placed operations. Those move only if they come too soon for `after`.

    False if that breaks a deadline or would move fixed work. In a `hurry`, nothing waits for the due date.
    """
    limits = latest_ends(draft, job)
    followed = {earlier for operation in limits for earlier in draft.predecessors(operation)}
    busy = draft.runs(job)
    for operation in sorted(limits, key=lambda each: (limits[each], -draft.shortest[each])):
        ready = draft.release[operation]
        for earlier in draft.predecessors(operation):
            ready = max(ready, draft.end[earlier])
        if draft.option[operation] != UNPLACED:
            if ready <= draft.start[operation]:
                continue
            if draft.fixed[operation]:
                return False
            busy.remove((draft.start[operation], draft.end[operation]))
            draft.lift(operation)
        place = draft.earliest_place(operation, ready, busy, 0 if hurry else THRIFT)
        if not hurry and len(busy) == len(limits) - 1 and operation not in followed:
            place = _last_place(draft, operation, ready, busy, place)
        draft.put(operation, place)
        insort(busy, place[1:])
    return busy[-1][1] <= draft.deadline[job]


def latest_ends(draft: Draft, job: int) -> dict[int, int]:
    """When each operation must end for the job's placed ones to stay. It rises along every `after`."""
    limits = dict.fromkeys(draft.operations(job), NEVER)
    for operation in reversed(limits):
        if draft.option[operation] != UNPLACED:
            limits[operation] = min(limits[operation], draft.start[operation] + draft.shortest[operation])
        for earlier in draft.predecessors(operation):
            limits[earlier] = min(limits[earlier], limits[operation] - draft.shortest[operation])
    return limits


def _would_be_early(draft: Draft, job: int, finish: int) -> bool:
    return finish < draft.due_from[job] and draft.earliness_weight[job] > 0


def _last_place(draft: Draft, operation: int, ready: int, busy: list[Run], earliest: Place) -> Place:
    """The cheapest place for the last unplaced operation, which may wait to end the job on time."""
    job, others_end = draft.job_of[operation], busy[-1][1] if busy else 0
    if not _would_be_early(draft, job, max(others_end, earliest[2])):
        return earliest
    return min(
        earliest,
        *_places_near_due(draft, operation, max(ready, others_end)),
        key=lambda place: (place[2] > draft.deadline[job], draft.cost(job, max(others_end, place[2]))),
    )


def _places_near_due(draft: Draft, operation: int, ready: int) -> list[Place]:
    """A place that ends on time, or else the nearest on either side, on each machine."""
    job, pausable = draft.job_of[operation], draft.pausable[operation]
    since, until = (min(time, draft.deadline[job]) for time in (draft.due_from[job], draft.due[job]))
    places = []
    for option in draft.options(operation):
        machine, duration = draft.machine[option], draft.duration[option]
        start, end = draft.timetable.earliest(machine, max(ready, since - duration), duration, pausable)
        if end <= until:
            return [(option, start, end)]
        places.append((option, start, end))
        if run := draft.timetable.latest(machine, ready, until, duration, pausable):
            places.append((option, *run))
    return places
