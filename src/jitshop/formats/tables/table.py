"""Finds the table on a sheet: its header among the titles, and its rows among the totals and notes."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import takewhile

from jitshop.formats.tables.cells import Broken, Cell, Findings, Row, Sheet, Spot, is_nothing, listed
from jitshop.formats.tables.headers import (
    NAME_ROLES,
    ROWS_SEARCHED,
    Header,
    header_of,
    header_score,
    key_of,
    unit_in,
)
from jitshop.formats.tables.names import name_of
from jitshop.formats.tables.numerals import length_from, number_from
from jitshop.model.errors import quoted

_TOTAL = re.compile(r"(?:.* )?(?:(?:grand|sub)[- ]?)?(?:totals?|sum|summe|gesamt|average)(?: .*|:)?", re.I)
_TIME_OF_DAY = re.compile(r"\d\d?(?::\d\d| ?[ap]\.?m)", re.I)
_RULER = re.compile(r":?[-=_]{3,}:?")


@dataclass(eq=False)
class Table:
    sheet: Sheet
    above: list[Row]
    header_row: Row
    headers: dict[int, Header]
    rows: list[Row]
    roles: dict[str, int] = field(default_factory=dict)
    """The column of each role."""
    stages: dict[int, tuple[str, str]] = field(default_factory=dict)
    """In the wide shape, the stage and machine of each column of durations."""
    dismissed: dict[int, Header] = field(default_factory=dict)
    """The columns that the user asked to ignore."""

    def spot(self, row: Row, column: int | None = None) -> Spot:
        return Spot(self.sheet, row.number, column)

    def cell(self, row: Row, role: str) -> Cell | None:
        return row.cells.get(self.roles.get(role, -1))

    def column(self, column: int) -> list[Cell]:
        """The column's cells that say something."""
        cells = [row.cells[column] for row in self.rows if column in row.cells]
        return [cell for cell in cells if not is_nothing(cell)]

    def keep_roles(self, roles: Collection[str], findings: Findings) -> None:
        """Give up the other roles, and refuse a header that stands twice."""
        self.roles = {role: column for role, column in self.roles.items() if role in roles}
        for column, header in self.headers.items():
            first = self.roles.get(header.role or "", column)
            if first != column and self.headers[first].rank == header.rank:
                message = f"the column {quoted(header.text)} stands twice. Remove or rename one"
                findings.fault(self.spot(self.header_row, column), message)

    def join_dates_and_times(self) -> None:
        """Make one column of a pair such as "Due date" and "Due time"."""
        columns = {(header.role, key_of(header.label)): column for column, header in self.headers.items()}
        for (role, key), days in columns.items():
            times = columns.get((role, key.removesuffix("date") + "time"))
            if role not in ("due", "release") or not key.endswith("date") or times is None:
                continue
            if self.roles.get(role) not in (days, times) or not self.column(days):
                continue
            if all(map(_is_time_of_day, self.column(times))):
                for row in self.rows:
                    cells = [row.cells.get(days), row.cells.pop(times, None)]
                    given = [cell for cell in cells if cell is not None and not is_nothing(cell)]
                    if given and not isinstance(given[0], Broken):
                        row.cells[days] = " ".join(map(name_of, given)) if len(given) > 1 else given[0]
                self.roles[role] = days
                del self.headers[times]

    def drop_totals_and_notes(self, findings: Findings, jobs: Collection[Cell | None] = ()) -> None:
        """`jobs` are known from another sheet, so their rows are neither."""
        named = {self.roles[role] for role in NAME_ROLES if role in self.roles}
        # Nearly every row of a long table names all three, which settles it quickly.
        doubtful = (
            row
            for row in self.rows
            if len(named) == 1 or not row.cells.keys() >= named or row.number in self.sheet.spanned
        )
        dropped = [row for row in doubtful if self._is_total(row) and self.cell(row, "job") not in jobs]
        numbers = {row.number for row in dropped}
        body = [row for row in self.rows if row.number not in numbers]
        lone = list(takewhile(lambda row: self._is_lone(row, jobs), reversed(body)))[::-1]
        previous = body[-len(lone) - 1].number if len(lone) < len(body) else self.header_row.number
        for index, row in enumerate(lone):
            if row.number > previous + 1 or self._is_remark(row):
                dropped += lone[index:]
                body = body[: len(body) - len(lone) + index]
                break
            previous = row.number
        if len(body) > 1 and self._is_unlabelled_sum(body):
            dropped.append(body.pop())
        self.rows = body
        if dropped:
            places = listed((str(self.spot(row)) for row in sorted(dropped, key=lambda row: row.number)), 5)
            findings.notices.append(f"Skipped as totals or notes: {places}.")

    def _is_total(self, row: Row) -> bool:
        names = [cell for role in NAME_ROLES if (cell := self.cell(row, role)) is not None]
        if len(set(names) if row.number in self.sheet.spanned else names) > 1:
            return False
        label = names[0] if names else row.cells[min(row.cells)]
        if not isinstance(label, str) or not _TOTAL.fullmatch(label[:100]):
            return False
        if "stage" in self.roles or "machine" in self.roles:
            return True
        # In the wide shape, "Total Care" with a due date is a job, and so is "Total Care 12".
        undated = self.cell(row, "due") is None and not any(map(str.isdigit, label))
        return undated or key_of(label) in ("total", "totals", "grandtotal", "subtotal", "sum", "summe")

    def _is_lone(self, row: Row, jobs: Collection[Cell | None]) -> bool:
        values = set(row.cells.values())
        merged_text = len(values) == 1 and isinstance(next(iter(values)), str)
        return (len(row.cells) == 1 or merged_text) and not (
            "job" in self.roles and self.cell(row, "job") in jobs
        )

    def _is_remark(self, row: Row) -> bool:
        text = next(iter(row.cells.values()))
        return isinstance(text, str) and (
            len(text.split()) > 3 or text.startswith(("#", "*")) or ": " in text
        )

    def _is_unlabelled_sum(self, body: list[Row]) -> bool:
        last = body[-1]
        if any(self.cell(last, role) is not None for role in NAME_ROLES):
            return False
        return all(
            abs(sum(_rough(row.cells.get(column)) for row in body[:-1]) - _rough(cell)) < 1e-6
            for column, cell in last.cells.items()
        )


def _is_time_of_day(cell: Cell) -> bool:
    return isinstance(cell, timedelta) or (isinstance(cell, str) and _TIME_OF_DAY.match(cell) is not None)


def _rough(cell: Cell | None) -> float:
    try:
        return float(str(cell).replace(",", "."))
    except ValueError:
        return getattr(cell, "total_seconds", float)()


def is_amount(cell: Cell) -> bool:
    """Whether the cell could be a duration. A lost value could."""
    if not isinstance(cell, str):
        return not isinstance(cell, bool) and not hasattr(cell, "year")
    try:
        return number_from(cell, ".") is not None or length_from(cell, ".") is not None
    except ValueError:
        return False


def find_table(sheet: Sheet, ignored: Collection[str] = ()) -> Table | None:
    """The table under the row that names most roles. None if no row names a job or a machine."""
    top = sheet.rows[: 1 if sheet.keys is not None else ROWS_SEARCHED]
    scores = [header_score(row.cells.values()) for row in top]
    # One word alone is a title.
    scores = [
        score if len(set(row.cells.values())) > 1 else (0, 0) for row, score in zip(top, scores, strict=True)
    ]
    if not scores or not max(scores)[0]:
        return None
    index = scores.index(max(scores))
    header_row, rows = sheet.rows[index], sheet.rows[index + 1 :]
    texts = {column: _label(cell) for column, cell in sorted(header_row.cells.items())}
    if sheet.keys is None:
        rows = [row for row in rows if row.cells != header_row.cells and not _is_ruler(row)]
        below = {c: cell for row in rows[:1] for c, cell in row.cells.items() if not is_nothing(cell)}
        if below and _continues_header(texts, below):
            texts, rows = _joined(texts, below), rows[1:]
        elif index and _groups_columns(sheet.rows[index - 1], header_row):
            texts = _joined({c: _label(cell) for c, cell in sheet.rows[index - 1].cells.items()}, texts)
    table = Table(sheet, sheet.rows[:index], header_row, {}, rows)
    for column, text in texts.items():
        header = header_of(text)
        is_ignored = key_of(header.text) in ignored or key_of(header.label) in ignored
        (table.dismissed if is_ignored else table.headers)[column] = header
    for column, header in sorted(table.headers.items(), key=lambda item: item[1].rank):
        if header.role:
            table.roles.setdefault(header.role, column)
    return table


def _label(cell: Cell) -> str:
    return "?" if isinstance(cell, Broken) else name_of(cell)


def _is_ruler(row: Row) -> bool:
    return all(map(_is_filler, row.cells.values()))


def _is_filler(cell: Cell) -> bool:
    return type(cell) is str and (is_nothing(cell) or _RULER.fullmatch(cell) is not None)


def _only_words(cells: Iterable[Cell]) -> bool:
    return all(isinstance(cell, str) and not is_amount(cell) for cell in cells)


def _continues_header(texts: dict[int, str], below: dict[int, Cell]) -> bool:
    """Whether the row below holds units, or the machines under their stages."""
    for column, cell in below.items():
        has_role = header_of(texts.get(column, "")).role is not None
        if has_role and cell != texts[column] and not _is_unit(cell):
            return False
    is_wide = not {"stage", "machine"} & {header_of(text).role for text in texts.values()}
    return _only_words(below.values()) and (is_wide or any(map(_is_unit, below.values())))


def _is_unit(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return False
    return cell[0] + cell[-1] in ("()", "[]") or (
        len(cell.split()) == 1 and unit_in(cell.lower()) is not None
    )


def _groups_columns(row: Row, header_row: Row) -> bool:
    """Whether the row above a wide header names the stages of the machines below it."""
    roles = {column: header_of(_label(cell)).role for column, cell in header_row.cells.items()}
    groups = {column: cell for column, cell in row.cells.items() if cell != header_row.cells.get(column)}
    merged_down = len(groups) < len(row.cells)
    return (
        row.number == header_row.number - 1
        and (merged_down or len(set(groups.values())) > 1)
        and _only_words(groups.values())
        and all(column in roles and roles[column] is None for column in groups)
        and not any("/" in _label(header_row.cells[column]) for column in groups)
    )


def _joined(upper: dict[int, str], lower: dict[int, str] | dict[int, Cell]) -> dict[int, str]:
    texts, group = {}, ""
    for column in sorted({*upper, *lower}):
        below = _label(lower.get(column, ""))
        if column in upper:
            group = upper[column]
        elif header_of(below).role or header_of(group).role:
            group = ""
        if below and _is_unit(below):
            texts[column] = f"{group} ({below.strip('()[]')})"
        else:
            texts[column] = "/".join(dict.fromkeys(filter(None, (group, below))))
    return texts
