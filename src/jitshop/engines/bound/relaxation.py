"""The shop without its machines' capacity, and with a price on machine time instead."""

import math
from collections.abc import Generator, Iterator
from fractions import Fraction

import numpy as np

from jitshop.engines.bound.charges import set_prices
from jitshop.engines.bound.grid import Grid, Singles
from jitshop.engines.bound.lanes import LANES
from jitshop.engines.bound.lattice import Groups
from jitshop.engines.bound.paths import NO_PATH, Paths, Scratch, price_jobs
from jitshop.engines.shop import Ints

USUAL_CHARGE = 2**27
"""The scale puts the dearest job about here, well under the cap."""
WORK_IN_A_CALL = 5e7


class Relaxation:
    """Prices are for one step of time, by machine and cell. None may be negative."""

    def __init__(self, grid: Grid, groups: Groups) -> None:
        self._grid, self._groups = grid, groups
        self.capacity = np.diff(grid.opened, prepend=0).astype(np.float32)
        self._jobs = np.arange(len(grid.due), dtype=np.int64)
        by_job = _zeros(len(self._jobs)), _zeros(len(self._jobs)) + NO_PATH
        by_operation = _zeros(len(groups.members)), _zeros(len(groups.members))
        self.paths = Paths(*by_job, *by_operation, np.zeros_like(self.capacity))
        self._scratch = _scratch(grid, groups)
        lengths = np.add.reduceat(grid.duration[grid.option_first[:-1]], grid.job_first[:-1])
        self._longest = float(lengths.max())
        self._charges = grid.least_cost + (grid.earliness_weight + grid.tardiness_weight) * lengths
        self._paid = np.zeros_like(grid.opened)
        self._scale = 1.0
        self._charged = 0

    def bound(self, prices: Singles) -> Generator[int, None, Fraction]:
        """No plan costs less than the value returned. Yields its work as it goes."""
        yield from self.price(prices)
        return (self._charged - sum(self._paid[:, -1].tolist())) / Fraction(self._scale)

    def price(self, prices: Singles, jobs: Ints | None = None, groups: Groups | None = None) -> Iterator[int]:
        """Find paths for all jobs or for some, and leave their load in `paths`. Yields its work."""
        jobs, groups = self._jobs if jobs is None else jobs, groups or self._groups
        dearest = 1 + float(self._charges.max()) + float(prices.max()) * self._longest
        self._scale = scale = 2.0 ** math.floor(math.log2(USUAL_CHARGE / dearest))
        set_prices(prices, self.capacity, scale, self._paid)
        self.paths.load.fill(0)
        done = 0
        while done < len(jobs):
            done, work = price_jobs(
                self._grid, groups, self._paid, scale, jobs, done, WORK_IN_A_CALL, self.paths, self._scratch
            )
            yield work
        values = self.paths.value[jobs]
        self._charges[jobs], self._charged = values / scale, int(values.sum())

    def estimate(self, share: float) -> float:
        """The part of the bound that falls to the jobs last priced, if they are this share of all."""
        return (self._charged - share * float(self._paid[:, -1].sum(dtype=np.float64))) / self._scale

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
