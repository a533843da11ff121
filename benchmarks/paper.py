"""The paper's experiment against its targets. Usage: python benchmarks/paper.py [--limit 10] [--instances 1]

Prints Markdown, and writes the figure. With --update it also replaces the measured part of docs/paper.md.
"""

import argparse
import os
import platform
import tempfile
import time
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean

import jitshop
from jitshop.cli.run_progress import run_progress
from jitshop.study.paper.experiment import CONGESTED_GRID, INSTANCES, PAPER_GRID, Solver, run_study
from jitshop.study.paper.figure import figure_png
from jitshop.study.paper.published import TABLE_1, printed_size
from jitshop.study.paper.tables import markdown, tables

DOCS = Path(__file__).parents[1] / "docs"
BEGIN, END = "<!-- measured: begin -->", "<!-- measured: end -->"
AUTO, DEFAULT, PAPER = Solver("auto"), Solver("milp", "default"), Solver("milp", "paper")


def warm_auto():
    """The results of all 100 instances in this process, and their wall time together."""
    jitshop.solve(jitshop.generate("tight", jobs=30, stages=3, machines=2), time_limit=1)
    problems = [PAPER_GRID.problem(cell, each + 1) for cell in PAPER_GRID.cells for each in range(INSTANCES)]
    began = time.perf_counter()
    results = [jitshop.solve(problem) for problem in problems]
    return results, time.perf_counter() - began


def studies(limit, instances):
    """The paper's own model is slow, so it gets only `instances` in each cell, as the congested grid does."""
    with tempfile.TemporaryDirectory() as folder, run_progress() as on_progress:

        def study(grid, solvers, count):
            path = Path(folder, f"{grid.name}.csv")
            return run_study(grid, solvers, path, time_limit=limit, instances=count, on_progress=on_progress)

        quick = study(PAPER_GRID, [AUTO, DEFAULT], INSTANCES)
        slow = study(PAPER_GRID, [PAPER], instances)
        congested = study(CONGESTED_GRID, [AUTO, DEFAULT, PAPER], instances)
    return replace(quick, rows=quick.rows | slow.rows), congested


def proven(rows):
    return sum(row["status"] == "optimal" for row in rows)


def contradictions(findings):
    """Instances on which one solver's bound is above another's cost."""
    costs, bounds = {}, {}
    for row in (row for solver in findings.rows for row in findings.all_rows(solver)):
        costs.setdefault(row["problem"], []).append(float(row["cost"] or "inf"))
        bounds.setdefault(row["problem"], []).append(float(row["lower_bound"] or 0))
    return sum(max(bounds[name]) > min(costs[name]) for name in costs)


def targets(results, together, loose, congested):
    equal = sum(printed_size(cell)[1] == row.binaries for cell, row in TABLE_1.items())
    optimal, free = sum(each.status == "optimal" for each in results), sum(each.cost == 0 for each in results)
    default = loose.all_rows(DEFAULT)
    fast, slow = congested.all_rows(DEFAULT), congested.all_rows(PAPER)
    fast_mean, slow_mean = (geometric_mean(map(congested.seconds, rows)) for rows in (fast, slow))
    rows = [
        ("Rows of Table 1 whose ANOB equals the counted binaries", "15", equal),
        ("Instances of the paper's grid with optimum 0", "", f"{free} of {len(results)}"),
        ("Proven by auto, in one warm process", "100 in 10 s", f"{optimal} in {together:.2f} s"),
        (
            "Proven by the default MILP, and its longest run",
            "100, 60 s",
            f"{proven(default)}, {max(map(loose.seconds, default)):.2f} s",
        ),
        (
            "Congested, default: proven, geometric mean",
            "",
            f"{proven(fast)} of {len(fast)}, {fast_mean:.3f} s",
        ),
        ("Congested, paper: proven, geometric mean", "", f"{proven(slow)} of {len(slow)}, {slow_mean:.3f} s"),
        ("Congested: paper's time / default's time", "at least 10", f"{slow_mean / fast_mean:.0f}"),
        (
            "Instances on which solvers contradict each other",
            "0",
            sum(map(contradictions, (loose, congested))),
        ),
    ]
    return markdown(["Figure", "Target", "Measured"], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=10, help="seconds for each run")
    parser.add_argument("--instances", type=int, default=1, help="in a cell, for the slow comparisons")
    parser.add_argument("--figure", type=Path, default=DOCS / "images" / "figure-1.png")
    parser.add_argument("--update", action="store_true", help="write the tables into docs/paper.md")
    arguments = parser.parse_args()

    results, together = warm_auto()
    loose, congested = studies(arguments.limit, arguments.instances)
    setting = (
        f"Measured by `python benchmarks/paper.py` on {os.cpu_count()} cores ({platform.machine()}, "
        f"{platform.system()}) with highspy {version('highspy')}. HiGHS has one thread, and times include "
        f"building the model. A run that is cut off counts as its limit of {arguments.limit:g} s, which "
        f"flatters it. Each cell of the paper's grid has {INSTANCES} instances. `milp paper` runs the first "
        f"{arguments.instances} of them, and each congested cell has {arguments.instances}."
    )
    text = "\n\n".join(
        [setting, targets(results, together, loose, congested), tables(loose), tables(congested)]
    )
    print(text)
    arguments.figure.parent.mkdir(parents=True, exist_ok=True)
    arguments.figure.write_bytes(figure_png([loose, congested]))
    if arguments.update:
        page = (DOCS / "paper.md").read_text()
        before, after = page[: page.index(BEGIN)], page[page.index(END) :]
        (DOCS / "paper.md").write_text(f"{before}{BEGIN}\n\n{text}\n\n{after}")


if __name__ == "__main__":
    main()
