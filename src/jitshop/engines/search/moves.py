"""The moves. Each only writes a proposal into `edits` and `retargets`; writing none means "no move"."""

from jitshop.engines.kernels import inlined, inner
from jitshop.engines.search.chains import job_ring, last_of, link_before
from jitshop.engines.search.chance import below, heavy_tailed, uniform
from jitshop.engines.search.state import MOST_RETARGETS, RANK_SCALE, State

NONE = -1


@inlined
def _edit(state: State, operation: int, option: int, rank: int) -> None:
    tally = state.tally[0]
    if not state.operations[operation].fixed:
        edit = state.edits[tally.edits]
        edit.operation, edit.option, edit.rank = operation, option, rank
        tally.edits += 1


@inlined
def _retarget(state: State, job: int, target: int) -> None:
    tally = state.tally[0]
    if tally.retargets < MOST_RETARGETS:
        state.retargets[tally.retargets].job, state.retargets[tally.retargets].target = job, target
        tally.retargets += 1


@inlined
def _along_machine(state: State, link: int, most: int) -> int:
    """An operation a few places before or after the link on its machine, or the link itself if none is."""
    forward = below(state.stream, 2)
    for _ in range(heavy_tailed(state.stream, most)):
        step = state.links[link].machine_next if forward else state.links[link].machine_previous
        if step >= state.tally[0].operations:
            break
        link = step
    return link


@inlined
def _some_option(state: State, operation: int) -> int:
    """Another machine for the operation, mostly one that is nearly as fast; its own if it has no other."""
    facts, link = state.operations[operation], state.links[operation]
    if facts.options == 1:
        return link.option
    option = facts.first_option + below(state.stream, facts.options - 1)
    option += option >= link.option
    slower = state.options[option].duration - link.duration
    if slower * uniform(state.stream) > state.knobs[2] * state.tally[0].mean_duration:
        return link.option
    return option


@inlined
def _option_on(state: State, operation: int, machine: int) -> int:
    facts = state.operations[operation]
    for option in range(facts.first_option, facts.first_option + facts.options):
        if state.options[option].machine == machine:
            return option
    return NONE


@inlined
def _at_stage(state: State, job: int, stage: int) -> int:
    for operation in range(state.jobs[job].first, state.jobs[job].first + state.jobs[job].size):
        if state.operations[operation].stage == stage:
            return operation
    return NONE


@inlined
def _make_room(state: State, link: int, until: int, moving: int) -> None:
    """Lower the targets of waiting jobs, from the link backwards, so that it can end by `until`."""
    links = state.links
    for _ in range(12):
        if link >= state.tally[0].operations or links[link].end <= until:
            return
        if link != moving:
            if (
                links[link].job_next >= state.tally[0].operations
                and state.jobs[links[link].job].target > until
            ):
                _retarget(state, links[link].job, until)
            until -= links[link].duration
        link = links[link].machine_previous


@inlined
def _aim(state: State, operation: int, end: int) -> None:
    """If the operation is or becomes its job's last, sometimes let the job end where the move puts it."""
    link = state.links[operation]
    job = state.jobs[link.job]
    if job.due_from > 0 and (link.job_next >= state.tally[0].operations or end > job.target):
        target = min(job.due_from, end)
        if target != job.target and (target > job.target or below(state.stream, 2)):
            _retarget(state, link.job, target)


@inlined
def shift(state: State, operation: int) -> None:
    """Move it a few places along its machine."""
    link = state.links[operation]
    other = _along_machine(state, operation, int(state.knobs[3]))
    if other != operation:
        passed = state.links[other]
        if passed.rank < link.rank:
            _edit(state, operation, link.option, passed.rank - 1)
            _aim(state, operation, passed.start + link.duration)
        else:
            _edit(state, operation, link.option, passed.rank + 1)
            _aim(state, operation, passed.end)


@inlined
def change_machine(state: State, operation: int) -> None:
    """Move it to another machine, at about the same time."""
    link = state.links[operation]
    option = _some_option(state, operation)
    if option != link.option:
        offset = int(
            (2 * uniform(state.stream) - 1) * state.knobs[4] * state.tally[0].mean_duration * RANK_SCALE
        )
        _edit(state, operation, option, (link.rank + offset) | 1)


@inlined
def _trade(state: State, one: int, other: int, with_machines: bool) -> None:
    """Let two operations take each other's place in time, and if they can, each other's machine."""
    first, second = state.links[one], state.links[other]
    first_option, second_option = first.option, second.option
    if with_machines and first.machine != second.machine:
        first_option, second_option = (
            _option_on(state, one, second.machine),
            _option_on(state, other, first.machine),
        )
        if min(first_option, second_option) == NONE:
            return
    _edit(state, one, first_option, second.rank)
    _edit(state, other, second_option, first.rank)


@inlined
def _partner(state: State, operation: int, option: int) -> int:
    """An operation near this one in time on the option's machine, or NONE."""
    link = state.links[operation]
    other = operation
    if option != link.option:
        other = link_before(state.links, state.options[option], state.tally[0].operations, link.rank)
    if option == link.option or below(state.stream, 3):
        other = _along_machine(state, other, int(state.knobs[5]))
    return other if other < state.tally[0].operations and state.links[other].job != link.job else NONE


@inlined
def swap(state: State, operation: int, option: int) -> None:
    """Trade places with a nearby operation on the option's machine."""
    other = _partner(state, operation, option)
    if other != NONE:
        _trade(state, operation, other, True)
        _aim(state, operation, state.links[other].end)
        _aim(state, other, state.links[operation].end)


@inlined
def swap_in_job(state: State, operation: int) -> None:
    """Trade times with another operation of its job."""
    link = state.links[operation]
    job = state.jobs[link.job]
    other = link.job_previous if below(state.stream, 2) else job.first + below(state.stream, job.size)
    if other < state.tally[0].operations and other != operation:
        _trade(state, operation, other, False)


@inlined
def swap_jobs(state: State, operation: int, whole: bool) -> None:
    """Two jobs that meet on a machine trade places: at every stage, or here and wherever they then clash."""
    links = state.links
    other = _partner(state, operation, links[operation].option)
    if other == NONE:
        return
    job, other_job = links[operation].job, links[other].job
    begin = min(links[operation].start, links[other].start)
    end = max(links[operation].end, links[other].end)
    with_machines = uniform(state.stream) < state.knobs[6]
    for own in range(state.jobs[job].first, state.jobs[job].first + state.jobs[job].size):
        theirs = _at_stage(state, other_job, state.operations[own].stage)
        if theirs == NONE:
            continue
        own_clashes = links[own].start < end and links[own].end > begin
        if whole or own_clashes or (links[theirs].start < end and links[theirs].end > begin):
            _trade(state, own, theirs, with_machines)


@inlined
def shift_job(state: State, operation: int) -> None:
    """Move the job's work from this operation on, or all of it, earlier or later."""
    links = state.links
    job = links[operation].job
    reach = heavy_tailed(state.stream, 16) * state.tally[0].mean_duration * RANK_SCALE
    offset = int((2 * uniform(state.stream) - 1) * reach * state.knobs[7]) | 1
    operation = links[job_ring(state, job)].job_next
    while operation < state.tally[0].operations:
        _edit(state, operation, links[operation].option, links[operation].rank + offset)
        operation = links[operation].job_next


@inlined
def fill_gap(state: State, operation: int) -> None:
    """Move it to a time, before its job ends, when the job is free and a machine comes closest to it."""
    links, count = state.links, state.tally[0].operations
    link = links[operation]
    option = _some_option(state, operation) if below(state.stream, 2) else link.option
    duration = state.options[option].duration
    finish = max(links[last_of(state, link.job)].end, state.jobs[link.job].due_from)
    back = heavy_tailed(state.stream, 64) * 4 * state.tally[0].mean_duration * uniform(state.stream)
    latest = max(link.release, (finish if below(state.stream, 2) else link.end) - int(back))
    before = link_before(links, state.options[option], count, latest * RANK_SCALE)
    own = last_of(state, link.job)
    best_start, best_room = NONE, 0.0
    for _ in range(int(state.knobs[8])):
        after = links[before].machine_next
        if before != operation and after != operation:
            start = max(links[before].end, link.release)
            while own < count and (own == operation or links[own].start >= start + duration):
                own = links[own].job_previous
            clash = max(0, min(links[own].end - start, duration))
            room = min(links[after].start - start, duration) - clash + duration + uniform(state.stream)
            if room > best_room:
                best_start, best_room = min(start, links[after].start) * RANK_SCALE - 1, room
        if before >= count or links[before].end <= link.release:
            break
        before = links[before].machine_previous
    if best_room > 0:
        _edit(state, operation, option, best_start)


@inlined
def finish_with(state: State, operation: int) -> None:
    """Make it the job's last operation, ending at or near the due date."""
    links, count = state.links, state.tally[0].operations
    link = links[operation]
    job = state.jobs[link.job]
    last = last_of(state, link.job)
    option = _some_option(state, operation) if below(state.stream, 2) else link.option
    duration = state.options[option].duration
    end = job.due if below(state.stream, 2) else links[last].end
    rank = ((end - duration) * RANK_SCALE + below(state.stream, 2) * duration * 2 - 1) | 1
    before = link_before(links, state.options[option], count, rank)
    after = links[before].machine_next
    after = links[after].machine_next if after == operation else after
    if below(state.stream, 2):
        end = min(end, links[after].start)
    _edit(state, operation, option, rank)
    _retarget(state, link.job, min(end, job.due_from))
    if last != operation and (links[last].rank > rank or below(state.stream, 2)):
        earlier = link.rank if below(state.stream, 2) else rank - 1 - links[last].duration * RANK_SCALE
        _edit(state, last, links[last].option, earlier)
    if below(state.stream, 2):
        _make_room(state, before, end - duration, operation)


@inlined
def move_target(state: State, operation: int) -> None:
    """Let the job end a little earlier or later, and push the jobs that wait before it along."""
    links = state.links
    job = links[operation].job
    last = last_of(state, job)
    end, due_from = links[last].end, state.jobs[job].due_from
    distance = 1 + int(uniform(state.stream) ** 3 * state.tally[0].mean_duration)
    if end < due_from and below(state.stream, 3):
        gap = links[links[last].machine_next].start - end
        _retarget(state, job, min(due_from, end + (gap if gap else distance)))
    else:
        _make_room(state, last, end - distance, NONE)


@inlined
def _blocker(state: State, operation: int) -> int:
    """An operation on the chain of waits that ends at the last one of this operation's job."""
    links = state.links
    operation = last_of(state, links[operation].job)
    for _ in range(heavy_tailed(state.stream, 30) - 1):
        link = links[operation]
        in_job = links[link.job_previous].end + below(state.stream, 2) > links[link.machine_previous].end
        previous = link.job_previous if in_job else link.machine_previous
        if previous >= state.tally[0].operations:
            break
        operation = previous
    return operation


@inlined
def propose(state: State, operation: int, kind: int) -> None:
    state.tally[0].edits = state.tally[0].retargets = 0
    if uniform(state.stream) < state.knobs[9]:
        for _ in range(8):
            if state.links[last_of(state, state.links[operation].job)].cost > 0:
                break
            operation = state.movable[below(state.stream, len(state.movable))]
        operation = _blocker(state, operation)
    if kind == 0:
        shift(state, operation)
    elif kind == 1:
        change_machine(state, operation)
    elif kind == 2:
        swap(state, operation, state.links[operation].option)
    elif kind == 3:
        swap(state, operation, _some_option(state, operation))
    elif kind == 4:
        swap_in_job(state, operation)
    elif kind <= 6:
        swap_jobs(state, operation, kind == 6)
    elif kind == 7:
        shift_job(state, operation)
    elif kind == 8:
        fill_gap(state, operation)
    elif kind == 9:
        finish_with(state, operation)
    else:
        move_target(state, operation)
