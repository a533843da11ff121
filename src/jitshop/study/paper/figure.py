"""Figure 1: solution time against binary variables."""

from collections.abc import Sequence
from io import BytesIO
from statistics import mean

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from jitshop.study.paper.experiment import PAPER_GRID, Findings
from jitshop.study.paper.published import TABLE_1

Point = tuple[float, float, bool]
"""Binaries, seconds, and whether every run ended in a proof."""

STYLES = {
    "auto": ("#009E73", "^"),
    "milp default": ("#0072B2", "o"),
    "milp paper": ("#D55E00", "s"),
    "milp printed": ("#CC79A7", "P"),
    "cpsat": ("#E69F00", "v"),
    "search": ("#56B4E9", "X"),
}
SHORTEST_SHOWN = 0.001
PUBLISHED_ZERO = 0.5
"""The paper gives whole seconds, and a logarithmic axis has no 0."""


def figure_png(panels: Sequence[Findings]) -> bytes:
    figure = Figure(figsize=(1.5 + 5.5 * len(panels), 5.2), layout="constrained")
    for axes, findings in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
        _panel(axes, findings)
    figure.supxlabel(
        "A point is a cell's mean. A hollow one includes runs without a proof.", fontsize="small"
    )
    picture = BytesIO()
    figure.savefig(picture, format="png", dpi=110)
    return picture.getvalue()


def _panel(axes: Axes, findings: Findings) -> None:
    if findings.grid == PAPER_GRID:
        published = [
            (row.binaries, row.seconds or PUBLISHED_ZERO, not row.gave_up) for row in TABLE_1.values()
        ]
        _series(axes, f"published, CPLEX 10.1 (0 s drawn at {PUBLISHED_ZERO})", published, "#444444", "D")
        axes.set(title="The paper's grid", xlabel="Binaries in the paper's model at U = 5n/m (ANOB)")
    else:
        axes.set(title="The congested grid", xlabel="Binaries in the paper's model at its derived horizon")
    binaries = {cell: findings.paper_binaries(cell) for cell in findings.grid.cells}
    for solver, by_cell in findings.rows.items():
        points = [
            (
                binaries[cell],
                max(SHORTEST_SHOWN, mean(map(findings.seconds, rows))),
                all(row["status"] == "optimal" for row in rows),
            )
            for cell, rows in by_cell.items()
        ]
        _series(axes, str(solver), points, *STYLES[str(solver)])
    axes.set(xscale="log", yscale="log", ylabel="Seconds")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
        axis.set_minor_formatter(NullFormatter())
    axes.grid(color="#e5e5e5")
    axes.set_axisbelow(True)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=2, frameon=False, fontsize="small")


def _series(axes: Axes, label: str, points: Sequence[Point], colour: str, marker: str) -> None:
    binaries, seconds, proven = zip(*points, strict=True)
    faces = [colour if each else "none" for each in proven]
    axes.scatter(binaries, seconds, marker=marker, edgecolors=colour, facecolors=faces)
    axes.scatter([], [], marker=marker, color=colour, label=label)
