"""Simulated annealing of the operations."""

import math
from typing import Any

from jitshop.engines.kernels import kernel
from jitshop.engines.search.chains import apply_move, job_ring, keeps_order, link_in, machine_ring, undo_move
from jitshop.engines.search.chance import below, heavy_tailed, uniform
from jitshop.engines.search.moves import propose
from jitshop.engines.search.opening import earliest_run
from jitshop.engines.search.state import State
from jitshop.engines.search.timing import keep_times, restore_times, save_if_best, settle, time_move, timed
from jitshop.engines.shop import Ints


@kernel
def load(state: State, sequence: Ints, options: Ints, targets: Ints) -> None:
    """Chain the operations in this sequence, on these options, and time them."""
    links, tally = state.links, state.tally[0]
    for ring in range(tally.operations, len(links)):
        link = links[ring]
        link.machine_previous = link.machine_next = link.job_previous = link.job_next = ring
    for job in range(len(state.jobs)):
        state.jobs[job].target = min(targets[job], state.jobs[job].due_from)
    for operation in sequence:
        on_machine = links[machine_ring(state, state.options[options[operation]].machine)].machine_previous
        in_job = links[job_ring(state, links[operation].job)].job_previous
        link_in(state, operation, options[operation], on_machine, in_job)
    tally.cost, tally.overrun = 0.0, 0
    for operation in sequence:
        link = links[operation]
        if state.operations[operation].fixed:
            machine, pausable = state.machines[link.machine], state.operations[operation].pausable
            fixed_end = earliest_run(state.windows, machine, link.release, link.duration, pausable)[1]
            link.latest_end = min(link.latest_end, fixed_end)
            if link.job_next >= tally.operations:
                state.jobs[link.job].target = 0
        link.start, link.end, link.cost = timed(state, operation)
        tally.cost += link.cost
        tally.overrun += max(0, link.end - link.latest_end)
        settle(state, operation)
    save_if_best(state)


@kernel
def anneal(state: State, temperature: float, work: int, kinds: Ints, stats: Any) -> None:
    """Try moves until `work` more operations have been timed, or the cost is 0."""
    tally = state.tally[0]
    until = tally.work + work
    while tally.work < until and tally.cost > 0:
        tally.work += 4
        kind = kinds[below(state.stream, len(kinds))]
        propose(state, state.movable[below(state.stream, len(state.movable))], kind)
        if not tally.edits and not tally.retargets:
            continue
        apply_move(state)
        threshold = -temperature * math.log(uniform(state.stream))
        patience = int(state.knobs[0]) * heavy_tailed(state.stream, 1000) + 4 * tally.edits
        before, cost = tally.work, tally.cost
        if keeps_order(state) and time_move(state, threshold, patience):
            keep_times(state)
            save_if_best(state)
            stats[kind, 1] += 1
            stats[kind, 3] += cost != tally.cost
        else:
            restore_times(state)
            undo_move(state)
        stats[kind, 0] += 1
        stats[kind, 2] += tally.work - before
