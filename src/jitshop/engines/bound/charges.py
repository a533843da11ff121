"""What a job pays: for an operation that ends in a cell, and for finishing in a cell.

Charges are whole numbers of ``1 / scale`` cost units. Each is rounded down and capped at `CAP`, so that
none is above the true one, and two add up without overflow.
"""

import numpy as np
from numpy.typing import NDArray

from jitshop.engines.bound.grid import Grid, Singles
from jitshop.engines.kernels import inlined, inner, kernel
from jitshop.engines.shop import Ints

Charges = NDArray[np.int32]

CAP = 2**30 - 1
"""The largest charge. It also stands for "not allowed"."""
SHADE = 1 - 2.0**-48
"""Outweighs the rounding of a few sums and products of doubles that are not negative."""
DEAREST_CELL = 2.0**40
"""Keeps the sum over all of a machine's cells within 64 bits."""


@kernel
def set_prices(prices: Singles, capacity: Singles, scale: float, paid: Ints) -> None:
    """These whole numbers are the prices that count, so how they were rounded does not matter."""
    for machine in range(len(paid)):
        total = 0
        for cell in range(paid.shape[1]):
            price = prices[machine, cell] * capacity[machine, cell] * scale
            total += int(min(price, DEAREST_CELL)) if price > 0 else 0
            paid[machine, cell] = total


@inner
def charge_ends(grid: Grid, paid: Ints, option: int, first: int, last: int, row: Charges) -> None:
    """Set ``row[first:last + 1]`` to the least that the option pays if it ends in each of those cells.

    ``paid[machine, cell]`` is the price of all the machine's time to the end of that cell. Within a cell,
    the price is spread evenly over the open time.
    """
    begin = min(max(first, grid.first_end[option]), last + 1)
    stop = max(min(last, grid.last_end[option]) + 1, begin)
    _forbid(row[first:begin])
    _forbid(row[stop : last + 1])
    machine, duration = grid.machine[option], grid.duration[option]
    total = paid[machine]
    if grid.is_plain:
        charges, at_end, at_start = row[begin:stop], total[begin:], total[begin - duration :]
        for index in range(len(charges)):
            charges[index] = min(at_end[index] - at_start[index], CAP)
        return
    opened, longest_run, unbroken = grid.opened[machine], grid.longest_run[machine], grid.unbroken[option]
    start_cell = max(1, begin)
    while begin < stop and start_cell > 1 and opened[start_cell - 1] > opened[begin - 1] - duration:
        start_cell -= 1
    for cell in range(begin, stop):
        end, last_end = max(opened[cell - 1] + 1, duration), opened[cell]
        row[cell] = CAP
        if end > last_end or longest_run[cell] < unbroken:
            continue
        rate = (total[cell] - total[cell - 1]) / (last_end - opened[cell - 1])
        least = float(CAP)
        # The charge is linear in the end, but for where the start passes from one cell to the next.
        while True:
            start = end - duration
            while opened[start_cell] <= start:
                start_cell += 1
            if start_cell == cell:
                least = min(least, rate * duration)
                break
            edge = opened[start_cell]
            share = (edge - start) / (edge - opened[start_cell - 1])
            charge = share * (total[start_cell] - total[start_cell - 1]) + rate * (end - opened[cell - 1])
            least = min(least, charge + (total[cell - 1] - total[start_cell]))
            if end == last_end:
                break
            end = min(last_end, edge + duration)
        row[cell] = CAP if least == CAP else int(least * SHADE)


@inlined
def _forbid(charges: Charges) -> None:
    for index in range(len(charges)):
        charges[index] = CAP


@inlined
def finish_charge(grid: Grid, job: int, cell: int, scale: float) -> int:
    latest = float(cell * grid.width)
    early = grid.earliness_weight[job] * (grid.due_from[job] - latest)
    late = grid.tardiness_weight[job] * (latest - (grid.width - 1) - grid.due[job])
    return scaled(max(max(early, late), grid.least_cost[job]), scale)


@inlined
def scaled(cost: float, scale: float) -> int:
    return int(min(cost * scale * SHADE, float(CAP)))


@inner
def add_load(grid: Grid, option: int, cell: int, load: Singles) -> None:
    """Count the option's work, as if it ended in the middle of the cell. No bound rests on this."""
    machine = grid.machine[option]
    opened = grid.opened[machine]
    end = max((opened[cell - 1] + opened[cell] + 1) // 2, min(grid.duration[option], opened[cell]))
    start = end - grid.duration[option]
    while cell > 0 and opened[cell] > start:
        load[machine, cell] += min(end, opened[cell]) - max(start, opened[cell - 1])
        cell -= 1
