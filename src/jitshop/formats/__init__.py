"""Problems and plans as files."""

from pathlib import Path
from typing import Any

from jitshop.formats import disk, json_problem, json_text
from jitshop.model.problem import Problem


def read(source: Any, *, input_format: str | None = None, on_notice: Any = None, **options: Any) -> Problem:
    path = Path(source)
    with disk.naming(path):
        if path.suffix.lower() in (".csv", ".tsv", ".xlsx"):
            from jitshop.formats.tables import read_table

            return read_table(path, on_notice=on_notice or (lambda notice: None), **options)
        return json_problem.problem_from(json_text.parse(disk.read_bytes(path)))


def write(problem: Problem, path: str | Path) -> None:
    disk.write_bytes(Path(path), json_problem.problem_bytes(problem))
