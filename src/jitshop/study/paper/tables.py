"""A study's findings as Markdown tables."""

from collections.abc import Iterable, Sequence
from statistics import mean

from jitshop.study.paper.experiment import PAPER_GRID, Findings, Solver
from jitshop.study.paper.published import TABLE_1, Cell, printed_size
from jitshop.study.runs import Row


def tables(findings: Findings) -> str:
    if findings.grid != PAPER_GRID:
        return f"The congested grid. {_times(findings)}"
    return (
        "Table 1, sizes: the paper's figures beside the printed model, built with U = 5n/m and counted.\n\n"
        f"{_sizes(findings.grid.cells)}\n\n"
        f"Table 1, times. The paper's are CPLEX 10.1 on other hardware. {_times(findings)}"
    )


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Padded, so that it also reads in a terminal."""
    texts = [list(header), *([str(value) for value in row] for row in rows)]
    widths = [max(3, *map(len, column)) for column in zip(*texts, strict=True)]
    texts.insert(1, ["-" * (width - 1) + ":" for width in widths])
    return "\n".join(f"| {' | '.join(map(str.rjust, row, widths))} |" for row in texts)


def _sizes(cells: Iterable[Cell]) -> str:
    rows = []
    for cell in cells:
        constraints, binaries = printed_size(cell)
        published = TABLE_1.get(cell, ("", ""))
        rows.append([*cell, published[0], f"{constraints:g}", published[1], f"{binaries:g}"])
    return markdown([*Cell._fields, "Paper's ANOC", "Constraints", "Paper's ANOB", "Binaries"], rows)


def _times(findings: Findings) -> str:
    rows = [_columns(findings, cell) for cell in findings.grid.cells]
    return (
        "Means over each cell's instances. A size is constraints / binaries, as solved. Runs without a proof "
        f"are counted in brackets, and one that was cut off counts as {findings.time_limit:g} s.\n\n"
        + markdown(list(rows[0]), [list(row.values()) for row in rows])
    )


def _columns(findings: Findings, cell: Cell) -> dict[str, object]:
    runs = [row for by_cell in findings.rows.values() for row in by_cell[cell]]
    optima = {row["problem"]: float(row["cost"]) for row in runs if row["status"] == "optimal"}
    instances = len({row["problem"] for row in runs})
    columns: dict[str, object] = {
        **cell._asdict(),
        "Optimum 0": f"{[*optima.values()].count(0)} of {instances}",
    }
    if findings.grid == PAPER_GRID:
        published = TABLE_1.get(cell)
        columns["Paper, s"] = f"{'>' * published.gave_up}{published.seconds}" if published else ""
    for solver, by_cell in findings.rows.items():
        columns |= _solver_columns(findings, solver, by_cell[cell])
    return columns


def _solver_columns(findings: Findings, solver: Solver, rows: Sequence[Row]) -> dict[str, str]:
    unproven = sum(row["status"] != "optimal" for row in rows)
    time = {f"{solver}, s": f"{mean(map(findings.seconds, rows)):.3f}" + f" ({unproven})" * bool(unproven)}
    if solver.formulation is None:
        return time
    sizes = (mean(int(row[count]) for row in rows) for count in ("constraints", "binaries"))
    return {f"{solver}, size": " / ".join(f"{size:.0f}" for size in sizes), **time}
