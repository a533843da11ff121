"""The recorded runs, as the summary looks them up, and the pieces of its tables."""

from collections.abc import Callable, Iterable, Sequence
from math import inf
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import trials
from trials import SHORT


class Target(NamedTuple):
    """A figure beside its target. `met` is None if the runs for it are missing."""

    what: str
    figure: str
    target: str
    met: bool | None


class Results:
    def __init__(self, shared: Path, folder: Path) -> None:
        self.shared = shared
        self.records = list(trials.read_records(folder).values())
        self.reference = trials.reference(shared, "suite") | trials.reference(shared, "public")
        self.small = trials.tiers(shared, "small")
        self.larger = trials.tiers(shared, "medium", "large")
        self.suite = self.small + self.larger
        self.public = list(trials.reference(shared, "public"))

    def runs(
        self, shop: str, solver: str = "auto", seconds: int | None = SHORT, empty_cache: bool = False
    ) -> list[dict]:
        """One record for each seed. With `seconds` None, those of every time limit."""
        return [
            record
            for record in self.records
            if (record["shop"], record["solver"], record["empty_cache"]) == (shop, solver, empty_cache)
            and seconds in (None, record["seconds"])
        ]

    def cost(self, shop: str, solver: str = "auto", seconds: int = SHORT) -> float | None:
        """The mean over the seeds: infinite if a run found no plan, None if there was no run."""
        return mean(map(cost_of, self.runs(shop, solver, seconds)))

    def rival_cost(self, shop: str, rival: str) -> float | None:
        """A rival's cost at the short limit. A run that crashed says nothing about it."""
        runs = [run for run in self.runs(shop, rival, None) if "error" not in run]
        return mean(cost_of(run, "early_cost") for run in runs)

    def best_known(self, shop: str) -> float:
        return float(self.reference[shop]["best_known"])


def cost_of(record: dict, key: str = "cost") -> float:
    return inf if record.get(key) is None else record[key]


def bound_of(record: dict) -> float:
    return record.get("lower_bound") or 0


def gap_of(record: dict) -> float:
    return 1 - bound_of(record) / cost_of(record) if cost_of(record) else 0


def mean(values: Iterable[float]) -> float | None:
    listed = list(values)
    return fmean(listed) if listed else None


def at_most(what: str, value: float | None, limit: float, form: str, whole: bool = True) -> Target:
    """`form` is a format string for both numbers. A figure from a part of its runs gets no verdict."""
    if value is None:
        return Target(what, "not run", f"at most {form.format(limit)}", None)
    figure = "no plan" if value == inf else form.format(value)
    return Target(what, figure, f"at most {form.format(limit)}", value <= limit if whole else None)


def count_of(what: str, outcomes: Sequence[bool | None], needed: int | None = None) -> Target:
    """How many of the outcomes hold; None stands for one that was not run. By default all must."""
    known = [outcome for outcome in outcomes if outcome is not None]
    figure = f"{sum(known)} of {len(known)}" if known else "not run"
    target = f"all {len(outcomes)}" if needed is None else f"at least {needed} of {len(outcomes)}"
    met = sum(known) >= (len(outcomes) if needed is None else needed)
    return Target(what, figure, target, met if len(known) == len(outcomes) else None)


def both(relation: Callable[[float, float], object], left: float | None, right: float | None) -> object:
    return None if left is None or right is None else relation(left, right)


def shown(value: float | None, form: str = "{:,.0f}") -> str:
    return "" if value is None else "no plan" if value == inf else form.format(value)


def name(shop: str) -> str:
    return Path(shop).stem


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Markdown. Empty if there are no rows."""
    lines = ["| " + " | ".join(row) + " |" for row in rows]
    return "\n".join(["| " + " | ".join(header) + " |", "|" + "---|" * len(header), *lines]) if lines else ""
