"""What a workbook's number means. Dates, times and codes such as 007 differ only in their format."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from jitshop.formats.tables.cells import Broken, Cell

Meaning = Callable[[int | float], Cell]

EPOCH_1900 = datetime(1899, 12, 30)
EPOCH_1904 = datetime(1904, 1, 1)
LONGEST_SPAN_SHOWN_AS_DATE = 366

BUILT_IN = {
    **dict.fromkeys([*range(14, 18), *range(27, 32), 34, 35, 36, *range(50, 59)], "yyyy-mm-dd"),
    **dict.fromkeys([*range(18, 22), 32, 33, 45, 46, 47], "h:mm"),
    22: "yyyy-mm-dd h:mm",
}

_DECORATION = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm')
_CODE = re.compile(r'(?:"([^"]*)")?(0+)')


def meaning_of(number_format: str, epoch: datetime) -> Meaning | None:
    """How to read numbers in this format; None if they are plain numbers."""
    first_section = number_format.partition(";")[0]
    if (code := _CODE.fullmatch(first_section)) and len(code[2]) > 1:
        return partial(_padded, prefix=code[1] or "", digits=len(code[2]))
    letters = _DECORATION.sub("", first_section.lower())
    has_time = "h" in letters or "s" in letters or "[m" in letters
    if "y" in letters or "d" in letters or ("m" in letters and not has_time):
        return partial(_moment, epoch=epoch, shows_time=has_time)
    return partial(_time, epoch=epoch) if has_time else None


def _padded(number: int | float, prefix: str, digits: int) -> Cell:
    return f"{prefix}{number:0{digits}}" if isinstance(number, int) and number >= 0 else number


def _time(days: int | float, epoch: datetime) -> Cell:
    # A date-time may be formatted to show only its time. No duration lasts for decades.
    return _moment(days, epoch, shows_time=True) if days > 30_000 else _span(days)


def _span(days: int | float) -> timedelta:
    # Spreadsheets keep 15 digits, so anything below a millisecond is noise.
    return timedelta(milliseconds=round(max(days, -999_999) * 86_400_000))


def _moment(days: int | float, epoch: datetime, shows_time: bool) -> Cell:
    if shows_time and 0 <= days < LONGEST_SPAN_SHOWN_AS_DATE:
        return _span(days)
    try:
        moment = epoch + _span(days)
    except OverflowError:
        return Broken(f"{days} is formatted as a date, but is none. Correct the value or its format")
    return moment if shows_time or days % 1 else moment.date()
