"""How a row of numbers becomes a job's operations, in each layout."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from jitshop.formats.research.lines import Misfit, Row
from jitshop.model.numbers import Number

Step = Mapping[int, Number]
"""An operation: the time on each machine, by the machine's number in the file."""
Route = list[Step]


class Layout(NamedTuple):
    noun: str
    route: Callable[[Row, int], Route]
    """Reads a job's row, given the number of machines."""
    is_ordered: bool
    most_sizes: int
    """How many numbers may stand on the line of sizes."""


def times(row: Row, machines: int) -> Route:
    if len(row.numbers) != machines:
        raise Misfit(
            row.line, f"the row needs {machines} numbers, one for each machine, and has {len(row.numbers)}."
        )
    return [{machine: time} for machine, time in enumerate(row.numbers, start=1)]


def pairs(row: Row, machines: int) -> Route:
    if len(row.numbers) % 2:
        raise Misfit(row.line, "the row has an odd count of numbers. Give pairs of a machine and a time.")
    return [_step(row.numbers[at : at + 2], row, machines) for at in range(0, len(row.numbers), 2)]


def choices(row: Row, machines: int) -> Route:
    """The count of operations; then for each the count of its machines, and as many pairs."""
    route: Route = []
    at = 1
    while at < len(row.numbers):
        count = row.numbers[at]
        if not isinstance(count, int) or count < 1 or at + 2 * count >= len(row.numbers):
            raise Misfit(
                row.line, f"operation {len(route) + 1} lacks its {count} pairs of a machine and a time."
            )
        route.append(_step(row.numbers[at + 1 : at + 1 + 2 * count], row, machines))
        at += 1 + 2 * count
    if len(route) != row.numbers[0]:
        raise Misfit(row.line, f"the row announces {row.numbers[0]} operations and has {len(route)}.")
    return route


def times_and_machines(time_row: Row, machine_row: Row, machines: int) -> Route:
    """Taillard's two matrices: a job's times in one, and the machine for each of them in the other."""
    times(time_row, machines)
    times(machine_row, machines)
    if sorted(machine_row.numbers) not in (list(range(machines)), list(range(1, machines + 1))):
        raise Misfit(machine_row.line, f"the row must name each of the {machines} machines once.")
    return [{int(on): time} for on, time in zip(machine_row.numbers, time_row.numbers, strict=True)]


def _step(numbers: Sequence[Number], row: Row, machines: int) -> Step:
    step: dict[int, Number] = {}
    for machine, time in zip(numbers[::2], numbers[1::2], strict=True):
        if not isinstance(machine, int) or machine > machines:
            raise Misfit(row.line, f"there is no machine {machine}: the file announces {machines} machines.")
        if machine in step:
            raise Misfit(row.line, f"an operation names machine {machine} twice. Keep one.")
        step[machine] = time
    return step


LAYOUTS = {
    "open-shop": Layout("an open shop", times, is_ordered=False, most_sizes=2),
    "job-shop": Layout("a job shop", pairs, is_ordered=True, most_sizes=2),
    "fjsplib": Layout("a flexible job shop", choices, is_ordered=True, most_sizes=3),
}
