import json
import shutil
from pathlib import Path

import pytest

import jitshop
from jitshop.cli.app import run

SAVED = Path(__file__).parents[1] / "formats" / "saved"


@pytest.fixture(autouse=True)
def saved_files(tmp_path, monkeypatch):
    shutil.copytree(SAVED, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def edit_schedule(change):
    plan = json.loads(Path("plan.json").read_bytes())
    Path("plan.json").write_text(json.dumps({"cost": 0, "schedule": change(plan["schedule"])}))


def test_check_works_out_the_cost_itself(capsys):
    edit_schedule(lambda schedule: schedule)
    assert run(["check", "problem.json", "plan.json"]) == 0
    assert "valid: it keeps every rule. Its cost is 0.666666" in capsys.readouterr().out


def test_check_lists_every_broken_rule_and_report_refuses_the_plan(capsys):
    edit_schedule(lambda schedule: [schedule[0] | {"machine": "Oven"}, schedule[1]])
    assert run(["check", "problem.json", "plan.json"]) == 1
    assert capsys.readouterr().out.splitlines() == [
        "The plan is not valid: 2 broken rules.",
        '  Job "Müller", stage "Cut" cannot run on "Oven".',
        '  Job "007", stage "Bake" is not planned.',
    ]
    assert run(["report", "problem.json", "plan.json", "-o", "plan.html"]) == 2
    assert not Path("plan.html").exists()


def test_check_without_a_plan_and_with_its_files_swapped(capsys):
    edit_schedule(lambda schedule: None)
    assert run(["check", "problem.json", "plan.json"]) == 1
    assert run(["check", "plan.json", "problem.json"]) == 2
    assert "a plan, not a problem" in capsys.readouterr().err


def test_report_writes_a_workbook_that_check_accepts(capsys):
    assert run(["report", "problem.json", "plan.json", "-o", "plan.xlsx"]) == 0
    out = capsys.readouterr().out
    assert "Optimal plan" in out
    assert "0.333333 hours late" in out
    assert run(["check", "problem.json", "plan.xlsx"]) == 0


def test_convert_loses_nothing():
    assert run(["convert", "problem.json", "shop.xlsx"]) == 0
    assert run(["convert", "shop.xlsx", "back.json"]) == 0
    assert jitshop.read("back.json") == jitshop.read("problem.json")


@pytest.mark.parametrize("target", ["shop.csv", "shop.html", "problem.json"])
def test_convert_refuses_what_would_lose_something(target):
    assert run(["convert", "problem.json", target]) == 2
    assert not list(Path().glob("shop*"))
    assert Path("problem.json").read_bytes() == (SAVED / "problem.json").read_bytes()


def test_table_options_reach_the_reader():
    Path("orders.csv").write_text("job,due,Cut,Pallets\nA,7/11/2026 08:00,2,9\n")
    options = "--date-order dmy --ignore-column Pallets --time-unit hours --start 2026-11-06T08:00"
    assert run(["convert", "orders.csv", "shop.json", *options.split()]) == 0
    problem = jitshop.read("shop.json")
    assert (problem.stages, problem.jobs[0].due) == (("Cut",), 24)
