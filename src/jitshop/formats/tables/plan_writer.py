"""A plan as one table, or as a workbook with a summary, the jobs and each machine's work list."""

import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, time, timedelta

from jitshop.formats.tables.cells import Cell
from jitshop.formats.tables.delimited import delimited_bytes
from jitshop.formats.tables.names import escaped
from jitshop.formats.tables.plan_reader import CODE_LABEL, SCHEDULE, SUMMARY, plan_code
from jitshop.formats.tables.workbook_writer import LONGEST_TEXT, Line, Page
from jitshop.formats.tables.writing import number_cell, point_cell, with_unit, without_empty_columns
from jitshop.model.clock import Clock
from jitshop.model.numbers import Number, exact
from jitshop.model.parts import Job
from jitshop.model.result import Result
from jitshop.model.schedule import Assignment, Slot
from jitshop.report.explain import explain
from jitshop.report.misses import JobExplanation
from jitshop.report.summary import job_counts
from jitshop.report.timeline import state_of

MOST_WORK_LISTS = 100
LONGEST_SHEET_NAME = 31
MOST_NOTICES = 50
TINTS = {"late": "#FCE4D6", "early": "#DDEBF7"}
SLOT_HEADER = ("Job", "Stage", "Machine", "Start", "End")
STATUS_WORDS = {
    "optimal": "optimal: no plan is better",
    "feasible": "feasible: the plan keeps every rule",
    "infeasible": "infeasible: no plan exists",
    "unknown": "unknown: no plan was found in time",
}
HOW_TO_EDIT = (
    'Change Machine and Start on the sheet "Schedule" or in the work lists, and clear End to have it worked '
    'out. Then give this file to "jitshop check" or to "jitshop solve --from".'
)


def delimited_plan(result: Result, suffix: str) -> bytes:
    """Each operation, with its job's outcome. The cost stands on a job's last row, so the column adds up."""
    clock = result.problem.clock
    outcomes = {outcome.name: outcome for outcome in result.jobs}
    slots = _by_job(result)
    lines: list[Line] = [[*map(str.lower, SLOT_HEADER), "job_earliness", "job_tardiness", "job_cost"]]
    for slot, following in zip(slots, [*slots[1:], None], strict=False):
        outcome = outcomes.get(slot.job) if following is None or following.job != slot.job else None
        figures = map(_figure, outcome[2:]) if outcome else [None] * 3
        lines.append([*_slot_line(slot, clock), *figures])
    return delimited_bytes(lines, suffix)


def plan_pages(result: Result) -> list[Page]:
    if result.slots is None:
        reasons: list[Line] = [["Reason", _prose(reason)] for reason in result.reasons]
        return [_summary_page(result, reasons)]
    explanation = explain(result)
    lines = _work_lines(result)
    pages = [_jobs_page(result, explanation.jobs), _work_page(SCHEDULE, lines.values(), result.problem.clock)]
    pages += [_changes_page(result)] if result.changes else []
    pages += _work_lists(result, lines, [SUMMARY, *(page.name for page in pages)])
    summary = _summary_page(result, _figures(result, explanation.summary, explanation.bottleneck))
    summary.lines = [*summary.lines, ["To edit", HOW_TO_EDIT], [CODE_LABEL, plan_code(result.schedule or ())]]
    return [summary, *pages]


def _by_job(result: Result) -> list[Slot]:
    order = {job.name: index for index, job in enumerate(result.problem.jobs)}
    return sorted(result.slots or (), key=lambda slot: (order[slot.job], slot.start))


def _prose(text: str) -> str:
    return escaped(text[: LONGEST_TEXT // 6])


def _figure(number: Number | None) -> Cell | None:
    return None if number is None else number_cell(exact(round(number, 6)))


def _summary_page(result: Result, lines: Iterable[Line]) -> Page:
    description = result.problem.description
    return Page(
        SUMMARY,
        [
            ["Plan", ""],
            *([["Description", _prose(description)]] if description else []),
            ["Status", STATUS_WORDS[result.status]],
            *lines,
            *(["Notice", _prose(notice)] for notice in result.notices[:MOST_NOTICES]),
        ],
        is_list=False,
    )


def _figures(result: Result, summary: str, bottleneck: str | None) -> list[Line]:
    clock, slots = result.problem.clock, result.slots or ()
    timings = job_counts(result)
    lines: list[Line] = [
        ["In short", _prose(summary)],
        ["Cost", _figure(result.cost)],
        ["No plan costs less than", _figure(result.lower_bound)],
        ["Jobs on time", timings["on time"]],
        ["Jobs early", timings["early"]],
        ["Jobs late", timings["late"]],
        ["Jobs without a due date", timings["no due date"] or None],
        ["First start", point_cell(min(slot.start for slot in slots), clock)],
        ["Last end", point_cell(max(slot.end for slot in slots), clock)],
        ["Bottleneck", bottleneck and _prose(bottleneck)],
    ]
    return [line for line in lines if line[1] is not None]


def _jobs_page(result: Result, explanations: Mapping[str, JobExplanation]) -> Page:
    clock = result.problem.clock
    header = ["Job", "Result", "Finish", "Due from", "Due"]
    lines: list[Line] = [[*header, with_unit("Early by", clock), with_unit("Late by", clock), "Cost", "Why"]]
    tints = {}
    for job, outcome in zip(result.problem.jobs, result.jobs, strict=True):
        timing = state_of(job, outcome)
        if timing in TINTS:
            tints[len(lines)] = TINTS[timing]
        finish = point_cell(clock.number(outcome.finish), clock)
        why = _prose(explanations[job.name].why) if job.name in explanations else None
        lines.append(
            [escaped(job.name), timing, finish, *_window(job, clock), *map(_figure, outcome[2:]), why]
        )
    return Page("Jobs", without_empty_columns(lines, keep=3), tints=tints)


def _window(job: Job, clock: Clock) -> tuple[Cell | None, Cell | None]:
    if job.due is None or job.due_from is None:
        return None, None
    first, last = point_cell(job.due_from, clock), point_cell(job.due, clock)
    if isinstance(first, datetime) and first.time() == time() and last == first + timedelta(days=1):
        return None, first.date()
    return (None if first == last else first), last


def _slot_line(slot: Slot, clock: Clock) -> list[Cell]:
    return [*map(escaped, slot[:3]), point_cell(slot.start, clock), point_cell(slot.end, clock)]


def _work_lines(result: Result) -> dict[Slot, Line]:
    """A line for each operation, job by job."""
    clock = result.problem.clock
    operations = {(job.name, each.stage): each for job in result.problem.jobs for each in job.operations}
    lines: dict[Slot, Line] = {}
    for slot in _by_job(result):
        operation = operations[slot.job, slot.stage]
        work = operation.durations[slot.machine]
        notes = ["fixed"] * bool(operation.fixed) + ["pauses while closed"] * (slot.end - slot.start > work)
        lines[slot] = [*_slot_line(slot, clock), _figure(work), ", ".join(notes) or None]
    return lines


def _work_page(name: str, lines: Iterable[Line], clock: Clock) -> Page:
    return Page(name, [[*SLOT_HEADER, with_unit("Work", clock), "Note"], *lines])


def _work_lists(result: Result, lines: dict[Slot, Line], taken: list[str]) -> Iterator[Page]:
    by_machine: dict[str, list[Line]] = {machine: [] for machine in result.problem.machine_names}
    for slot in sorted(lines, key=lambda slot: slot.start):
        by_machine[slot.machine].append(lines[slot])
    if len(by_machine) > MOST_WORK_LISTS:
        by_machine = {"Work lists": [line for work in by_machine.values() for line in work]}
    # Excel keeps the name "History" for itself.
    names = {name.casefold() for name in (*taken, "History")}
    for machine, work in by_machine.items():
        yield _work_page(_sheet_name(machine, names), work, result.problem.clock)


def _sheet_name(machine: str, taken: set[str]) -> str:
    """The machine's name, as far as a sheet's name may spell it. Adds it to `taken`."""
    letters = "".join(each if each.isprintable() and each <= "\uffff" else " " for each in machine)
    stem = re.sub(r"[\[\]:*?/\\]|_(?=x)", " ", letters)[:LONGEST_SHEET_NAME].strip("' ") or "Machine"
    name, copy = stem, 1
    while name.casefold() in taken:
        copy += 1
        name = f"{stem[: LONGEST_SHEET_NAME - 6]} ({copy})"
    taken.add(name.casefold())
    return name


def _changes_page(result: Result) -> Page:
    clock = result.problem.clock

    def where(place: Assignment | None) -> list[Cell | None]:
        return (
            [escaped(place.machine), point_cell(clock.number(place.start), clock)] if place else [None, None]
        )

    lines: list[Line] = [["Job", "Stage", "Change", "Was on", "Was at", "Now on", "Now at"]]
    for job, stage, before, after in result.changes:
        kind = "moved" if before and after else "new" if after else "removed"
        lines.append([escaped(job), escaped(stage), kind, *where(before), *where(after)])
    return Page("Changes", lines)
