"""The formats that problems and plans are written in. The extension picks one."""

from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path

from jitshop.formats import json_plan, json_problem
from jitshop.model.errors import InputError, quoted
from jitshop.model.problem import Problem
from jitshop.model.result import Result

TABLES = (".csv", ".tsv", ".xlsx")
PICTURES = (".png", ".svg", ".pdf")
PROBLEM_EXTENSIONS = (".json", *TABLES)
PLAN_EXTENSIONS = (*PROBLEM_EXTENSIONS, ".html", *PICTURES)


def problem_writer(path: Path) -> Callable[[Problem], bytes]:
    suffix = _extension(path, "problem", PROBLEM_EXTENSIONS)
    if suffix in TABLES:
        from jitshop.formats.tables import table_problem_bytes

        return partial(table_problem_bytes, suffix=suffix)
    return json_problem.problem_bytes


def plan_extension(path: Path) -> str:
    return _extension(path, "plan", PLAN_EXTENSIONS)


def plan_writer(path: Path) -> Callable[[Result], bytes]:
    suffix = plan_extension(path)
    if suffix in TABLES:
        from jitshop.formats.tables import table_plan_bytes

        return partial(table_plan_bytes, suffix=suffix)
    if suffix in PICTURES:
        from jitshop.report.picture import picture_bytes

        return partial(picture_bytes, suffix=suffix)
    if suffix == ".html":
        from jitshop.report.page import page_html

        return lambda result: page_html(result).encode()
    return json_plan.plan_bytes


def _extension(path: Path, noun: str, known: Collection[str]) -> str:
    suffix = path.suffix.lower()
    if suffix not in known:
        fault = f"a {noun} cannot be written as {quoted(suffix)}" if suffix else "the name has no extension"
        raise InputError(f"{fault}. End the name with one of {', '.join(known)}.")
    return suffix
