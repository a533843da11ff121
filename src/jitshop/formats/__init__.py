"""Problems and plans as files."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from jitshop.formats import disk, json_plan, json_problem, json_text, outputs, recognise
from jitshop.formats.research import read_research
from jitshop.formats.research.layouts import LAYOUTS
from jitshop.model.errors import InputError, did_you_mean, quoted
from jitshop.model.problem import Problem
from jitshop.model.result import Result
from jitshop.model.schedule import Assignment, to_assignments, to_slots

INPUT_FORMATS = ("json", "table", *LAYOUTS)
TABLE_OPTIONS = ("date_order", "decimal", "encoding", "ignore_columns", "start", "time_unit")

FilePath = str | PathLike[str]
OnNotice = Callable[[str], None]


def read(
    source: FilePath | Iterable[Mapping[str, Any]] | Any,
    *,
    input_format: str | None = None,
    on_notice: OnNotice | None = None,
    **table_options: Any,
) -> Problem:
    """Read a problem from a file, from rows of dicts or from a pandas DataFrame.

    `input_format` is json, table, open-shop, job-shop or fjsplib; by default the file is recognised.
    `on_notice` gets a line on what was read, and anything else worth knowing. Tables take the options
    `date_order`, `decimal`, `encoding`, `ignore_columns`, `start` and `time_unit`.
    """
    options = _given_options(input_format, table_options)
    notices: list[str] = []
    if isinstance(source, str | PathLike):
        path = Path(source)
        with disk.naming(path):
            problem, kind = _read_file(path, input_format, notices.append, options)
        origin = f"{path.name} as {kind}" if kind else path.name
    else:
        from jitshop.formats.tables import read_rows

        problem, origin = read_rows(source, on_notice=notices.append, **options), "the rows"
    if on_notice:
        for notice in (f"Read {origin}: {_contents(problem)}.", *notices):
            on_notice(notice)
    return problem


def read_plan(path: FilePath, problem: Problem) -> Result:
    """Read a saved plan and check it. Its status and bound are kept only if they still hold."""
    path = Path(path)
    with disk.naming(path):
        kind, data = _kind_and_data(path)
        if kind == "table":
            return json_plan.checked_result(problem, to_slots(problem, read_schedule(path, problem)))
        return json_plan.result_from(json_text.parse(data), problem)


def read_schedule(path: FilePath, problem: Problem) -> tuple[Assignment, ...]:
    """A plan file's schedule as it stands: unchecked, perhaps partial, and empty if there is none."""
    path = Path(path)
    with disk.naming(path):
        kind, data = _kind_and_data(path)
        if kind == "table":
            from jitshop.formats.tables import read_table_schedule

            return tuple(read_table_schedule(path, problem))
        return to_assignments(problem, json_plan.slots_from(json_text.parse(data), problem) or ())


def write(problem_or_result: Problem | Result, path: FilePath) -> None:
    """Write a problem or a plan. The extension picks the format; a file is replaced whole or not at all.

    Both go to .json, .csv, .tsv and .xlsx. A plan also goes to .html, .png, .svg and .pdf.
    """
    path = Path(path)
    if not isinstance(problem_or_result, Problem | Result):
        raise InputError(f"Cannot write a {type(problem_or_result).__name__}. Give a Problem or a Result.")
    with disk.naming(path):
        disk.check_writable(path)
        if isinstance(problem_or_result, Problem):
            data = outputs.problem_writer(path)(problem_or_result)
        else:
            data = outputs.plan_writer(path)(problem_or_result)
        disk.write_bytes(path, data)


def _given_options(input_format: str | None, options: Mapping[str, Any]) -> dict[str, Any]:
    if input_format is not None and input_format not in INPUT_FORMATS:
        known, hint = ", ".join(INPUT_FORMATS), did_you_mean(str(input_format), INPUT_FORMATS)
        raise InputError(f"{quoted(input_format)} is not an input format. Use one of {known}.{hint}")
    for name in options.keys() - TABLE_OPTIONS:
        raise TypeError(f"read() has no option {quoted(name)}.{did_you_mean(name, TABLE_OPTIONS)}")
    return {name: value for name, value in options.items() if value not in (None, (), [])}


def _kind_and_data(path: Path, input_format: str | None = None) -> tuple[str, bytes]:
    """The table reader opens its own file, so no data comes with a table."""
    kind = input_format or recognise.by_extension(path)
    if kind == "table":
        path.open("rb").close()
        return kind, b""
    data = disk.read_bytes(path)
    return kind or recognise.by_content(data), data


def _read_file(
    path: Path, input_format: str | None, on_notice: OnNotice, options: Mapping[str, Any]
) -> tuple[Problem, str]:
    kind, data = _kind_and_data(path, input_format)
    if kind == "table":
        from jitshop.formats.tables import read_table

        return read_table(path, on_notice=on_notice, **options), ""
    if options:
        names = " and ".join(name.replace("_", " ") for name in options)
        raise InputError(f"this is not a table, so the option for {names} does not apply. Leave it out.")
    if kind == "json":
        return json_problem.problem_from(json_text.parse(data)), ""
    return read_research(recognise.lenient_text(data), kind if kind in LAYOUTS else None, on_notice)


def _contents(problem: Problem) -> str:
    counts = {"job": problem.jobs, "stage": problem.stages, "machine": problem.machine_names}
    sizes = ", ".join(f"{len(items):,} {noun}{'s' * (len(items) != 1)}" for noun, items in counts.items())
    unit = f"times in {problem.time_unit}" if problem.time_unit else "no time unit"
    return f"{sizes}; {unit}" + (f" from {problem.clock.text(0)}" if problem.start else "")
