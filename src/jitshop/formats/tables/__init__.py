"""Problems and plans as CSV, TSV and XLSX tables, and problems as Python rows.

Reading runs: bytes -> sheets of cells -> tables and their roles -> a draft -> `Problem`.
"""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from jitshop.formats.disk import read_bytes
from jitshop.formats.tables.cells import Sheet
from jitshop.formats.tables.delimited import read_delimited
from jitshop.formats.tables.options import checked_options
from jitshop.formats.tables.plan_reader import schedule_from
from jitshop.formats.tables.problem_reader import problem_from
from jitshop.formats.tables.problem_writer import delimited_problem, problem_pages
from jitshop.formats.tables.python_rows import sheet_of
from jitshop.formats.tables.workbook import read_workbook
from jitshop.formats.tables.workbook_writer import workbook_bytes
from jitshop.model.errors import InputError
from jitshop.model.problem import Problem
from jitshop.model.result import Result
from jitshop.model.schedule import Assignment

ZIP_MARK = b"PK\x03\x04"
OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
MARKUP_MARKS = (b"<?xml", b"<html", b"<!doctype", b"<table")

OnNotice = Callable[[str], object] | None


def read_table(path: str | Path, *, on_notice: OnNotice = None, **table_options: Any) -> Problem:
    options = checked_options(table_options)
    with _collector_paused():
        return problem_from(_sheets(Path(path), options.encoding), options, on_notice)


def read_rows(rows: Any, *, on_notice: OnNotice = None, **table_options: Any) -> Problem:
    with _collector_paused():
        return problem_from([sheet_of(rows)], checked_options(table_options), on_notice)


def read_table_schedule(path: str | Path, problem: Problem) -> tuple[Assignment, ...]:
    return schedule_from(_sheets(Path(path), None), problem)


def table_problem_bytes(problem: Problem, suffix: str) -> bytes:
    if suffix.lower() == ".xlsx":
        return workbook_bytes(problem_pages(problem))
    return delimited_problem(problem, suffix.lower())


def table_plan_bytes(result: Result, suffix: str) -> bytes:
    # Imported here because it loads the report, which reading does not need.
    from jitshop.formats.tables.plan_writer import delimited_plan, plan_pages

    if suffix.lower() == ".xlsx":
        with _collector_paused():
            return workbook_bytes(plan_pages(result))
    return delimited_plan(result, suffix.lower())


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Tables make many objects and no garbage. The collector would scan them again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _sheets(path: Path, encoding: str | None) -> list[Sheet]:
    """The content decides, because exports often carry the wrong extension."""
    data = read_bytes(path)
    if data.startswith(ZIP_MARK):
        return read_workbook(data)
    if data.startswith(OLD_EXCEL_MARK):
        raise InputError(
            "this is an old .xls workbook, or one with a password. Open it and save it as .xlsx, without one."
        )
    if data[:100].lstrip(b"\xef\xbb\xbf \r\n").lower().startswith(MARKUP_MARKS):
        raise InputError("this is a web page or XML. Open it in a spreadsheet program and save it as .xlsx.")
    return [read_delimited(data, encoding)]
