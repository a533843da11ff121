import csv
from math import floor

import pytest

import jitshop
from jitshop.cli.app import run
from jitshop.study.paper import experiment
from jitshop.study.paper.experiment import PAPER_GRID, Findings, Solver
from jitshop.study.paper.published import TABLE_1, Cell, printed_size
from jitshop.study.paper.tables import tables


def test_the_grid_has_the_papers_20_cells():
    assert len(set(PAPER_GRID.cells)) == 20
    assert len(TABLE_1) == 15
    assert set(TABLE_1) < set(PAPER_GRID.cells)


@pytest.mark.parametrize("cell", TABLE_1)
def test_counted_binaries_equal_the_papers(cell):
    assert printed_size(cell)[1] == TABLE_1[cell].binaries


@pytest.mark.parametrize("cell", TABLE_1)
def test_both_constraint_counts_follow_the_formulas_in_the_docs(cell):
    S, n, m = cell
    U, options = 5 * n / m, S * n * m
    shared = S * m * U + n * U + n
    assert TABLE_1[cell].constraints == floor(shared + options * U + 7 * options + 2 * S * n + S * m)
    assert printed_size(cell)[0] == shared + 2 * options * U + 6 * options + S * n + options * (S * m - 1)


@pytest.mark.parametrize("cell", [Cell(4, 4, 1), Cell(4, 4, 2), Cell(5, 5, 2)])
def test_the_default_milp_proves_what_the_paper_gave_up_on(cell):
    assert jitshop.solve(PAPER_GRID.problem(cell, 1), engine="milp", time_limit=120).status == "optimal"


def test_a_run_that_was_cut_off_counts_as_the_limit_and_is_marked():
    cell = Cell(2, 3, 1)
    rows = [
        {"problem": "a", "status": "optimal", "cost": "0", "seconds": "1"},
        {"problem": "b", "status": "feasible", "cost": "0", "seconds": "5.3"},
    ]
    grid = experiment.CONGESTED_GRID._replace(cells=(cell,))
    last_line = tables(Findings(grid, 5, {Solver("cpsat"): {cell: rows}})).splitlines()[-1]
    assert [text.strip() for text in last_line.split("|")[1:-1]] == ["2", "3", "1", "1 of 2", "3.000 (1)"]


def test_the_command_writes_its_files_and_resumes(tmp_path, capsys):
    def rows():
        with (tmp_path / "paper-runs.csv").open(encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))

    command = ["study", "-o", str(tmp_path), "--engine", "milp", "--instances", "1"]
    assert run(command) == 0
    first = rows()
    assert [row["status"] for row in first] == ["optimal"] * 20
    assert all(int(row["binaries"]) > 0 for row in first)
    assert capsys.readouterr().out == (tmp_path / "paper-table.md").read_text()
    assert (tmp_path / "paper-figure.png").read_bytes().startswith(b"\x89PNG")

    lines = (tmp_path / "paper-runs.csv").read_bytes().splitlines(keepends=True)
    (tmp_path / "paper-runs.csv").write_bytes(b"".join(lines[:-2]))
    assert run(command) == 0
    assert "18 of 20 runs are recorded already" in capsys.readouterr().err
    assert rows()[:18] == first[:18]
    assert [row["problem"] for row in rows()] == [row["problem"] for row in first]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--grid", "congsted"], 'Did you mean "congested"'),
        (["--engine", "cplex"], "not an engine"),
        (["--engine", "auto", "--formulation", "paper"], "Add --engine milp"),
        (["--instances", "0"], "--instances"),
        (["--time-limit", "nan"], "--time-limit"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_written(tmp_path, capsys, arguments, words):
    assert run(["study", "-o", str(tmp_path / "out"), *arguments]) == 2
    assert words in capsys.readouterr().err
    assert not any(tmp_path.iterdir())
