import csv
import json
import tempfile
import time
from datetime import datetime
from pathlib import Path

import pytest

import jitshop
from jitshop import Job, Operation, Problem, Result
from jitshop.cli import solving
from jitshop.cli.app import run
from jitshop.cli.lifetime import Lifetime
from jitshop.formats import disk, outputs

CASES = Path(__file__).parents[1] / "cases"
EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text().splitlines()))
NAMED = {
    "deadline-too-near.json": ["A"],
    "deadlines-collide.json": ["A", "B"],
    "stage-listed-twice.json": ["A", "Saw"],
    "order-runs-in-a-circle.json": ["A", "Saw", "Drill"],
    "job-without-work.json": ["B"],
}


@pytest.fixture
def solve(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        status = run(["solve", *map(str, arguments), "--workers", "1"])
        return status, *capsys.readouterr()

    return command


@pytest.fixture
def solver(monkeypatch):
    """Stands in for the engines: it finds nothing, and keeps the options that it was given."""
    given = {}

    def find_nothing(problem, **options):
        given.update(options)
        return Result(problem, "unknown")

    monkeypatch.setattr(solving, "_solver", lambda cluster: find_nothing)
    return given


def saw_shop(path, **due_and_weight):
    jobs = [
        Job(name, [Operation("Cut", {"Saw": 4})], due=due, tardiness_weight=weight, earliness_weight=9)
        for name, (due, weight) in due_and_weight.items()
    ]
    jitshop.write(Problem(jobs), path)
    return path


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_cases(solve, case):
    status, out, err = solve(CASES / case["file"], "--json", "--time-limit", 60)
    if case["expected"] == "bad input":
        assert (status, out) == (2, "")
        assert case["file"] in err
    elif case["expected"] == "no plan":
        assert (status, json.loads(out)["status"], json.loads(out)["cost"]) == (1, "infeasible", None)
        assert "proven" in err
        assert '"C"' not in err
    else:
        plan = json.loads(out)
        assert (status, plan["status"], plan["cost"]) == (0, "optimal", float(case["expected"]))
        assert jitshop.check(jitshop.read(CASES / case["file"]), plan["schedule"])
    for name in NAMED.get(case["file"], []):
        assert f'"{name}"' in err


def test_the_table_lists_the_costliest_job_first(solve):
    # All are due at 4 and take 4, so they run by weight: B ends 4 late at 2, and C 8 late at 1.5.
    status, out, err = solve(saw_shop("shop.json", A=(4, 5), B=(4, 2), C=(4, 1.5)))
    rows = [line.split() for line in out.splitlines() if line[:2] in ("A ", "B ", "C ")]
    assert status == 0
    assert out.startswith("Optimal plan: cost 20, lower bound 20")
    assert rows == [
        ["C", "4", "12", "8", "late", "12"],
        ["B", "4", "8", "4", "late", "8"],
        ["A", "4", "4", "-", "0"],
    ]
    assert "Why jobs miss" in out
    assert err.startswith("Read shop.json: 3 jobs, 1 stage, 1 machine; no time unit.\n")
    assert "\r" not in err


def test_names_are_neither_markup_nor_escapes(solve):
    names = {"[/bold]:smile:": (4, 1), "\x1b[2Jx\ny": (4, 2), "\u202eZ": (4, 3)}
    _, out, err = solve(saw_shop("shop.json", **names))
    assert "[/bold]:smile:" in out
    assert r"\x1b[2Jx\ny" in out
    assert not {"\x1b", "\u202e"} & set(out + err)


def test_every_output_is_written(solve):
    shop = saw_shop("shop.json", A=(4, 1), B=(4, 2))
    assert solve(shop, "-o", "plan.json", "-o", "plan.CSV", "-o", "plan.html")[0] == 0
    assert [jitshop.read_plan(name, jitshop.read(shop)).cost for name in ("plan.json", "plan.CSV")] == [4, 4]
    assert "<html" in Path("plan.html").read_text("utf-8")


def test_a_replan_says_what_moved(solve):
    solve(saw_shop("old.json", A=(10, 1)), "-o", "plan.json")
    assert "Nothing moved." in solve("old.json", "--from", "plan.json")[1]
    # B is dearer and takes A's place from 6 to 10.
    status, out, _ = solve(saw_shop("new.json", A=(10, 1), B=(10, 5)), "--from", "plan.json", "--now", 1)
    assert status == 0
    assert 'Job "A", stage "Cut" moved from "Saw" at 6 to "Saw" at 10.' in out
    assert 'Job "B", stage "Cut" is new, on "Saw" at 6.' in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "plan.docx"], "End the name with one of .json"),
        (["-o", "nowhere/plan.json"], "does not exist"),
        (["-o", "./shop.json"], "never overwritten"),
        (["-o", "link.json"], "never overwritten"),
        (["--from", "old.json", "-o", "old.json"], "never overwritten"),
        (["--from", "old.json"], "no schedule"),
        (["--from", "shop.json"], "not a plan"),
        (["--time-limit", "nan"], "above 0"),
        (["--time-limit", "-1"], "above 0"),
        (["--time-limit", "soon"], "--time-limit"),
        (["--input-format", "jsn"], 'Did you mean "json"'),
    ],
)
def test_bad_usage_is_refused_before_the_solve(solve, solver, arguments, message):
    saw_shop("shop.json", A=(4, 1))
    Path("link.json").symlink_to("shop.json")
    Path("old.json").write_text('{"schedule": null}')
    status, out, err = solve("shop.json", *arguments)
    assert (status, out, solver) == (2, "", {})
    assert message in err


@pytest.mark.parametrize("arguments", [["--engine", "serach"], ["--now", "noon"], ["--work-limit", "-1"]])
def test_options_that_the_solver_refuses(solve, arguments):
    status, out, err = solve(saw_shop("shop.json", A=(4, 1)), *arguments)
    assert (status, out) == (2, "")
    assert arguments[1] in err


def test_nothing_found_is_no_proof_and_spoils_no_workbook(solve, solver):
    Path("plan.xlsx").write_text("yesterday")
    status, out, _ = solve(saw_shop("shop.json", A=(4, 1)), "-o", "plan.xlsx", "-o", "plan.json")
    assert status == 1
    assert "does not prove" in out
    assert Path("plan.xlsx").read_text() == "yesterday"
    assert json.loads(Path("plan.json").read_bytes())["status"] == "unknown"


def test_the_time_limit_counts_from_the_start_of_the_command(solver, tmp_path):
    lifetime = Lifetime()
    lifetime.began = time.monotonic() - 400
    run(["solve", str(saw_shop(tmp_path / "shop.json", A=(4, 1))), "--time-limit", "1000"], lifetime)
    assert 500 < solver["time_limit"] <= 600
    assert solver["stop"] is lifetime.stop


def test_every_kind_of_output_has_time_set_aside():
    assert solving.WRITING_SECONDS.keys() == set(outputs.PLAN_EXTENSIONS)


def test_a_work_limit_lifts_the_default_time_limit(solve, solver):
    solve(saw_shop("shop.json", A=(4, 1)), "--work-limit", 2)
    assert (solver["time_limit"], solver["work_limit"]) == (None, 2)


def test_the_plan_outlives_a_file_that_is_locked(solve, monkeypatch, tmp_path):
    def locked(path, data):
        raise PermissionError

    shop = saw_shop("shop.json", A=(4, 1))
    monkeypatch.setattr(disk, "write_bytes", locked)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    status, _, err = solve(shop, "-o", "plan.json")
    [rescued] = tmp_path.glob("jitshop-plan-*.json")
    assert status == 2
    assert str(rescued) in err
    assert jitshop.read_plan(rescued, jitshop.read(shop)).cost == 0


def test_now_takes_dates_as_tables_spell_them(solve, solver):
    Path("shop.csv").write_text("Start,2027-05-03 08:00\njob,due,Cut (h)\nA,2027-05-07,2")
    for text in ("4.5.2027 09:00", "4 May 2027 9 AM", "2027-05-04T09:00"):
        solve("shop.csv", "--now", text)
        assert solver.pop("now") == datetime(2027, 5, 4, 9)
    solve("shop.csv", "--now", "2.5")
    assert solver.pop("now") == "2.5"
    for text in ("tomorrow", "4/5/2027", "31.2.2027"):
        status, _, err = solve("shop.csv", "--now", text)
        assert status == 2
        assert "Write it as 2027-05-03T08:00" in err
