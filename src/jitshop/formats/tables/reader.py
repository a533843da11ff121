"""The one reader of cells: it gives names, numbers, durations and moments from any table."""

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import TypeVar

from jitshop.formats.tables.cells import Broken, Cell, Findings, Sheet, Spot
from jitshop.formats.tables.dates import date_from, date_orders, time_of_day_from
from jitshop.formats.tables.headers import Header, unit_in
from jitshop.formats.tables.names import name_of
from jitshop.formats.tables.number_formats import EPOCH_1900
from jitshop.formats.tables.numerals import AMBIGUOUS, decimal_marks, length_from, number_from
from jitshop.formats.tables.options import Options
from jitshop.model.clock import MICROSECOND, SECONDS_IN, as_datetime
from jitshop.model.errors import quoted
from jitshop.model.numbers import Number, exact, tidy

T = TypeVar("T")

NO_HEADER = Header("", "")
YES = frozenset({"yes", "y", "true", "x", "1", "ja", "wahr", "oui", "vrai", "si", "sí", "✓", "✔"})
NO = frozenset({"no", "n", "false", "0", "nein", "falsch", "non", "faux"})
DAYS_NEAR_START = 3 * 365

_CURRENCY = re.compile(r"[$€£¥₹]|\b(?:EUR|USD|GBP|CHF)\b")
_RATE = re.compile(r"(.+?)(?:/| per ) ?([a-z]+)")


class Reader:
    """Its methods raise `ValueError` with the mend; `attempt` files that as a fault at the cell."""

    def __init__(self, cells: Iterable[Cell], sheet: Sheet, options: Options, findings: Findings) -> None:
        """`cells` are all that hold numbers or dates: one that is clear settles the unclear ones."""
        texts = {cell for cell in cells if isinstance(cell, str)}
        self.findings = findings
        self.date_order = options.date_order or _only(date_orders(texts))
        self.decimal = options.decimal or _decimal_mark(texts, sheet.decimal)
        self.unit: str | None = None
        self.start: date | None = None
        self.first_date: tuple[date, Spot] | None = None
        self._known: dict[tuple[object, ...], object] = {}

    def attempt(
        self, read: Callable[[Cell, Header], T], cell: Cell, header: Header, spot: Spot, job: str = ""
    ) -> T | None:
        key = read, cell, type(cell), header.text
        if (known := self._known.get(key)) is not None:
            return known  # type: ignore[return-value]
        try:
            if isinstance(cell, Broken):
                raise ValueError(cell.why)
            value = self._known[key] = read(cell, header)
        except (ValueError, OverflowError) as error:
            self.findings.fault(spot, f"job {quoted(job)}: {error}" if job else str(error))
            return None
        if isinstance(value, date) and (not self.first_date or as_datetime(value) < self.first_date[0]):
            self.first_date = as_datetime(value), spot
        return value

    def name(self, cell: Cell, header: Header = NO_HEADER) -> str:
        return name_of(cell)

    def flag(self, cell: Cell, header: Header = NO_HEADER) -> bool:
        word = name_of(cell).lower()
        if word not in YES | NO:
            raise ValueError(f"{quoted(cell)} is not yes or no")
        return word in YES

    def weight(self, cell: Cell, header: Header) -> Number:
        per, share = header.unit, 1
        if isinstance(cell, str):
            text = _CURRENCY.sub("", cell).strip()
            if (rate := _RATE.fullmatch(text[:100])) and unit_in(rate[2]):
                text, per = rate[1], unit_in(rate[2])
            share = 100 if text.endswith("%") else 1
            number = number_from(text.removesuffix("%"), self.decimal)
        else:
            number = self._number(cell)
        if number is None:
            raise ValueError(f"{quoted(cell)} is not a weight. Give a number, such as 1 or 0.5")
        rescaled = Fraction(SECONDS_IN[self.unit], per) if per and self.unit else 1
        return tidy(Fraction(number, share) * rescaled)

    def duration(self, cell: Cell, header: Header) -> Number:
        length = self._length(cell, header)
        if length is None:
            what = "a date, not a duration" if isinstance(cell, date) else "not a duration"
            raise ValueError(
                f"{quoted(cell)} is {what}. Write 1.5, 1:30 or 90 min, or leave it blank. If "
                f"{quoted(header.text)} holds no durations, give --ignore-column {quoted(header.text)}"
            )
        return length

    def day(self, cell: Cell, header: Header = NO_HEADER) -> date:
        day = self._date(cell)
        if day is None:
            raise ValueError(f"{quoted(cell)} is not a date. Write it as 2027-03-25 or 2027-03-25 08:00")
        return day

    def point(self, cell: Cell, header: Header = NO_HEADER) -> Number | date:
        """A date, a time of day on the day of the start, or a length of time since the start."""
        if (day := self._date(cell)) is not None:
            return day
        if self.start is not None:
            time_of_day = time_of_day_from(cell) if isinstance(cell, str) else cell
            if isinstance(time_of_day, timedelta):
                return datetime.combine(self.start, time()) + time_of_day
        length = self._length(cell, header)
        if length is None:
            raise ValueError(f"{quoted(cell)} is not a time. Give a number, or a date such as 2027-03-25")
        if self.start is not None and not header.unit:
            self._refuse_bare_date(self._number(cell), as_datetime(self.start))
        return length

    def spelled_unit(self, cell: Cell, header: Header) -> int | None:
        """The seconds in the unit that a cell names itself: 0 for a bare number, None for anything else."""
        if isinstance(cell, timedelta):
            return SECONDS_IN["hours"]
        try:
            if isinstance(cell, str) and (length := length_from(cell, ".", header.clock_unit)):
                return length[1]
            return 0 if (number_from(cell, ".") if isinstance(cell, str) else self._number(cell)) else None
        except ValueError:
            return None

    def _date(self, cell: Cell) -> date | None:
        if isinstance(cell, str):
            return date_from(cell, self.date_order)
        if isinstance(cell, datetime) and cell.tzinfo is not None:
            raise ValueError(f"{quoted(cell)} has a time zone. Give the shop's local time without one")
        return cell if isinstance(cell, date) else None

    def _number(self, cell: Cell) -> Number | None:
        if isinstance(cell, str):
            return number_from(cell, self.decimal)
        return None if isinstance(cell, bool | date | timedelta | Broken) else exact(cell)

    def _length(self, cell: Cell, header: Header) -> Number | None:
        number = self._number(cell)
        if number is not None and not header.unit:
            return number
        if number is not None and header.unit:
            seconds = number * header.unit
        elif isinstance(cell, timedelta):
            seconds = Fraction(cell // MICROSECOND, 10**6)
        elif isinstance(cell, str) and (length := length_from(cell, self.decimal, header.clock_unit)):
            seconds = length[0]
        else:
            return None
        if self.unit is None:
            raise ValueError(f"{quoted(cell)} is a length of time, but the problem has no time unit")
        return tidy(Fraction(seconds, SECONDS_IN[self.unit]))

    @staticmethod
    def _refuse_bare_date(number: Number | None, start: datetime) -> None:
        """A date that lost its format would pass for a time far after the start."""
        serial, digits = (start - EPOCH_1900).days, start.year * 10_000
        if number and (abs(float(number) - serial) < DAYS_NEAR_START or abs(float(number) - digits) < 30_000):
            raise ValueError(
                f"{number} looks like a date without its format. Format the cell as a date, or write it "
                "as 2027-03-25. If it is a time since the start, add its unit"
            )


def _only(found: set[str]) -> str | None:
    return next(iter(found)) if len(found) == 1 else None


def _decimal_mark(texts: set[str], implied: str | None) -> str | None:
    if marks := decimal_marks(texts):
        return _only(marks)
    # The separator vouches for its own decimal mark only: "1,500" between commas stays unclear.
    unclear = {found[1] for text in texts for found in AMBIGUOUS.finditer(text) if text.count(found[1]) == 1}
    return implied if unclear <= {implied} else None
