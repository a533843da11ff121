"""Each target of the project, with the figure that the recorded runs give."""

import json
import operator
from collections.abc import Iterator
from math import exp, inf, log
from statistics import fmean, median

import trials
from results import Results, Target, at_most, both, bound_of, cost_of, count_of, gap_of, mean, name
from trials import RIVALS, SHORT

ROUNDING = 1e-9
"""Costs with decimals pass through JSON as floats."""


def costs(results: Results) -> Iterator[Target]:
    ratios = _ratios([(results.cost(shop), results.best_known(shop)) for shop in results.suite])
    whole = len(ratios) == len(results.suite)
    yield at_most(
        "Suite at 10 s: cost / best known, geometric mean", _geometric(ratios), 0.98, "{:.3f}", whole
    )
    yield at_most(
        "Suite at 10 s: cost / best known, worst shop", max(ratios, default=None), 1.03, "{:.3f}", whole
    )
    yield count_of(
        "Suite at 10 s: no worse than both rivals, with every seed",
        [
            both(operator.le, max(map(cost_of, results.runs(shop)), default=None), _best_rival(results, shop))
            for shop in results.suite
        ],
    )
    yield count_of(
        "Medium and large shops: lower at 1 s than both rivals at 10 s",
        [
            both(operator.lt, results.cost(shop, seconds=1), _best_rival(results, shop))
            for shop in results.larger
        ],
    )
    for jobs, shop in trials.PLANTED.items():
        planted = json.loads((results.shared / shop).read_bytes())["jobs"]
        weights = sum(job["tardiness_weight"] for job in planted)
        share = both(operator.truediv, results.cost(shop, seconds=30), weights)
        yield at_most(
            f"Planted, {jobs:,} jobs, at 30 s: cost / sum of tardiness weights", share, 17, "{:.1f}"
        )


def public(results: Results) -> Iterator[Target]:
    by_shop = {shop: public_gaps(results, shop) for shop in results.public}
    ran = [gaps for gaps in by_shop.values() if gaps]
    whole = len(ran) == len(by_shop)
    mean_gap = mean(fmean(max(0, gap) for gap in gaps) for gaps in ran)
    yield at_most(
        "Public at 10 s: mean gap to best known, a win counted as 0", mean_gap, 0.003, "{:.2%}", whole
    )
    matched = mean(fmean(gap <= ROUNDING for gap in gaps) for gaps in ran)
    figure = "not run" if matched is None else f"{matched:.1%}"
    yield Target(
        "Public at 10 s: matched or beaten", figure, "at least 80%", matched >= 0.8 if whole else None
    )
    yield count_of(
        "Public: no proof contradicted, theirs or ours",
        [
            not any(_contradicts(results, run) for run in results.runs(shop)) if gaps else None
            for shop, gaps in by_shop.items()
        ],
    )


def public_gaps(results: Results, shop: str) -> list[float]:
    best = results.best_known(shop)
    return [cost / best - 1 if best else inf if cost else 0 for cost in map(cost_of, results.runs(shop))]


def _contradicts(results: Results, run: dict) -> bool:
    best = results.best_known(run["shop"])
    proven = results.reference[run["shop"]]["proven_optimal"] == "yes"
    too_low = proven and cost_of(run) < best - ROUNDING
    return too_low or bound_of(run) > best + ROUNDING or run.get("status") == "infeasible"


def bounds(results: Results) -> Iterator[Target]:
    reached = [
        both(
            operator.ge,
            min(map(bound_of, results.runs(shop, seconds=30)), default=None),
            0.95 * float(results.reference[shop]["lower_bound"]),
        )
        for shop in results.larger
    ]
    yield count_of("Medium and large shops at 30 s: bound at least 95% of the reference's", reached)
    tight = [
        mean(map(gap_of, results.runs(shop, seconds=30))) for shop in results.larger if "tight" in name(shop)
    ]
    gaps = [gap for gap in tight if gap is not None]
    whole = len(gaps) == len(tight)
    yield at_most("Tight shops at 30 s: median gap", median(gaps) if gaps else None, 0.15, "{:.1%}", whole)
    yield at_most("Tight shops at 30 s: largest gap", max(gaps, default=None), 0.4, "{:.1%}", whole)
    proofs = [results.runs(shop, seconds=60) for shop in results.small]
    proven = [all(run.get("status") == "optimal" for run in runs) if runs else None for runs in proofs]
    yield count_of("Small shops proven optimal within 60 s", proven, 5)
    yield count_of(
        "Suite: no bound of ours above any known cost", [_is_sound(results, shop) for shop in results.suite]
    )
    yield _no_worse(results, "Suite at 10 s: cost with the bound / cost of the search alone", "", "search")


def _is_sound(results: Results, shop: str) -> bool | None:
    runs = [run for run in results.records if run["shop"] == shop]
    least = min([results.best_known(shop), *map(cost_of, runs)])
    return all(bound_of(run) <= least for run in runs if run["solver"] not in RIVALS) if runs else None


def rules(results: Results) -> Iterator[Target]:
    shop = trials.CALENDAR_SHOP
    yield at_most("Two shift patterns: first plan", _worst(results, shop, "first_plan"), 2, "{:.2f} s")
    ours, theirs = results.cost(shop), results.cost(shop, "cpsat")
    share = inf if ours == inf else both(operator.truediv, ours, theirs)
    halved = at_most("Two shift patterns at 10 s: cost / cost of `--engine cpsat`", share, 0.5, "{:.3f}")
    yield halved._replace(figure="only `auto` has a plan") if theirs == inf and share == 0 else halved
    planned = both(operator.lt, results.cost(trials.DEADLINE_SHOP), inf)
    yield count_of("500 jobs with tight deadlines get a plan in 10 s", [planned])
    yield _no_worse(
        results, "Suite at 10 s: cost with unused rules / cost without", trials.UNUSED_RULES, "auto"
    )


def speed(results: Results) -> Iterator[Target]:
    for jobs, shop, seconds, memory in (
        ("1,000", trials.THOUSAND_JOBS, 2, 500),
        ("5,000", trials.PLANTED[5000], 5, 1000),
    ):
        first_plan = _worst(results, shop, "first_plan")
        yield at_most(f"{jobs} jobs: first plan, from the command's start", first_plan, seconds, "{:.2f} s")
        yield at_most(f"{jobs} jobs: peak memory", _worst(results, shop, "memory_mb"), memory, "{:,.0f} MB")
    overruns = [
        run["wall" if run["seconds"] >= SHORT else "run_time"] - run["seconds"] * run["scale"]
        for run in results.records
        if run["solver"] not in RIVALS and not run["empty_cache"] and "run_time" in run
    ]
    yield at_most(
        "Longest overrun of a time limit, from the command's start to its end",
        max(overruns, default=None),
        1,
        "{:.2f} s",
    )


def compiling(results: Results) -> Iterator[Target]:
    cold, tiny = (
        next((run for run in results.runs(shop, empty_cache=True) if "error" not in run), None)
        for shop in (trials.COMPILED_ON, trials.TINY_SHOP)
    )
    yield at_most(
        "Compiling: the first run's extra time", cold and cold["wall"] - cold["warm_wall"], 30, "{:.1f} s"
    )
    yield count_of(
        "Compiling is announced, and happens once", [cold and cold["compiled"] and not cold["compiled_again"]]
    )
    yield count_of("A tiny problem needs no compiling", [tiny and not tiny["compiled"]])


def _no_worse(results: Results, what: str, prefix: str, baseline: str) -> Target:
    """`auto` on the suite's shops under `prefix`, against the baseline engine on the plain ones."""
    sides = [(results.runs(prefix + shop), results.runs(shop, baseline)) for shop in results.suite]
    ratios = _ratios([(_shared_mean(ours, base), _shared_mean(base, ours)) for ours, base in sides])
    return at_most(what, _geometric(ratios), 1.01, "{:.3f}", len(ratios) == len(results.suite))


def _shared_mean(runs: list[dict], others: list[dict]) -> float | None:
    """The mean cost over the seeds that both sides ran."""
    seeds = {run["seed"] for run in others}
    return mean(cost_of(run) for run in runs if run["seed"] in seeds)


def _best_rival(results: Results, shop: str) -> float | None:
    return both(min, *(results.rival_cost(shop, rival) for rival in RIVALS))


def _worst(results: Results, shop: str, key: str) -> float | None:
    """Over the runs of the command. Shorter runs call Python, and are not watched from outside."""
    runs = [run for run in results.runs(shop, seconds=None) if run["seconds"] >= SHORT]
    return max((cost_of(run, key) for run in runs), default=None)


def _ratios(pairs: list[tuple[float | None, float | None]]) -> list[float]:
    return [ours / base for ours, base in pairs if ours is not None and base is not None]


def _geometric(ratios: list[float]) -> float | None:
    return exp(fmean(map(log, ratios))) if ratios else None


ALL = (costs, public, bounds, rules, speed, compiling)
