"""A research file as rows of numbers, with the words that stand between them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from jitshop.model.errors import Fault, InputError, quoted
from jitshop.model.numbers import Number, exact

NUMBER = re.compile(r"\*?[-+]?\d[\d.]*", re.ASCII)
LINE = re.compile(r"([^\r\n]*)(?:\r*\n|\r|$)")
BOUNDS_HEADING = re.compile(r"\W*lb\W+(opt\W+)?ub\W*")
END_OF_FILE_MARK = "\x1a"
MOST_LINES = 1_000_000
LONGEST_LINE = 1_000_000


class Row(NamedTuple):
    line: int
    numbers: list[Number]
    heading: str
    """The comment or words just above the row, in small letters."""


class Misfit(InputError):
    """The file is not in the layout that was tried."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__([Fault(message, place=f"line {line}")])
        self.line = line


def lines(text: str) -> Iterator[str]:
    return (match[1] for match in LINE.finditer(text.rstrip(END_OF_FILE_MARK)))


def is_numbers(line: str) -> bool:
    words = line.partition("#")[0].split()
    return bool(words) and all(map(NUMBER.fullmatch, words))


def rows(text: str) -> Iterator[Row]:
    """A line that begins with a number is a row. Those that state bounds before the sizes are left out."""
    if max(text.count("\n"), text.count("\r")) > MOST_LINES:
        raise InputError(f"the file is past the limit of {MOST_LINES:,} lines. Plan it in parts.")
    heading, begun = "", False
    for number, line in enumerate(lines(text), start=1):
        if len(line) > LONGEST_LINE:
            raise Misfit(number, f"it is past the limit of {LONGEST_LINE:,} characters. Give a job a line.")
        words = line.partition("#")[0].split()
        if not words or not (NUMBER.fullmatch(words[0]) if begun else is_numbers(line)):
            heading = line.strip().lower() or heading
            continue
        if begun or not _states_bounds(line, heading):
            yield Row(number, _numbers(words, number), heading)
            begun = True
        heading = ""


def _states_bounds(line: str, heading: str) -> bool:
    return "*" in line.partition("#")[0] or bool(BOUNDS_HEADING.fullmatch(heading))


def _numbers(words: list[str], line: int) -> list[Number]:
    try:
        numbers = [int(word) if word.isdecimal() and len(word) < 20 else exact(word) for word in words]
    except ValueError as error:
        raise Misfit(line, f"{error}. Give numbers with spaces between them.") from None
    if min(numbers) < 0:
        raise Misfit(line, f"{quoted(min(numbers))} is negative. Give 0 or more.")
    return numbers
