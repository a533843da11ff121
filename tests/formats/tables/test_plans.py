"""Plans as tables, and edited plans read back."""

import csv
from dataclasses import replace
from datetime import date, datetime

import openpyxl
import pytest
from support.sheets import csv_file, notices_of, xlsx_file

import jitshop
from jitshop import Assignment, Job, Operation, Problem, Result
from jitshop.formats import read_schedule
from jitshop.formats.tables.template import GUIDE, template_bytes, template_problem
from jitshop.model.result import Change
from jitshop.model.schedule import to_slots

PROBLEM = Problem(
    [
        Job("007", [Operation("Cut", {"Saw": 2, "=Laser/2": 1}), Operation("Dry", {"Oven": "1/3"})], due=9),
        Job("=B", [Operation("Cut", {"Saw": 3})], due=1, tardiness_weight=2),
    ],
    start="2026-11-02T08:00",
    time_unit="hours",
)


def at(hour, minute=0):
    return datetime(2026, 11, 2, hour, minute)


PLAN = (
    Assignment("007", "Cut", "Saw", at(11), at(13)),
    Assignment("007", "Dry", "Oven", at(16, 40), at(17)),
    Assignment("=B", "Cut", "Saw", at(8), at(11)),
)


def result_of(problem, plan):
    verdict = jitshop.check(problem, plan)
    assert verdict.valid
    return Result(problem, "feasible", verdict.cost, 0, to_slots(problem, plan), verdict.jobs)


@pytest.fixture
def workbook(tmp_path):
    jitshop.write(result_of(PROBLEM, PLAN), tmp_path / "plan.xlsx")
    return tmp_path / "plan.xlsx"


def edited(path, **changes):
    book = openpyxl.load_workbook(path)
    for sheet, cells in changes.items():
        if cells is None:
            del book[sheet]
        for address, value in (cells or {}).items():
            book[sheet][address] = value
    book.save(path)
    return set(read_schedule(path, PROBLEM))


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_a_plan_comes_back(tmp_path, suffix):
    undated = Problem(PROBLEM.jobs)
    for problem in (PROBLEM, undated):
        result = result_of(problem, to_slots(PROBLEM, PLAN))
        jitshop.write(result, tmp_path / f"plan{suffix}")
        assert jitshop.read_plan(tmp_path / f"plan{suffix}", problem).slots == result.slots


def test_the_workbook(workbook):
    book = openpyxl.load_workbook(workbook)
    assert book.sheetnames == ["Summary", "Jobs", "Schedule", "Saw", "=Laser 2", "Oven"]
    summary = dict(book["Summary"].values)
    # B ends at hour 3, 2 hours late, at weight 2.
    assert (summary["Cost"], summary["Jobs on time"], summary["Jobs late"]) == (4, 1, 1)
    header, _, late = book["Jobs"].values
    late = dict(zip(header, late, strict=True))
    assert (late["Job"], late["Finish"], late["Late by (hours)"]) == ("=B", at(11), 2)
    assert late["Why"] == jitshop.explain(result_of(PROBLEM, PLAN)).jobs["=B"].why != ""
    assert [row[3] for row in book["Saw"].values] == ["Start", at(8), at(11)]
    for sheet in book.worksheets[1:]:
        assert sheet.freeze_panes == "B2"
        assert sheet.auto_filter.ref
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert book["Schedule"].column_dimensions["D"].width > len("Mon 2026-11-02 08:00")


def test_the_csv_costs_add_up(tmp_path):
    jitshop.write(result_of(PROBLEM, PLAN), tmp_path / "plan.csv")
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text().splitlines()))
    assert [row["job_cost"] for row in rows] == ["", "0", "4"]


def test_a_replan_lists_its_changes(tmp_path):
    change = Change("007", "Cut", replace(PLAN[0], start=at(12)), PLAN[0])
    jitshop.write(replace(result_of(PROBLEM, PLAN), changes=(change,)), tmp_path / "plan.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Changes"].values)
    assert rows[1] == ("007", "Cut", "moved", "Saw", at(12), "Saw", at(11))
    assert read_schedule(tmp_path / "plan.xlsx", PROBLEM) == PLAN


MOVED = {Assignment("007", "Cut", "=Laser/2", at(12)), *PLAN[1:]}


@pytest.mark.parametrize(("sheet", "row"), [("Schedule", 2), ("Saw", 3)])
def test_an_edit_counts_on_either_sheet(workbook, sheet, row):
    cells = {f"C{row}": "\\u003dLaser/2", f"D{row}": at(12), f"E{row}": None}
    assert edited(workbook, **{sheet: cells}) == MOVED


def test_an_edit_counts_after_the_problems_start_has_moved(workbook):
    edited(workbook, Saw={"D3": at(12), "E3": at(14)})
    later = Problem(PROBLEM.jobs, start="2026-11-02T09:00", time_unit="hours")
    assert Assignment("007", "Cut", "Saw", at(12), at(14)) in read_schedule(workbook, later)


def test_edits_that_disagree_are_refused(workbook):
    with pytest.raises(jitshop.InputError, match=r'sheet "Saw", row 3.*"007"'):
        edited(workbook, Schedule={"D2": at(12)}, Saw={"D3": at(13)})


def test_a_cleared_start_leaves_work_unplanned(workbook):
    assert edited(workbook, Schedule={"D2": None}) == set(PLAN[1:])


@pytest.mark.parametrize("sheet", ["Oven", "Schedule", "Summary"])
def test_a_deleted_sheet_loses_nothing(workbook, sheet):
    assert edited(workbook, **{sheet: None}) == set(PLAN)


def test_a_bad_edit_is_refused_at_its_cell(workbook):
    with pytest.raises(jitshop.InputError, match=r'(?s)"Schedule", cell D2.*"Schedule", cell C3'):
        edited(workbook, Schedule={"D2": "after lunch", "C3": None})


def test_a_csv_plan_that_excel_saved_again(tmp_path):
    path = csv_file(tmp_path, "job;stage;machine;start;end\r\n7;Cut;Saw;11/2/2026 11:00;11/2/2026 13:00\r\n")
    assert read_schedule(path, PROBLEM) == PLAN[:1]


def test_a_csv_plan_that_was_saved_as_a_workbook(tmp_path):
    path = xlsx_file(
        tmp_path, [["job", "stage", "machine", "start", "end"], ["'=B", "Cut", "Saw", at(8), at(11)]]
    )
    assert read_schedule(path, PROBLEM) == PLAN[2:]


def test_a_problem_is_no_plan(tmp_path):
    with pytest.raises(jitshop.InputError, match="no plan here"):
        read_schedule(csv_file(tmp_path, "job,stage,machine,duration\nA,Cut,Saw,1"), PROBLEM)


def test_the_template_explains_every_column_and_reads_back(tmp_path):
    today = date(2026, 11, 4)
    (tmp_path / "shop.xlsx").write_bytes(template_bytes(today))
    assert jitshop.read(tmp_path / "shop.xlsx") == template_problem(today)
    assert "Ignored" not in notices_of(tmp_path / "shop.xlsx")
    book = openpyxl.load_workbook(tmp_path / "shop.xlsx")
    for sheet in ("Jobs", "Operations", "Machines"):
        assert list(next(book[sheet].values)) == list(GUIDE[sheet])


def test_the_template_solves_as_it_is():
    assert jitshop.solve(template_problem(date(2026, 11, 4)), engine="cpsat", workers=1).status == "optimal"


def test_the_template_command_never_replaces_a_file(tmp_path):
    from jitshop.cli.template import template

    template(tmp_path / "shop.xlsx")
    assert len(jitshop.read(tmp_path / "shop.xlsx").jobs) == 3
    for name, words in (("shop.xlsx", "exists"), ("shop.csv", "ends in .xlsx")):
        with pytest.raises(jitshop.InputError, match=words):
            template(tmp_path / name)


def test_a_plan_workbook_given_as_the_problem_is_named_as_a_plan(tmp_path):
    jitshop.write(jitshop.solve(PROBLEM, engine="cpsat", workers=1), tmp_path / "plan.xlsx")
    with pytest.raises(jitshop.InputError, match="this is a plan, not a problem"):
        jitshop.read(tmp_path / "plan.xlsx")
