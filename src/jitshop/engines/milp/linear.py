"""A mixed integer linear model, apart from any solver. It is minimised, and no variable is negative."""

from array import array
from collections.abc import Callable, Iterable
from typing import Literal

Name = tuple[str | int, ...]
"""A family and its indices, such as ``("X", i, j, k, t)``."""
Term = tuple[float, int]
"""A coefficient and a variable."""
Sense = Literal["<=", "=", ">="]

PARTS_BETWEEN_LOOKS = 4096


class Abandoned(Exception):
    """The run was stopped while its model was being built."""


class LinearModel:
    """Variables and rows are numbered as they are added. The matrix is held row by row."""

    def __init__(self, stopped: Callable[[], bool] = lambda: False) -> None:
        self.variables: list[Name] = []
        self.costs: list[int] = []
        """In the engines' cost units."""
        self.is_binary: list[bool] = []
        self.rows: list[Name] = []
        self.senses: list[Sense] = []
        self.right_sides: list[int] = []
        self.row_first = array("i", [0])
        self.term_variable = array("i")
        self.term_coefficient = array("d")
        self._stopped = stopped

    @property
    def binaries(self) -> int:
        return sum(self.is_binary)

    def binary(self, *name: str | int, cost: int = 0) -> int:
        return self._variable(name, cost, is_binary=True)

    def continuous(self, *name: str | int, cost: int = 0) -> int:
        return self._variable(name, cost, is_binary=False)

    def add(self, name: Name, terms: Iterable[Term], sense: Sense, right_side: int) -> None:
        """Add a row. No variable may come twice in `terms`."""
        for coefficient, variable in terms:
            if coefficient:
                self.term_coefficient.append(coefficient)
                self.term_variable.append(variable)
        self.row_first.append(len(self.term_variable))
        self.senses.append(sense)
        self.right_sides.append(right_side)
        self._append(self.rows, name)

    def terms(self, row: int) -> Iterable[Term]:
        span = slice(self.row_first[row], self.row_first[row + 1])
        return zip(self.term_coefficient[span], self.term_variable[span], strict=True)

    def _variable(self, name: Name, cost: int, is_binary: bool) -> int:
        self.costs.append(cost)
        self.is_binary.append(is_binary)
        self._append(self.variables, name)
        return len(self.variables) - 1

    def _append(self, names: list[Name], name: Name) -> None:
        names.append(name)
        if len(names) % PARTS_BETWEEN_LOOKS == 0 and self._stopped():
            raise Abandoned


def total(variables: Iterable[int], coefficient: float = 1) -> list[Term]:
    return [(coefficient, variable) for variable in variables]
