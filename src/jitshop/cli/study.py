"""``jitshop study``"""

from math import inf
from pathlib import Path
from typing import Annotated

import typer

from jitshop.cli.arguments import option
from jitshop.cli.terminal import say, tell
from jitshop.model.errors import InputError

MOST_INSTANCES = 1_000


def study(
    output: Annotated[
        Path,
        option("FOLDER", "For the results, study by default. One that exists is resumed.", "-o", "--output"),
    ] = Path("study"),
    engines: Annotated[
        list[str] | None, option("NAME", "May be repeated; auto and milp by default.", "--engine")
    ] = None,
    formulations: Annotated[
        list[str] | None,
        option("NAME", "For milp: default, paper or printed. May be repeated.", "--formulation"),
    ] = None,
    grid: Annotated[str, option("NAME", "paper (the default), or the harder congested.")] = "paper",
    instances: Annotated[int, option("N", "In each cell; 5 by default.")] = 5,
    time_limit: Annotated[float, option("SECONDS", "For each run; 60 by default.")] = 60,
) -> None:
    """Run the paper's experiment, and make its Table 1 and Figure 1."""
    from jitshop.cli.run_progress import run_progress
    from jitshop.formats import disk
    from jitshop.study.paper.experiment import grid_named, run_study, solvers_named
    from jitshop.study.paper.figure import figure_png
    from jitshop.study.paper.tables import tables
    from jitshop.study.runs import FAILED

    chosen, solvers = grid_named(grid), solvers_named(engines or ["auto", "milp"], formulations or [])
    if not 1 <= instances <= MOST_INSTANCES:
        raise InputError(f"--instances is {instances}. Give a number from 1 to {MOST_INSTANCES:,}.")
    if not 0 < time_limit < inf:
        raise InputError(f"--time-limit is {time_limit:g}. Give a number above 0.")
    runs, table, figure = (
        output / f"{chosen.name}-{name}" for name in ("runs.csv", "table.md", "figure.png")
    )
    with disk.naming(output):
        if output.is_file():
            raise InputError("this is a file. Name a folder for the results.")
        output.mkdir(parents=True, exist_ok=True)
    for path in (runs, table, figure):
        with disk.naming(path):
            disk.check_writable(path)

    with run_progress() as on_progress:
        findings = run_study(
            chosen, solvers, runs, time_limit=time_limit, instances=instances, on_progress=on_progress
        )
    text = tables(findings)
    say(text)
    for path, content in ((table, f"{text}\n".encode()), (figure, figure_png([findings]))):
        with disk.naming(path):
            disk.write_bytes(path, content)
    tell(f"Wrote {runs}, {table} and {figure}")
    if any(row["status"] == FAILED for solver in solvers for row in findings.all_rows(solver)):
        raise typer.Exit(1)
