"""The problem file: JSON, format 1."""

import re
from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

from jitshop.formats.json_shape import FLAG, FORMAT, LIST, NUMBER, OBJECT, POINT, TEXT, Kind, Shape, Shapes
from jitshop.formats.json_text import date_text, point, render
from jitshop.model import limits
from jitshop.model.calendar import Span
from jitshop.model.clock import Clock
from jitshop.model.errors import InputError, KeyPath
from jitshop.model.parts import Fixed, Job, Machine, Operation
from jitshop.model.problem import OBJECTIVES, Problem
from jitshop.model.validation import refuse_past

DURATIONS = Kind(OBJECT.types, 'a time for each machine, such as {"Saw": 4}')
STAGES = Kind((list, str), 'a list of stages, such as ["Vibration"]')

PROBLEM = Shape(
    "a problem",
    {
        "$schema": TEXT,
        "format": NUMBER,
        "description": TEXT,
        "objective": TEXT,
        "start": TEXT,
        "time_unit": TEXT,
        "hours": TEXT,
        "closed": LIST,
        "holidays": LIST,
        "machines": LIST,
        "jobs": LIST,
    },
    required=("jobs",),
)
JOB = Shape(
    "a job",
    {
        "name": TEXT,
        "due": POINT,
        "due_from": POINT,
        "earliness_weight": NUMBER,
        "tardiness_weight": NUMBER,
        "release": POINT,
        "deadline": POINT,
        "operations": LIST,
    },
    required=("name", "operations"),
)
OPERATION = Shape(
    "an operation",
    {"stage": TEXT, "durations": DURATIONS, "after": STAGES, "pausable": FLAG, "fixed": OBJECT},
    required=("stage", "durations"),
)
FIXED = Shape("fixed work", {"machine": TEXT, "start": POINT}, required=("machine", "start"))
MACHINE = Shape("a machine", {"name": TEXT, "hours": TEXT, "closed": LIST}, required=("name",))


def problem_from(document: Any) -> Problem:
    if isinstance(document, dict) and "schedule" in document:
        raise InputError("this is a plan, not a problem. Give the problem file here.")
    shapes = Shapes(document)
    top = shapes.top(PROBLEM)
    _refuse_too_many(top.get("jobs", []))
    refuse_past(limits.MOST_MACHINES, len(top.get("machines", [])), "machines")
    jobs = [_job(job, ("jobs", index), shapes) for index, job in enumerate(top.pop("jobs", []))]
    machines = [
        shapes.fields(machine, MACHINE, ("machines", index))
        for index, machine in enumerate(top.pop("machines", []))
    ]
    if re.search("[\ud800-\udfff]", top.get("description", "")):
        shapes.fault(("description",), "it holds half of a Unicode character. Type it again.")
    shapes.raise_faults()
    settings = {key: value for key, value in top.items() if key not in ("$schema", "format")}
    return Problem([Job(**job) for job in jobs], [Machine(**machine) for machine in machines], **settings)


def _refuse_too_many(jobs: list[Any]) -> None:
    lists = (job.get("operations") for job in jobs if isinstance(job, dict))
    operations = sum(len(each) for each in lists if isinstance(each, list))
    refuse_past(limits.MOST_OPERATIONS, max(operations, len(jobs)), "operations")


def _job(value: Any, path: KeyPath, shapes: Shapes) -> dict[str, Any]:
    job = shapes.fields(value, JOB, path)
    given = enumerate(job.get("operations", []))
    return job | {"operations": [_operation(each, (*path, "operations", i), shapes) for i, each in given]}


def _operation(value: Any, path: KeyPath, shapes: Shapes) -> Operation | None:
    operation = shapes.fields(value, OPERATION, path)
    shapes.refuse_repeats(operation.get("durations"), (*path, "durations"))
    if "fixed" in operation:
        fixed = shapes.fields(operation["fixed"], FIXED, (*path, "fixed"))
        operation["fixed"] = None if shapes.faults else Fixed(**fixed)
    return None if shapes.faults else Operation(**operation)


def problem_bytes(problem: Problem) -> bytes:
    clock = problem.clock
    machines = [
        _given(name=machine.name, hours=machine.hours, closed=_spans(machine.closed, clock))
        for machine in problem.machines
    ]
    document = _given(
        format=FORMAT,
        description=problem.description or None,
        objective=_unless(OBJECTIVES[0], problem.objective),
        start=problem.start and date_text(problem.start),
        time_unit=problem.time_unit,
        hours=problem.hours,
        closed=_spans(problem.closed, clock),
        holidays=[date_text(day) for day in problem.holidays] or None,
        machines=machines or None,
        jobs=[_job_document(job, clock) for job in problem.jobs],
    )
    return render(document)


def _job_document(job: Job, clock: Clock) -> dict[str, Any]:
    return _given(
        name=job.name,
        **_due_window(job, clock),
        earliness_weight=_unless(1, job.earliness_weight),
        tardiness_weight=_unless(1, job.tardiness_weight),
        release=point(job.release, clock) if job.release else None,
        deadline=None if job.deadline is None else point(job.deadline, clock),
        operations=[_operation_document(operation, clock) for operation in job.operations],
    )


def _due_window(job: Job, clock: Clock) -> dict[str, Any]:
    if job.due is None or job.due_from is None:
        return {}
    if job.due == job.due_from:
        return {"due": point(job.due, clock)}
    if day := whole_day(job, clock):
        return {"due": date_text(day)}
    return {"due_from": point(job.due_from, clock), "due": point(job.due, clock)}


def whole_day(job: Job, clock: Clock) -> date | None:
    """The day that the job is due, if its window is exactly that day."""
    begin = None if job.due_from is None else clock.moment(job.due_from)
    if not isinstance(begin, datetime):
        return None
    day = begin.date()
    return day if (clock.number(day), clock.number(day, end_of_day=True)) == (job.due_from, job.due) else None


def _operation_document(operation: Operation, clock: Clock) -> dict[str, Any]:
    fixed = operation.fixed
    return _given(
        stage=operation.stage,
        durations=operation.durations,
        after=operation.after or None,
        pausable=operation.pausable or None,
        fixed=fixed and {"machine": fixed.machine, "start": point(fixed.start, clock)},
    )


def _spans(spans: Iterable[Span], clock: Clock) -> list[Any] | None:
    return [[point(begin, clock), point(end, clock)] for begin, end in spans] or None


def _unless(default: Any, value: Any) -> Any:
    return None if value == default else value


def _given(**entries: Any) -> dict[str, Any]:
    return {key: value for key, value in entries.items() if value is not None}
