"""A linear model as LP or free MPS text. HiGHS's own writers keep 15 digits, and these keep them all."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from jitshop.engines.milp.linear import LinearModel, Name, Term

LONGEST_LABEL = 40
LINE_WIDTH = 200


class Labels:
    """A distinct spelling for each of the user's names, in letters that every solver reads."""

    def __init__(self) -> None:
        self._label_of: dict[str, str] = {}
        self._taken: set[str] = set()

    def of_name(self, name: Name) -> str:
        family, *indices = name
        parts = ",".join(self._of_text(part) if isinstance(part, str) else str(part) for part in indices)
        # CPLEX takes a leading E for an exponent.
        return re.sub("^(?=[eE])", "_", str(family)) + (f"({parts})" if parts else "")

    def _of_text(self, text: str) -> str:
        if text not in self._label_of:
            letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
            label = re.sub("[^A-Za-z0-9]+", "_", letters)[:LONGEST_LABEL] or "_"
            if label in self._taken:
                label += f".{len(self._taken)}"
            self._label_of[text] = label
            self._taken.add(label)
        return self._label_of[text]


def lp_lines(model: LinearModel, costs: Sequence[float], comments: Iterable[str]) -> Iterator[str]:
    variables, rows = _names(model)

    def sum_of(terms: Iterable[Term]) -> list[str]:
        words = [f"{'-' if c < 0 else '+'} {_number(abs(c))} {variables[v]}" for c, v in terms if c]
        return words or [f"0 {variables[0]}"]

    yield from (f"\\ {comment}" for comment in comments)
    yield "Minimize"
    yield from _wrapped(["cost:", *sum_of(zip(costs, range(len(costs)), strict=True))])
    yield "Subject To"
    for row, name in enumerate(rows):
        limit = f"{model.senses[row]} {model.right_sides[row]}"
        yield from _wrapped([f"{name}:", *sum_of(model.terms(row)), limit])
    yield "Binaries"
    yield from (f" {name}" for name, is_binary in zip(variables, model.is_binary, strict=True) if is_binary)
    yield "End"


def mps_lines(model: LinearModel, costs: Sequence[float], comments: Iterable[str]) -> Iterator[str]:
    variables, rows = _names(model)
    columns: list[list[tuple[str, float]]] = [[("cost", cost)] if cost else [] for cost in costs]
    for row, name in enumerate(rows):
        for coefficient, variable in model.terms(row):
            columns[variable].append((name, coefficient))
    kinds = {"<=": "L", "=": "E", ">=": "G"}

    def entries(binary: bool) -> Iterator[str]:
        for name, column, is_binary in zip(variables, columns, model.is_binary, strict=True):
            if is_binary == binary:
                yield from (f"    {name}  {row}  {_number(value)}" for row, value in column or [("cost", 0)])

    yield from (f"* {comment}" for comment in comments)
    yield from ("NAME          jitshop", "ROWS", " N  cost")
    yield from (f" {kinds[sense]}  {name}" for sense, name in zip(model.senses, rows, strict=True))
    yield from ("COLUMNS", "    MARKER  'MARKER'  'INTORG'")
    yield from entries(binary=True)
    yield "    MARKER  'MARKER'  'INTEND'"
    yield from entries(binary=False)
    yield "RHS"
    yield from (
        f"    RHS  {name}  {side}" for name, side in zip(rows, model.right_sides, strict=True) if side
    )
    yield "BOUNDS"
    yield from (
        f" BV BOUND  {name}" for name, binary in zip(variables, model.is_binary, strict=True) if binary
    )
    yield "ENDATA"


def _names(model: LinearModel) -> tuple[list[str], list[str]]:
    labels = Labels()
    return [labels.of_name(name) for name in model.variables], [labels.of_name(name) for name in model.rows]


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _wrapped(words: Iterable[str]) -> Iterator[str]:
    line = ""
    for word in words:
        if line and len(line) + len(word) >= LINE_WIDTH:
            yield line
            line = "  "
        line += f" {word}"
    yield line
