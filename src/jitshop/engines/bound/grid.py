"""The stretch of time that is priced, cut into cells, and the shop as seen in those cells."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jitshop.engines.bound import alone
from jitshop.engines.bound.open_time import earliest_ends, open_until, operation_of_options, time_of_open
from jitshop.engines.shop import FREE, Ints, Shop, has_calendars

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]

LOAD_MARGIN = 1.3
"""Good plans do not keep to the fastest machines, nor keep them all busy."""


class Grid(NamedTuple):
    """Cell c, from 1 up, holds the ends in ``(origin + (c - 1) * width, origin + c * width]``.

    The arrays of cells are the limits on what a job may do. Branching narrows them.
    """

    width: int
    is_plain: bool
    """Cells are single steps, and no machine closes."""

    # By machine and cell.
    opened: Ints
    """The machine's open time from the origin to the cell's end."""
    longest_run: Ints
    """The longest work that ends in the cell without a pause."""

    # By option.
    machine: Ints
    duration: Ints
    unbroken: Ints
    """How much of the duration must run without a pause."""
    lag: Ints
    """The job's previous operation ends at least this many cells sooner."""
    first_end: Ints
    last_end: Ints

    option_first: Ints

    # By job. Times count from the origin.
    job_first: Ints
    first_finish: Ints
    last_finish: Ints
    due_from: Floats
    due: Floats
    earliness_weight: Floats
    tardiness_weight: Floats
    least_cost: Floats
    beyond_cost: Floats
    """The least cost of finishing after the last cell; infinite if a deadline forbids that."""


def busy_span(shop: Shop) -> tuple[int, int]:
    """The times between which jobs compete. Any end is safe: past it, machines are free of charge."""
    origin = int(shop.release.min())
    if not has_calendars(shop) and (shop.fixed_start == FREE).all():
        # Until the first job can be late, putting work off never costs, so it need leave no gap.
        can_be_late = np.where(shop.tardiness_weight > 0, np.minimum(shop.due, shop.deadline), shop.deadline)
        all_work = int(shop.option_duration[shop.option_first[1:] - 1].sum())
        origin = max(origin, min(int(can_be_late.min()), shop.horizon) - all_work)
    machines = np.arange(len(shop.window_first), dtype=np.int64)
    counts = np.diff(shop.option_first)
    shares = np.repeat(alone.shortest(shop) / counts, counts)
    loads = LOAD_MARGIN * np.bincount(shop.option_machine, shares, len(machines))
    work = (loads + alone.job_lengths(shop).max()).astype(np.int64)

    dates = np.maximum(np.maximum(shop.due, alone.earliest_finishes(shop)) - origin, 0)
    is_near = dates <= 2 * np.quantile(dates, 0.75, method="lower") + work.max()
    last_date = np.full_like(machines, origin + dates[is_near].max())
    end = time_of_open(shop, machines, open_until(shop, machines, last_date) + work).max()
    return origin, max(origin + 1, min(int(end), shop.horizon))


def build_grid(shop: Shop, origin: int, end: int, width: int) -> Grid:
    def cell_of(times: Ints) -> Ints:
        return -((origin - times) // width)

    cells = -((origin - end) // width)
    edges = origin + width * np.arange(cells + 1, dtype=np.int64)
    machines = len(shop.window_first)
    opened = open_until(shop, np.repeat(np.arange(machines), cells + 1), np.tile(edges, machines))
    opened = opened.reshape(machines, cells + 1)

    operations = operation_of_options(shop)
    ends = earliest_ends(shop, np.maximum(alone.heads(shop), origin))
    first_end = cell_of(np.maximum(ends, origin + shop.option_duration))
    last_end = cell_of(shop.deadline[shop.job_of] - alone.tails(shop))[operations]
    last_end = np.where(shop.fixed_start[operations] == FREE, last_end, first_end)

    least_cost = alone.alone_costs(shop).astype(np.float64)
    late_beyond = shop.tardiness_weight * np.maximum(0.0, edges[-1] + 1 - shop.due)
    return Grid(
        width=width,
        is_plain=width == 1 and not has_calendars(shop),
        opened=opened - opened[:, :1],
        longest_run=np.array([_longest_runs(shop, machine, edges) for machine in range(machines)]),
        machine=shop.option_machine,
        duration=shop.option_duration,
        unbroken=np.where(shop.pausable[operations], 1, shop.option_duration),
        lag=shop.option_duration // width,
        first_end=first_end,
        last_end=np.minimum(last_end, cells),
        option_first=shop.option_first,
        job_first=shop.job_first,
        first_finish=np.maximum(1, cell_of(alone.earliest_finishes(shop))),
        last_finish=np.minimum(cell_of(shop.deadline), cells),
        due_from=(shop.due_from - origin).astype(np.float64),
        due=(shop.due - origin).astype(np.float64),
        earliness_weight=shop.earliness_weight.astype(np.float64),
        tardiness_weight=shop.tardiness_weight.astype(np.float64),
        least_cost=least_cost,
        beyond_cost=np.where(shop.deadline > edges[-1], np.maximum(least_cost, late_beyond), np.inf),
    )


def _longest_runs(shop: Shop, machine: int, edges: Ints) -> Ints:
    windows = slice(shop.window_first[machine], shop.window_stop[machine])
    starts, ends = shop.window_start[windows], shop.window_end[windows]
    runs: Ints = np.maximum(0, edges - starts[np.searchsorted(ends[:-1], edges)])
    closing = slice(*np.searchsorted(ends, edges[[0, -1]], side="right"))
    np.maximum.at(runs, np.searchsorted(edges, ends[closing]), ends[closing] - starts[closing])
    return runs
