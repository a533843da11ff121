"""Weekly working hours, such as ``Mon-Fri 08:00-12:00, 13:00-17:00; Sat 22:00-06:00``."""

import re
from collections.abc import Iterable
from typing import TypeVar

from jitshop.model.errors import quoted
from jitshop.model.numbers import Number

DAY = 24 * 60
WEEK = 7 * DAY
DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
ALWAYS = ("always", "24/7")
EXAMPLE = 'Write hours as "Mon-Fri 08:00-12:00, 13:00-17:00; Sat 08:00-12:00"'

_DASH = r"\s*(?:[-–—]|\bto\b)\s*"
_TIME = r"(\d{1,2})(?:[:.](\d\d))?"
_PART = re.compile(rf"[\s,;]*(?:{_TIME}{_DASH}{_TIME}|([a-z]+)(?:{_DASH}([a-z]+))?:?)[\s,;]*")

T = TypeVar("T", int, Number)


def merged(spans: Iterable[tuple[T, T]]) -> list[tuple[T, T]]:
    """The spans in order, with those that touch or overlap joined."""
    joined: list[tuple[T, T]] = []
    for begin, end in sorted(spans):
        if joined and begin <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        else:
            joined.append((begin, end))
    return joined


def closed_minutes(hours: str) -> list[tuple[int, int]]:
    """When the hours are closed, in minutes after Monday 00:00. The last span may run into next week."""
    shifts = merged(
        piece
        for begin, end in _shifts(hours)
        for piece in ((begin, min(end, WEEK)), (0, end - WEEK))
        if piece[0] < piece[1]
    )
    next_begins = [begin for begin, _ in shifts[1:]] + [shifts[0][0] + WEEK]
    return [(end, begin) for (_, end), begin in zip(shifts, next_begins, strict=True) if end < begin]


def _shifts(hours: str) -> list[tuple[int, int]]:
    text = hours.strip().lower()
    if text in ALWAYS:
        return [(0, WEEK)]
    if re.search(r"\d\s*[ap]\.?m\b", text):
        raise ValueError(f"the hours {quoted(hours)} must use the 24-hour clock. {EXAMPLE}")
    shifts: list[tuple[int, int]] = []
    days = list(range(7))
    days_await_times = False
    position = 0
    while position < len(text):
        part = _PART.match(text, position)
        if part is None:
            raise ValueError(f"cannot read {quoted(text[position:])} in the hours {quoted(hours)}. {EXAMPLE}")
        position = part.end()
        if part[5]:
            days = (days if days_await_times else []) + _days(part[5], part[6])
        else:
            begin, end = _minute(part[1], part[2]), _minute(part[3], part[4])
            if len(part[3]) == 1 and 60 <= end <= begin < 13 * 60:
                raise ValueError(
                    f"{quoted(part[0].strip(' ,;'))} could end in the afternoon or the next morning. "
                    f"Write its end as {end // 60 + 12}:{end % 60:02} or {end // 60:02}:{end % 60:02}"
                )
            # A shift that ends no later in the day than it begins runs through the night.
            end += DAY if end <= begin else 0
            shifts += [(day * DAY + begin, day * DAY + end) for day in days]
        days_await_times = bool(part[5])
    if days_await_times or not shifts:
        raise ValueError(f"the hours {quoted(hours)} end without a time of day. {EXAMPLE}")
    return shifts


def _minute(hour: str, minute: str | None) -> int:
    minutes = int(hour) * 60 + int(minute or 0)
    if int(minute or 0) >= 60 or minutes > DAY:
        raise ValueError(f"{hour}:{minute or '00'} is not a time of day. {EXAMPLE}")
    return minutes


def _days(first: str, last: str | None) -> list[int]:
    if first == "daily" and last is None:
        return list(range(7))
    begin, end = _day(first), _day(last or first)
    return [(begin + step) % 7 for step in range((end - begin) % 7 + 1)]


def _day(word: str) -> int:
    for index, name in enumerate(DAY_NAMES):
        if len(word) >= 2 and name.startswith(word):
            return index
    raise ValueError(f"{quoted(word)} is not a day of the week. {EXAMPLE}")
