import random
from datetime import datetime, timedelta

import pytest

from jitshop.model.calendar import Calendar
from jitshop.model.clock import Clock
from jitshop.model.hours import closed_minutes

MEANINGS = {
    "Mon-Fri 08:00-12:00, 13:00-17:00": lambda day, hour: day < 5 and (8 <= hour < 12 or 13 <= hour < 17),
    "mo, we 6.30 to 14; Sat: 8–12": lambda day, hour: (
        (day in (0, 2) and 6.5 <= hour < 14) or (day == 5 and 8 <= hour < 12)
    ),
    "Mon-Fri 22:00-06:00": lambda day, hour: (day < 5 and hour >= 22) or (1 <= day <= 5 and hour < 6),
    "Sunday 22:00-06:00": lambda day, hour: (day == 6 and hour >= 22) or (day == 0 and hour < 6),
    "Fri-Mon 00:00-24:00": lambda day, hour: day in (4, 5, 6, 0),
    "Tue 06:00-06:00": lambda day, hour: (day == 1 and hour >= 6) or (day == 2 and hour < 6),
    "Sun 24:00-06:00": lambda day, hour: day == 0 and hour < 6,
    "09:00-17:00": lambda day, hour: 9 <= hour < 17,
    "daily 6-14, 12-22": lambda day, hour: 6 <= hour < 22,
    "24/7": lambda day, hour: True,
}
MINUTES = 15 * 24 * 60


@pytest.mark.parametrize("hours", MEANINGS)
def test_a_calendar_agrees_with_looking_at_every_minute(hours):
    draw = random.Random(hours)
    start = datetime(2026, 3, 2) + timedelta(minutes=draw.randrange(7 * 24 * 60))
    spans = [(begin, begin + draw.randint(1, 900)) for begin in draw.sample(range(-500, 9000), 5)]
    calendar = Calendar.of(spans, hours, Clock(start, "minutes"))
    moments = (start + timedelta(minutes=minute) for minute in range(MINUTES))
    is_open = [MEANINGS[hours](each.weekday(), each.hour + each.minute / 60) for each in moments]
    for begin, end in spans:
        for minute in range(max(begin, 0), end):
            is_open[minute] = False
    closed = calendar.closed_between(0, MINUTES)
    assert [m for span in closed for m in range(*span)] == [m for m in range(MINUTES) if not is_open[m]]
    for _ in range(20):
        begin, end = sorted(draw.sample(range(MINUTES), 2))
        worked = [minute for minute in range(begin, end) if is_open[minute]]
        assert calendar.open_time(begin, end) == len(worked)
        assert not worked or calendar.end_of_work(begin, len(worked)) == worked[-1] + 1


@pytest.mark.parametrize(
    ("hours", "words"),
    [
        ("", "without a time of day"),
        ("Mon-Fri", "without a time of day"),
        ("Mon-Fry 8-16", "not a day of the week"),
        ("Mon 8:00-25:00", "not a time of day"),
        ("Mon 8:60-16:00", "not a time of day"),
        ("Mon 8:00", "cannot read"),
        ("Mon-Fri 9-5", "17:00 or 05:00"),
        ("Mon-Fri 8:00-12:00, 1:00-5:00pm", "24-hour clock"),
    ],
)
def test_hours_that_are_unclear_are_refused(hours, words):
    with pytest.raises(ValueError, match=words):
        closed_minutes(hours)
