"""Notices on what a table says clearly, but its author may not have meant."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from datetime import datetime, time

from jitshop.formats.tables.cells import listed
from jitshop.formats.tables.draft import Draft
from jitshop.model.errors import quoted
from jitshop.model.problem import Problem

SERIAL_OF_2020, SERIAL_OF_2050 = 43_831, 54_789

_BETWEEN_NAMES = re.compile(r"[,;/|+&\n]| or | and ")


def doubts(problem: Problem, draft: Draft) -> Iterator[str]:
    names = {"jobs": draft.jobs, "stages": problem.stages, "machines": problem.machine_names}
    for kind, each in names.items():
        if pairs := _look_alikes(each):
            yield f"These {kind} look alike but are read as two: {listed(pairs, 3)}. Is one misspelt?"
    if several := _lists_of_machines(problem.machine_names):
        yield (
            f"Read as the name of one machine: {listed(map(quoted, several), 3)}. "
            "For a choice of machines, give each its own row or column."
        )
    operations = [job.operations for job in problem.jobs if len(job.operations) > 1]
    if operations and all(each.stage.isdigit() and not each.after for job in operations for each in job):
        yield 'The stages are numbered, but that sets no order. They run in any order without "After".'
    dues = [job.values["due"].value for job in draft.jobs.values() if "due" in job.values]
    if dues and all(isinstance(due, datetime) and due.time() == time() for due in dues):
        yield "Every job is due at 00:00. To allow the whole day, give dates without a time of day."
    if dues and problem.start is None and all(SERIAL_OF_2020 <= due <= SERIAL_OF_2050 for due in dues):
        yield "The due dates were read as plain numbers. Are they dates that lost their format?"


def _look_alikes(names: Iterable[str]) -> list[str]:
    first_spelling: dict[str, str] = {}
    pairs = []
    for name in names:
        look = "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
        if (first := first_spelling.setdefault(look, name)) != name:
            pairs.append(f"{quoted(first)} and {quoted(name)}")
    return pairs


def _lists_of_machines(names: Collection[str]) -> list[str]:
    """Names such as "Saw 1, Saw 2": a part is a machine itself, or the parts differ only in a number."""
    known = set(names)

    def is_list(name: str) -> bool:
        parts = [part.strip() for part in _BETWEEN_NAMES.split(name) if part.strip()]
        stems = {part.rstrip("0123456789 ") for part in parts}
        return len(parts) > 1 and (len(stems - {""}) <= 1 or not known.isdisjoint(parts))

    return list(filter(is_list, names))
