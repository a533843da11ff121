"""Jobs, operations and machines.

They take values as users write them. A `Problem` checks them and holds copies in which every time and
weight is an exact number, which is what the field types describe.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

from jitshop.model.calendar import Span
from jitshop.model.numbers import Number

Amount = int | float | Decimal | Fraction | str
Point = Amount | date
"""A number of time units, or a date or date-time (also as ISO text) if the problem has a start."""
Closed = Iterable[Iterable[Point] | date | str]
"""``[from, to)`` pairs. A single date closes that whole day."""


def several(values: Any) -> tuple[Any, ...]:
    """A tuple of the values. A lone text or date stands for a list of one."""
    return (values,) if isinstance(values, (str, date)) else tuple(values)


@dataclass(frozen=True, init=False)
class Fixed:
    """The machine and start of an operation that must not move."""

    machine: str
    start: Number

    def __init__(self, machine: str, start: Point) -> None:
        vars(self).update(machine=machine, start=start)


@dataclass(frozen=True, init=False)
class Operation:
    """A job's visit to a stage. `durations` maps each machine that can do it to its time there."""

    stage: str
    durations: Mapping[str, Number]
    after: tuple[str, ...]
    pausable: bool
    fixed: Fixed | None

    def __init__(
        self,
        stage: str,
        durations: Mapping[str, Amount | timedelta],
        *,
        after: Iterable[str] = (),
        pausable: bool = False,
        fixed: Fixed | None = None,
    ) -> None:
        vars(self).update(
            stage=stage, durations=durations, after=several(after), pausable=pausable, fixed=fixed
        )


@dataclass(frozen=True, init=False)
class Job:
    """Operations that run one at a time, and the window in which the last should end.

    Inside a `Problem`, `due_from` is set whenever `due` is.
    """

    name: str
    operations: tuple[Operation, ...]
    due: Number | None
    due_from: Number | None
    earliness_weight: Number
    tardiness_weight: Number
    release: Number
    deadline: Number | None

    def __init__(
        self,
        name: str,
        operations: Iterable[Operation],
        *,
        due: Point | None = None,
        due_from: Point | None = None,
        earliness_weight: Amount = 1,
        tardiness_weight: Amount = 1,
        release: Point = 0,
        deadline: Point | None = None,
    ) -> None:
        vars(self).update(
            name=name,
            operations=tuple(operations),
            due=due,
            due_from=due_from,
            earliness_weight=earliness_weight,
            tardiness_weight=tardiness_weight,
            release=release,
            deadline=deadline,
        )


@dataclass(frozen=True, init=False)
class Machine:
    """A machine's calendar. Its `hours` replace the shop's; its `closed` spans add to the shop's."""

    name: str
    closed: tuple[Span, ...]
    hours: str | None

    def __init__(self, name: str, *, closed: Closed = (), hours: str | None = None) -> None:
        vars(self).update(name=name, closed=several(closed), hours=hours)
