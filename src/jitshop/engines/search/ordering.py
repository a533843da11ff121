"""Step 1: a job order and a machine for each operation, in a shop where a job may be in two places at once.

There each machine simply works through the order, and a job ends a little after the last of its machines
has reached it. That is quick to price, and in a busy shop it is nearly the truth.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jitshop.engines.kernels import inlined, kernel
from jitshop.engines.search.chance import Stream, below, heavy_tailed, uniform
from jitshop.engines.shop import Ints

Floats = NDArray[np.float64]

JOB = np.dtype(
    [("first", "i8"), ("stop", "i8")] + [(name, "f8") for name in ("release", "due", "deadline", "weight")]
)
CHOICE = np.dtype([("option", "i8"), ("machine", "i8"), ("duration", "f8")])


class Ordering(NamedTuple):
    jobs: Any
    choices: Any
    option_first: Ints
    option_machine: Ints
    option_duration: Floats
    order: Ints
    loads: Floats
    """Row p holds each machine's load before place p of the order."""
    costs: Floats
    """The cost of the job at each place."""
    running: Floats
    stream: Stream
    deadline_weight: float
    mean_duration: float
    knobs: Any


@inlined
def _add_job(ordering: Ordering, place: int) -> float:
    """Add the job at this place to the running loads, and return its cost."""
    job = ordering.jobs[ordering.order[place]]
    finish = 0.0
    for operation in range(job.first, job.stop):
        choice = ordering.choices[operation]
        load = max(ordering.running[choice.machine], job.release) + choice.duration
        ordering.running[choice.machine] = load
        finish = max(finish, load)
    cost: float = job.weight * max(0.0, finish - job.due)
    return cost + ordering.deadline_weight * max(0.0, finish - job.deadline)


@inlined
def _reprice(ordering: Ordering, first: int, stop: int, threshold: float, keep: bool) -> float:
    """The change in cost of places first..stop. Gives up once it is far above the threshold."""
    for machine in range(len(ordering.running)):
        ordering.running[machine] = ordering.loads[first, machine]
    change = 0.0
    for place in range(first, stop):
        cost = _add_job(ordering, place)
        change += cost - ordering.costs[place]
        if keep:
            ordering.costs[place] = cost
            for machine in range(len(ordering.running)):
                ordering.loads[place + 1, machine] = ordering.running[machine]
        elif change > threshold:
            break
    return change


@inlined
def _reorder(order: Ints, source: int, destination: int, swap: bool) -> None:
    job = order[source]
    if swap:
        order[source] = order[destination]
    else:
        step = 1 if destination > source else -1
        for place in range(source, destination, step):
            order[place] = order[place + step]
    order[destination] = job


@inlined
def _choose(ordering: Ordering, operation: int, option: int) -> None:
    choice = ordering.choices[operation]
    choice.option, choice.machine = option, ordering.option_machine[option]
    choice.duration = ordering.option_duration[option]


@inlined
def _try_reorder(ordering: Ordering, source: int, threshold: float) -> int:
    count = len(ordering.order)
    distance = int(math.exp(uniform(ordering.stream) ** ordering.knobs[20] * math.log(count)) + 0.5)
    destination = source + distance * (2 * below(ordering.stream, 2) - 1)
    if not 0 <= destination < count:
        return 1
    swap = below(ordering.stream, 2) == 0
    first, stop = min(source, destination), max(source, destination) + 1
    _reorder(ordering.order, source, destination, swap)
    if _reprice(ordering, first, stop, math.inf, False) <= threshold:
        _reprice(ordering, first, stop, math.inf, True)
        return 3 * distance + 4
    _reorder(ordering.order, destination, source, swap)
    return distance + 4


@inlined
def _counter_move(ordering: Ordering, place: int, source: int, destination: int) -> tuple[int, int]:
    """An operation of the job at this place that could go from one machine to the other, and its option."""
    job = ordering.jobs[ordering.order[place]]
    for operation in range(job.first, job.stop):
        if ordering.choices[operation].machine == source:
            for option in range(ordering.option_first[operation], ordering.option_first[operation + 1]):
                if ordering.option_machine[option] == destination:
                    return operation, option
    return -1, -1


@inlined
def _try_machine(ordering: Ordering, place: int, threshold: float) -> int:
    stream, count = ordering.stream, len(ordering.order)
    job = ordering.jobs[ordering.order[place]]
    operation = job.first + below(stream, job.stop - job.first)
    first_option = ordering.option_first[operation]
    option = first_option + below(stream, ordering.option_first[operation + 1] - first_option)
    choice = ordering.choices[operation]
    old_option, old_machine = choice.option, choice.machine
    slower = ordering.option_duration[option] - choice.duration
    if option == old_option:
        return 1
    other, other_option, other_old = -1, -1, -1
    if below(stream, 2):
        other_place = min(count - 1, place + heavy_tailed(stream, count))
        other, other_option = _counter_move(
            ordering, other_place, ordering.option_machine[option], old_machine
        )
        if other < 0:
            return 2
        other_old = ordering.choices[other].option
        slower += ordering.option_duration[other_option] - ordering.choices[other].duration
    if slower > -math.log(uniform(stream)) * ordering.knobs[21] * ordering.mean_duration:
        return 2
    _choose(ordering, operation, option)
    if other >= 0:
        _choose(ordering, other, other_option)
    if _reprice(ordering, place, count, math.inf, False) <= threshold:
        _reprice(ordering, place, count, math.inf, True)
        return 3 * (count - place)
    if other >= 0:
        _choose(ordering, other, other_old)
    _choose(ordering, operation, old_option)
    return count - place


@kernel
def anneal_order(ordering: Ordering, temperature: float, work: int) -> None:
    """Try moves until about `work` jobs have been priced."""
    _reprice(ordering, 0, len(ordering.order), math.inf, True)
    while work > 0:
        place = below(ordering.stream, len(ordering.order))
        threshold = -temperature * math.log(uniform(ordering.stream))
        if uniform(ordering.stream) < ordering.knobs[22]:
            work -= _try_machine(ordering, place, threshold)
        else:
            work -= _try_reorder(ordering, place, threshold)
