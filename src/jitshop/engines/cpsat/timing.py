"""The cheapest times for a plan's machines and order, by way of the dual, a minimum-cost circulation.

The unknowns are the operations' shifts in time. An arc says that shifting its head by more than `room`
beyond its tail costs `price` for each step.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow  # type: ignore[import-untyped]

from jitshop.engines.shop import FREE, Ints, Plan, Shop


class Arcs(NamedTuple):
    tail: Ints
    head: Ints
    price: Ints
    room: Ints


def retime(shop: Shop, plan: Plan) -> Plan:
    """Never dearer than `plan`. Each start and each end stays in its open window."""
    origin = len(plan.start)
    forbidden = int(shop.earliness_weight.sum() + shop.tardiness_weight.sum()) + 2
    before, after = np.hstack(
        [neighbours(shop.job_of, plan), neighbours(shop.option_machine[plan.option], plan)]
    )
    sooner, later = _room_to_shift(shop, plan)
    everything = np.arange(origin)
    groups: list[tuple[ArrayLike, ...]] = [
        (after, before, forbidden, plan.start[after] - plan.end[before]),
        (everything, origin, forbidden, sooner),
        (origin, everything, forbidden, later),
    ]
    last = np.lexsort((plan.start, shop.job_of))[shop.job_first[1:] - 1]
    if shop.makespan:
        end, makespan = origin + 1, plan.end.max(keepdims=True)
        groups += [(end, last, forbidden, makespan - plan.end[last]), (origin, end, 1, -makespan)]
    else:
        groups += [
            (origin, last, shop.tardiness_weight, shop.due - plan.end[last]),
            (last, origin, shop.earliness_weight, plan.end[last] - shop.due_from),
        ]
    arcs = Arcs(*np.hstack([np.broadcast_arrays(*group) for group in groups]))
    network = SimpleMinCostFlow()
    indices = network.add_arcs_with_capacity_and_unit_cost(*arcs)
    if network.solve() != network.OPTIMAL:  # The numbers are too large for it.
        return plan
    shifts = _potentials(arcs, network.flows(indices), origin + 2)
    shifts = shifts[:origin] - shifts[origin]
    return Plan(plan.option, plan.start + shifts, plan.end + shifts)


def neighbours(resource: Ints, plan: Plan) -> Ints:
    """Two rows: operations, and those that come next on the same resource."""
    order = np.lexsort((plan.start, resource))
    pairs = np.stack([order[:-1], order[1:]])
    return pairs[:, resource[order[:-1]] == resource[order[1:]]]


def _room_to_shift(shop: Shop, plan: Plan) -> tuple[Ints, Ints]:
    sooner = plan.start - shop.release
    later = np.minimum(shop.deadline[shop.job_of], max(shop.horizon, plan.end.max())) - plan.end
    machines = shop.option_machine[plan.option]
    for machine in np.unique(machines):
        on, first = np.flatnonzero(machines == machine), shop.window_first[machine]
        ends = shop.window_end[first : shop.window_stop[machine]]
        for step in (plan.start[on], plan.end[on] - 1):
            window = first + ends.searchsorted(step, "right")
            sooner[on] = np.minimum(sooner[on], step - shop.window_start[window])
            later[on] = np.minimum(later[on], shop.window_end[window] - 1 - step)
    movable = shop.fixed_start == FREE
    return sooner * movable, later * movable


def _potentials(arcs: Arcs, flows: Ints, nodes: int) -> Ints:
    """Shortest distances in what the circulation leaves of the network, by Bellman and Ford."""
    forward, backward = flows < arcs.price, flows > 0
    tail = np.concatenate([arcs.tail[forward], arcs.head[backward]])
    head = np.concatenate([arcs.head[forward], arcs.tail[backward]])
    length = np.concatenate([arcs.room[forward], -arcs.room[backward]])
    distance = np.zeros(nodes, dtype=np.int64)
    while len(shorter := np.flatnonzero(distance[tail] + length < distance[head])):
        np.minimum.at(distance, head[shorter], distance[tail[shorter]] + length[shorter])
    return distance
