"""Picks the strongest relaxation that the time and the memory allow.

Work is counted in table entries, never in seconds, so that a run can be repeated.
"""

from typing import NamedTuple

import numpy as np

from jitshop.engines.bound import alone
from jitshop.engines.bound.grid import busy_span
from jitshop.engines.bound.lanes import LANES
from jitshop.engines.bound.lattice import chain_jobs
from jitshop.engines.bound.paths import FINISH_WORK, ROW_WORK, UNEVEN_ROW_WORK
from jitshop.engines.shop import Shop, has_calendars

WORK_IN_A_SECOND = 5e9
STEP_WORK = 1e6
PRICE_WORK = 150
"""The work of a step of the ascent: once, and for each price that it moves."""

LARGEST_GROUP = 13
MOST_PRICES = 250_000
MOST_SCRATCH = 12_000_000
"""Entries of four bytes."""
FEWEST_CELLS = 16

# The least that the budget must pay for, if it were spent on nothing else.
PROOFS = 5
PASSES = 15
STEPS = 400
EXACT_PASSES = 400
"""If it pays for this many passes over all orders, the ascent does not keep to nearby ones."""
USED_SHARE = 0.5
"""About this much of the span is searched for a job."""


class Choice(NamedTuple):
    origin: int
    end: int
    width: int
    largest_group: int
    reach: int | None


def choose(shop: Shop, budget: float) -> Choice | None:
    """None if even the coarsest relaxation is too large."""
    origin, end = busy_span(shop)
    sizes = np.diff(shop.job_first)
    length = float(alone.job_lengths(shop).mean())
    chains = chain_jobs(shop)
    options = np.diff(shop.option_first[shop.job_first])
    choices = []
    for largest in range(min(int(sizes.max()), LARGEST_GROUP), 0, -1):
        groups = np.where(chains, 1, -(-sizes // largest))
        members = np.where(chains, 1, -(-sizes // groups))
        sets = np.where(chains, sizes + 1, groups * 2.0**members)
        reach = max(1, (largest - 3) // 2)
        exact = float((options * 2.0 ** (members - 1) + 4 * sets + FINISH_WORK * groups).sum())
        nearby = min(exact, float(((options + 4 * sizes) * 2.0**reach + FINISH_WORK * groups).sum()))
        room = min(MOST_SCRATCH / (sets + options).max() - 2 * LANES, _most_cells(shop, budget))

        width = 1
        for row_work in (UNEVEN_ROW_WORK if has_calendars(shop) else ROW_WORK, UNEVEN_ROW_WORK):
            rows = row_work * len(shop.option_machine)
            cells = min(room, budget / max(PROOFS * (exact + rows), PASSES * (nearby + rows)) / USED_SHARE)
            if cells >= (end - origin) / width:
                break
            width = max(2, int((end - origin) / max(cells, 1)) + 1)
        if cells < min(FEWEST_CELLS, end - origin):
            continue
        is_quick = EXACT_PASSES * (exact + rows) * USED_SHARE * (end - origin) / width <= budget
        # About how much sooner a job can finish than in truth, by rounding and by overlap.
        blur = (width - 1) * (1 + sizes.mean() / 4) + length / 3 * (1 - 1 / groups).mean()
        choices.append((blur, Choice(origin, end, width, largest, None if is_quick else reach)))
    return min(choices, key=lambda choice: choice[0])[1] if choices else None


def _most_cells(shop: Shop, budget: float) -> float:
    return min(MOST_PRICES, budget / STEPS / PRICE_WORK / USED_SHARE) / len(shop.window_first)
