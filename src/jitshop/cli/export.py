"""``jitshop export``"""

from pathlib import Path
from typing import Annotated

from jitshop.cli.arguments import ProblemFile, option
from jitshop.cli.reading import Read
from jitshop.cli.terminal import tell


def export(
    file: ProblemFile,
    *,
    read: Read,
    output: Annotated[Path, option("FILE", "An .lp or .mps file.", "-o", "--output")],
    formulation: Annotated[str | None, option("NAME", "default, paper or printed.")] = None,
    horizon: Annotated[str | None, option("TIME", "The model's horizon; a safe one by default.")] = None,
) -> None:
    """Write a problem's MILP for CPLEX, Gurobi, SCIP or HiGHS."""
    from jitshop.cli.writing import check_output
    from jitshop.engines.milp.export import export as write_model

    check_output(output, [file])
    problem = read(file)
    for notice in problem.notices:
        tell(notice)
    write_model(problem, output, formulation=formulation, horizon=horizon, on_notice=tell)
    tell(f"Wrote {output}")
