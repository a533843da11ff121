"""Print the recorded runs as Markdown tables, with each figure beside its target."""

import argparse
import re
from collections.abc import Iterator, Sequence
from operator import truediv
from pathlib import Path
from statistics import fmean

import targets
import trials
from results import Results, both, bound_of, cost_of, gap_of, mean, name, shown, table
from trials import RIVALS

VERDICTS = {True: "yes", False: "**no**", None: "runs missing"}
FAULT = re.compile("^(Fault|The engine)")
Rows = Iterator[Sequence[str]]


def target_rows(results: Results) -> Rows:
    for group in targets.ALL:
        for what, figure, target, met in group(results):
            yield what, figure, target, VERDICTS[met]


def suite_rows(results: Results) -> Rows:
    for shop in results.suite:
        costs = sorted(map(cost_of, results.runs(shop)))
        others = [results.cost(shop, seconds=1), *(results.rival_cost(shop, rival) for rival in RIVALS)]
        if costs or any(other is not None for other in others):
            ratio = shown(both(truediv, results.cost(shop), results.best_known(shop)), "{:.3f}")
            each_seed = " / ".join(map(shown, costs))
            yield name(shop), shown(results.best_known(shop)), each_seed, ratio, *map(shown, others)


def bound_rows(results: Results) -> Rows:
    for shop in results.larger:
        ours, theirs = results.runs(shop, seconds=30), results.runs(shop, "rival-cpsat", 30)
        if ours or theirs:
            reference = shown(float(results.reference[shop]["lower_bound"]))
            yield name(shop), reference, *_cost_bound_and_gap(ours), *_cost_bound_and_gap(theirs)


def _cost_bound_and_gap(runs: list[dict]) -> tuple[str, str, str]:
    cost, bound, gap = (mean(map(figure, runs)) for figure in (cost_of, bound_of, gap_of))
    return shown(cost), shown(bound), shown(gap, "{:.1%}")


def proof_rows(results: Results) -> Rows:
    for shop in results.small:
        sides = [results.runs(shop, solver, 60) for solver in ("auto", "rival-cpsat")]
        if any(sides):
            yield name(shop), *("; ".join(map(_proof, runs)) for runs in sides)


def _proof(run: dict) -> str:
    if run.get("status") == "optimal":
        return f"{shown(run['cost'])}, proven in {run['run_time']:.1f} s"
    return f"{shown(cost_of(run))}, bound {shown(bound_of(run))}"


def public_rows(results: Results) -> Rows:
    by_folder: dict[str, list[str]] = {}
    for shop in filter(results.runs, results.public):
        by_folder.setdefault(Path(shop).parent.name, []).append(shop)
    for folder, shops in by_folder.items():
        gaps = [gap for shop in shops for gap in targets.public_gaps(results, shop)]
        proven = sum(run.get("status") == "optimal" for shop in shops for run in results.runs(shop))
        matched = sum(gap <= targets.ROUNDING for gap in gaps)
        beaten = sum(gap < -targets.ROUNDING for gap in gaps)
        counts = map(str, (len(shops), len(gaps), matched, beaten, proven))
        yield folder, *counts, shown(fmean(max(0, gap) for gap in gaps), "{:.2%}")


def loss_rows(results: Results) -> Rows:
    for shop in results.public:
        gaps = targets.public_gaps(results, shop)
        if any(gap > targets.ROUNDING for gap in gaps):
            costs = " / ".join(shown(cost, "{:,.10g}") for cost in sorted(map(cost_of, results.runs(shop))))
            best = shown(results.best_known(shop), "{:,.10g}")
            yield (
                shop.removeprefix("public/"),
                best,
                costs,
                shown(fmean(max(0, gap) for gap in gaps), "{:.2%}"),
            )


def scale_rows(results: Results) -> Rows:
    planted = [shop for _, shop in sorted((trials.PLANTED | trials.PLANTED_BETWEEN).items())]
    for shop in [*planted, trials.THOUSAND_JOBS, trials.CALENDAR_SHOP, trials.DEADLINE_SHOP]:
        if runs := results.runs(shop, seconds=None):
            limit = max(run["seconds"] for run in runs)
            runs = results.runs(shop, seconds=limit)
            first_plan, wall, memory = (
                max(cost_of(run, key) for run in runs) for key in ("first_plan", "wall", "memory_mb")
            )
            times = (shown(first_plan, "{:.2f} s"), f"{limit} s", f"{wall:.1f} s")
            yield name(shop), *times, f"{memory:,.0f} MB", shown(results.cost(shop, seconds=limit))


def failure_rows(results: Results) -> Rows:
    for run in results.records:
        for text in filter(None, [run.get("error"), *filter(FAULT.search, run.get("notices", ()))]):
            yield run["shop"], run["solver"], " ".join(text.replace("|", " ").split())


TABLES = (
    ("Targets", "Measure|Figure|Target|Met", target_rows),
    (
        "Costs on the suite",
        "Shop|Best known|10 s, each seed|Mean / best known|1 s|CP-SAT, 10 s|PyJobShop, 10 s",
        suite_rows,
    ),
    ("Bounds at 30 s", "Shop|Reference bound|Cost|Bound|Gap|CP-SAT's cost|Its bound|Its gap", bound_rows),
    ("Proofs within 60 s", "Shop|jitshop|CP-SAT", proof_rows),
    ("Published instances at 10 s", "Set|Files|Runs|Matched or beaten|Beaten|Proven|Mean gap", public_rows),
    ("Published instances that we lose on", "File|Best known|Each seed|Mean gap", loss_rows),
    ("Large shops", "Shop|First plan|Time limit|Whole command|Peak memory|Cost", scale_rows),
    ("Errors and faults", "Shop|Solver|Message", failure_rows),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path, help="the folder that holds suite/ and public/")
    parser.add_argument("output", type=Path, help="the folder that run.py wrote to")
    parser.add_argument("--plot", type=Path, help="also draw cost against time into this file")
    options = parser.parse_args()
    results = Results(options.shared, options.output)
    if not results.records:
        parser.error(f"{options.output} holds no results. Make some with run.py.")
    for key in ("setting", "commit", "seed"):
        print(f"- {key.title()}: {', '.join(dict.fromkeys(str(run[key]) for run in results.records))}")
    print(f"- Workers: {trials.WORKERS}")
    if (scale := results.records[0]["scale"]) != 1:
        print(f"- **Time limits were multiplied by {scale}: these figures mean nothing.**")
    for title, header, rows in TABLES:
        if text := table(header.split("|"), rows(results)):
            print(f"\n## {title}\n\n{text}")
    if options.plot:
        from cost_plot import draw

        draw(results, options.plot)


if __name__ == "__main__":
    main()
