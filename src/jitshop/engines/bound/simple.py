"""A bound that takes no time to speak of, and no compiled code."""

from jitshop.engines.bound.alone import alone_costs, earliest_finishes
from jitshop.engines.shop import Shop


def simple_bound(shop: Shop) -> int:
    if shop.makespan:
        return int(earliest_finishes(shop).max())
    return int(alone_costs(shop).sum())
