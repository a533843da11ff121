"""The shop without its machines' capacity, and with a price on machine time instead."""

import math
from collections.abc import Generator
from fractions import Fraction

import numpy as np

from jitshop.engines.bound.grid import Floats, Grid
from jitshop.engines.bound.lanes import LANES
from jitshop.engines.bound.lattice import Groups
from jitshop.engines.bound.paths import NO_PATH, Paths, Scratch, price_jobs
from jitshop.engines.shop import Ints

USUAL_CHARGE = 2**27
"""The scale puts the dearest job about here, well under the cap."""
DEAREST_CELL = 2.0**40
"""Keeps the sum over all of a machine's cells within 64 bits."""
WORK_IN_A_CALL = 5e7


class Relaxation:
    """Prices are for one step of time, by machine and cell. None may be negative."""

    def __init__(self, grid: Grid, groups: Groups) -> None:
        self.grid, self.groups = grid, groups
        self.capacity = np.diff(grid.opened, prepend=0).astype(np.float64)
        self.jobs = np.arange(len(grid.due), dtype=np.int64)
        by_job = _zeros(len(self.jobs)), _zeros(len(self.jobs)) + NO_PATH
        by_operation = _zeros(len(groups.members)), _zeros(len(groups.members))
        self.paths = Paths(*by_job, *by_operation, np.zeros_like(self.capacity))
        self._scratch = _scratch(grid, groups)
        lengths = np.add.reduceat(grid.duration[grid.option_first[:-1]], grid.job_first[:-1])
        self._longest = float(lengths.max())
        self._charges = grid.least_cost + (grid.earliness_weight + grid.tardiness_weight) * lengths

    def bound(self, prices: Floats) -> Generator[int, None, Fraction]:
        """No plan costs less than the value returned. Yields its work as it goes."""
        charges, all_time = yield from self.price(prices, self.jobs, self.groups)
        return charges - all_time

    def price(
        self, prices: Floats, jobs: Ints, groups: Groups
    ) -> Generator[int, None, tuple[Fraction, Fraction]]:
        """What these jobs pay, and what all machine time is worth. Leaves their load in `paths`."""
        dearest = 1 + self._charges.max() + prices.max() * self._longest
        scale = 2.0 ** math.floor(math.log2(USUAL_CHARGE / dearest))
        # These whole numbers are the prices that count: how they were rounded does not matter.
        paid = np.minimum(prices * self.capacity * scale, DEAREST_CELL).astype(np.int64).cumsum(axis=1)
        self.paths.load.fill(0)
        done = 0
        while done < len(jobs):
            done, work = price_jobs(
                self.grid, groups, paid, scale, jobs, done, WORK_IN_A_CALL, self.paths, self._scratch
            )
            yield work
        values, unit = self.paths.value[jobs], 1 / Fraction(scale)
        self._charges[jobs] = values / scale
        return int(values.sum()) * unit, sum(paid[:, -1].tolist()) * unit

    def along_paths(self, groups: Groups) -> Groups:
        """The groups with their members in the order of the latest paths, where they follow them."""
        group_of = np.repeat(np.arange(len(groups.set_first)), np.diff(groups.member_first))
        order = np.lexsort((self.paths.end * groups.follows_path[group_of], group_of))
        return groups._replace(members=order)


def _zeros(count: int) -> Ints:
    return np.zeros(count, dtype=np.int64)


def _scratch(grid: Grid, groups: Groups) -> Scratch:
    length = grid.opened.shape[1] + 2 * LANES
    sets = int(np.add.reduceat(groups.set_stop - groups.set_first, groups.group_first[:-1]).max())
    options = int(np.diff(grid.option_first[grid.job_first]).max())
    table = np.zeros(sets * length + LANES, dtype=np.int32)
    aligned = table[-table.ctypes.data % (LANES * table.itemsize) // table.itemsize :]
    rows = np.zeros(options * length, dtype=np.int32)
    by_cell = (_zeros(length) for _ in range(3))
    return Scratch(
        aligned, rows, length, _zeros(options), _zeros(sets), _zeros(len(groups.set_first)), *by_cell
    )
