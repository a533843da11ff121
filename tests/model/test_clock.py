from datetime import date, datetime
from fractions import Fraction

import pytest

from jitshop import InputError
from jitshop.model.clock import Clock, time_unit_named

START = datetime(2026, 3, 28, 8)


@pytest.mark.parametrize(
    ("unit", "number"),
    [("seconds", 1200), ("minutes", 20), ("hours", Fraction(1, 3)), ("days", Fraction(1, 72))],
)
def test_moments_go_to_numbers_and_back_exactly(unit, number):
    clock = Clock(START, unit)
    assert clock.number("2026-03-28 08:20") == number
    assert clock.moment(number) == datetime(2026, 3, 28, 8, 20)


def test_the_night_when_clocks_change_has_24_hours_like_any_other():
    assert Clock(START, "hours").number("2026-03-29T08:00") == 24


def test_only_a_bare_date_stretches_to_the_end_of_its_day():
    clock = Clock(START, "hours")
    assert clock.number(date(2026, 3, 29), end_of_day=True) == 40
    assert clock.number("2026-03-29T00:00", end_of_day=True) == 16


def test_times_in_messages():
    clock = Clock(START, "hours")
    assert [clock.text(Fraction(3, 2)), Clock().text(Fraction(3, 2))] == ["Sat 2026-03-28 09:30", "1.5"]
    assert [clock.length_text(1), clock.length_text(Fraction(4, 3))] == ["1 hour", "1.33 hours"]


def test_a_day_that_does_not_exist_is_refused():
    with pytest.raises(ValueError, match="not a date"):
        Clock(START, "hours").number("2026-02-30")


def test_a_plan_past_the_last_year_points_at_the_unit():
    with pytest.raises(InputError, match="durations are in days"):
        Clock(START, "days").moment(10**7)


def test_units_have_their_usual_spellings():
    assert list(map(time_unit_named, [" Min", "h", "Day", "secs"])) == ["minutes", "hours", "days", "seconds"]
