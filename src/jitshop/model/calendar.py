"""When a machine is closed: one-off spans, and spans that come back every week."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from heapq import merge
from itertools import count, takewhile

from jitshop.model.clock import Clock
from jitshop.model.hours import closed_minutes, merged
from jitshop.model.numbers import Number

Span = tuple[Number, Number]


@dataclass(frozen=True)
class Calendar:
    """Closed time as ``[from, to)`` spans. `weekly` ones repeat, both ways, every `week` time units."""

    closed: tuple[Span, ...] = ()
    weekly: tuple[Span, ...] = ()
    week: Number = 0

    @classmethod
    def of(cls, closed: Iterable[Span], hours: str | None, clock: Clock) -> "Calendar":
        one_off = tuple(merged(closed))
        minutes = closed_minutes(hours) if hours else []
        if not minutes or clock.start is None:
            return cls(one_off)
        monday = datetime.combine(clock.start.date() - timedelta(days=clock.start.weekday()), time())
        weekly = tuple(
            (clock.number(monday + timedelta(minutes=begin)), clock.number(monday + timedelta(minutes=end)))
            for begin, end in minutes
        )
        return cls(one_off, weekly, clock.units(timedelta(weeks=1)))

    @property
    def always_open(self) -> bool:
        return not self.closed and not self.weekly

    def closed_from(self, moment: Number) -> Iterator[Span]:
        """The closed spans that end after the moment, in order and joined. Endless with weekly hours."""
        first = bisect_right(self.closed, moment, key=lambda span: span[1])
        one_off = (self.closed[index] for index in range(first, len(self.closed)))
        held: Span | None = None
        for begin, end in merge(one_off, self._weekly_from(moment)):
            if held is not None and begin <= held[1]:
                held = (held[0], max(held[1], end))
                continue
            if held is not None:
                yield held
            held = (begin, end)
        if held is not None:
            yield held

    def closed_between(self, begin: Number, end: Number) -> list[Span]:
        """The closed time within ``[begin, end)``, cut to it."""
        if self.always_open or end <= begin:
            return []
        spans = takewhile(lambda span: span[0] < end, self.closed_from(begin))
        return [(max(begin, since), min(end, until)) for since, until in spans]

    def open_time(self, begin: Number, end: Number) -> Number:
        return end - begin - sum(until - since for since, until in self.closed_between(begin, end))

    def end_of_work(self, start: Number, duration: Number) -> Number:
        """When `duration` of open time has passed since `start`."""
        end = start + duration
        for since, until in self.closed_from(start):
            if since >= end:
                break
            end += until - max(since, start)
        return end

    def _weekly_from(self, moment: Number) -> Iterator[Span]:
        if not self.weekly:
            return
        for week in count((moment - self.weekly[-1][1]) // self.week):
            shift = week * self.week
            yield from ((begin + shift, end + shift) for begin, end in self.weekly if end + shift > moment)
