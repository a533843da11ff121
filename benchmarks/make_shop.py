"""Write one of the benchmark's made-up shops: make_shop.py SHARED SHOP FILE."""

import sys
from pathlib import Path

import shops
import trials

import jitshop


def made(shared: Path, shop: str) -> jitshop.Problem:
    if shop.startswith(trials.UNUSED_RULES):
        return shops.with_unused_rules(jitshop.read(shared / shop.removeprefix(trials.UNUSED_RULES)))
    for jobs, name in trials.PLANTED_BETWEEN.items():
        if shop == name:
            return jitshop.generate("planted", jobs=jobs, stages=8, machines=3)
    if shop == trials.TINY_SHOP:
        return jitshop.generate("tight", jobs=4, stages=3, machines=2)
    return {trials.CALENDAR_SHOP: shops.calendar_shop, trials.DEADLINE_SHOP: shops.deadline_shop}[shop]()


if __name__ == "__main__":
    shared, shop, file = sys.argv[1:]
    Path(file).parent.mkdir(parents=True, exist_ok=True)
    jitshop.write(made(Path(shared), shop), file)
