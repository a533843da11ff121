"""Times a move. Only operations that it reaches are touched, so its cost does not grow with the shop."""

from jitshop.engines.kernels import inlined
from jitshop.engines.search.chains import enqueue, last_of
from jitshop.engines.search.opening import earliest_run, latest_start
from jitshop.engines.search.state import RANK_SCALE, State


@inlined
def timed(state: State, operation: int) -> tuple[int, int, float]:
    """Start, end and cost of an operation, given the two before it. A job's cost lies on its last one."""
    links, tally = state.links, state.tally[0]
    link = links[operation]
    job = state.jobs[link.job]
    is_last = link.job_next >= tally.operations
    ready = max(link.release, links[link.machine_previous].end, links[link.job_previous].end)
    waits_until = job.target if is_last else 0
    if tally.calendars:
        machine, pausable = state.machines[link.machine], state.operations[operation].pausable
        if waits_until > ready + link.duration:
            ready = max(ready, latest_start(state.windows, machine, waits_until, link.duration, pausable))
        start, end = earliest_run(state.windows, machine, ready, link.duration, pausable)
    else:
        start = max(ready, waits_until - link.duration)
        end = start + link.duration
    cost = max(0, end - tally.goal) + tally.overrun_weight * max(0, end - link.latest_end)
    if is_last:
        cost += job.earliness_weight * max(0, job.due_from - end) + job.tardiness_weight * max(
            0, end - job.due
        )
    return start, end, cost


@inlined
def _queue_what_moved(state: State) -> None:
    links, queue, tally = state.links, state.queue, state.tally[0]
    for index in range(tally.edits):
        edit = state.edits[index]
        link = links[edit.operation]
        enqueue(links, queue, tally, edit.operation, 1)
        enqueue(links, queue, tally, link.machine_next, 1)
        enqueue(links, queue, tally, link.job_next, 1)
        enqueue(links, queue, tally, links[edit.machine_previous].machine_next, 1)
        enqueue(links, queue, tally, links[edit.job_previous].job_next, 1)
        # The job may have a new last operation.
        if links[edit.job_previous].job_next >= tally.operations:
            enqueue(links, queue, tally, edit.job_previous, 1)
        if link.job_next >= tally.operations:
            enqueue(links, queue, tally, link.job_previous, 1)
    for index in range(tally.retargets):
        enqueue(links, queue, tally, last_of(state, state.retargets[index].job), 1)


@inlined
def time_move(state: State, threshold: float, patience: int) -> bool:
    """Pass the move's effect down the chains. False as soon as it is bound to cost more than `threshold`,
    or if it is still unsettled after `patience` operations. Then `restore_times` must follow."""
    links, queue, tally = state.links, state.queue, state.tally[0]
    _queue_what_moved(state)
    change = 0.0
    steps = 0
    allowance = state.knobs[1]
    while tally.queued:
        tally.queued -= 1
        operation = queue[tally.queued].operation
        link = links[operation]
        tally.hopeful -= link.queued - 1
        link.queued = 0
        start, end, cost = timed(state, operation)
        if not link.saved:
            saved = state.saved[tally.saved]
            saved.operation, saved.start, saved.end, saved.cost = operation, link.start, link.end, link.cost
            link.saved = 1
            tally.saved += 1
        change += cost - link.cost
        old_end = link.end
        link.start, link.end, link.cost = start, end, cost
        if end != old_end:
            sooner = 1 if end < old_end else 0
            reach = max(end, old_end + sooner + sooner * tally.calendars * (1 << 50))
            if links[link.machine_next].start < reach:
                enqueue(links, queue, tally, link.machine_next, sooner)
            if links[link.job_next].start < reach:
                enqueue(links, queue, tally, link.job_next, sooner)
        steps += 1
        if change > threshold + (allowance if tally.hopeful else 0.0):
            break
        if steps > patience and tally.hopeful < tally.queued:
            break
    tally.work += steps
    return not tally.queued and change <= threshold


@inlined
def restore_times(state: State) -> None:
    tally = state.tally[0]
    for index in range(tally.saved):
        saved = state.saved[index]
        link = state.links[saved.operation]
        link.start, link.end, link.cost, link.saved = saved.start, saved.end, saved.cost, 0
    for index in range(tally.queued):
        state.links[state.queue[index].operation].queued = 0
    tally.saved = tally.queued = tally.hopeful = 0


@inlined
def keep_times(state: State) -> None:
    tally = state.tally[0]
    for index in range(tally.saved):
        saved = state.saved[index]
        link = state.links[saved.operation]
        link.saved = 0
        tally.cost += link.cost - saved.cost
        tally.overrun += max(0, link.end - link.latest_end) - max(0, saved.end - link.latest_end)
        settle(state, saved.operation)
    tally.saved = 0


@inlined
def settle(state: State, operation: int) -> None:
    """Restore the invariant for an operation that was timed, and note that `best` lacks it."""
    link, tally = state.links[operation], state.tally[0]
    link.rank = link.start * RANK_SCALE
    if link.job_next >= tally.operations:
        # An early job keeps the lateness that others pushed it to, even when they move away.
        job = state.jobs[link.job]
        job.target = max(job.target, min(job.due_from, link.end))
    if not state.operations[operation].unsaved:
        state.operations[operation].unsaved = 1
        state.unsaved[tally.unsaved] = operation
        tally.unsaved += 1


@inlined
def save_if_best(state: State) -> None:
    tally = state.tally[0]
    if tally.overrun or tally.cost >= tally.best_cost:
        return
    tally.best_cost = tally.cost
    for index in range(tally.unsaved):
        operation = state.unsaved[index]
        link = state.links[operation]
        state.best[0, operation], state.best[1, operation], state.best[2, operation] = (
            link.option,
            link.start,
            link.end,
        )
        state.operations[operation].unsaved = 0
    tally.unsaved = 0
