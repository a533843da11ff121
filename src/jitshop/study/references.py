"""The best known costs of problems, from a CSV file, to hold a batch's results against."""

import csv
import io
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from jitshop.formats import disk
from jitshop.model.errors import Fault, InputError, quoted
from jitshop.model.numbers import Number, exact

NAME_COLUMNS = ("file", "name", "problem", "instance")
YES = ("yes", "y", "true", "1")


class Reference(NamedTuple):
    best_known: Number
    lower_bound: Number | None
    """The best known cost itself, if its source calls it proven."""

    def gap(self, cost: Number) -> float | None:
        """How far the cost lies above the best known one, as a share of it. None if that is a share of 0."""
        if cost == self.best_known:
            return 0.0
        return float((cost - self.best_known) / self.best_known) if self.best_known else None

    def contradicts(self, cost: Number | None, lower_bound: Number | None) -> bool:
        """Whether either side has a plan that costs less than the other side's bound."""
        ours_below = cost is not None and self.lower_bound is not None and cost < self.lower_bound
        return ours_below or (lower_bound is not None and lower_bound > self.best_known)


@dataclass(frozen=True)
class References:
    by_name: Mapping[str, Reference]

    def of(self, path: Path) -> Reference | None:
        """The row that names the longest end of the file's path, with or without its extension."""
        parts = path.absolute().parts
        for first in range(len(parts)):
            name = "/".join(parts[first:])
            if found := self.by_name.get(name) or self.by_name.get(name.removesuffix(path.suffix)):
                return found
        return None


def read_references(path: Path) -> References:
    """Columns: `file` or `name`, `best_known`, and optionally `proven_optimal` or `lower_bound`."""
    with disk.naming(path):
        by_name: dict[str, Reference] = {}
        faults = []
        for line, row in _rows(disk.read_bytes(path)):
            name = next(row[column] for column in NAME_COLUMNS if column in row)
            name = name.replace("\\", "/").removeprefix("./")
            try:
                reference = _reference(row)
                if name and reference and by_name.setdefault(name, reference) != reference:
                    raise ValueError("it is listed twice, with different values")
            except ValueError as error:
                faults.append(Fault(f"{quoted(name)}: {error}.", place=f"line {line}"))
        if faults:
            raise InputError(faults)
        return References(by_name)


def _rows(data: bytes) -> list[tuple[int, dict[str, str]]]:
    """The rows below the header, with their line numbers. The header also settles the separator."""
    try:
        text = data.decode(disk.encoding_of(data))
        for separator in ",;\t":
            lines = list(csv.reader(io.StringIO(text, newline=""), delimiter=separator))
            for top, line in enumerate(lines, start=1):
                header = ["_".join(title.lower().split()) for title in line]
                if "best_known" in header and set(header) & set(NAME_COLUMNS):
                    return [(at, _row(header, cells, at)) for at, cells in enumerate(lines[top:], top + 1)]
    except (UnicodeDecodeError, csv.Error):
        raise InputError("this is not CSV text in UTF-8. Save it as CSV UTF-8.") from None
    raise InputError('a reference file needs the columns "file" (or "name") and "best_known".')


def _row(header: list[str], cells: list[str], line: int) -> dict[str, str]:
    if any(cell.strip() for cell in cells[len(header) :]):
        raise InputError(f"line {line} has more cells than the header. Write decimals with a point.")
    return dict.fromkeys(header, "") | dict(zip(header, map(str.strip, cells), strict=False))


def _reference(row: Mapping[str, str]) -> Reference | None:
    if not row["best_known"]:
        return None
    best_known = exact(row["best_known"])
    if row.get("proven_optimal", "").lower() in YES:
        return Reference(best_known, best_known)
    return Reference(best_known, exact(row["lower_bound"]) if row.get("lower_bound") else None)
