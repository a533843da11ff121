"""Durations, units and dates."""

from datetime import date, datetime
from fractions import Fraction

import pytest
from support.sheets import csv_file, faults_of, notices_of

import jitshop

START = "Start;2026-11-02 00:00\n"


def first_duration(problem):
    return next(iter(problem.jobs[0].operations[0].durations.values()))


def due_window(problem):
    return problem.clock.moment(problem.jobs[0].due_from), problem.clock.moment(problem.jobs[0].due)


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        *[
            (text, 90)
            for text in ("1.5", "1,5", "1:30", "01:30:00", "90 min", "90min", "1h 30m", "1h30", "1½")
        ],
        ("26:00", 1560),
        ("2 days", 2880),
        ("0:20", 20),
        ("1/3", 20),
        ("0.333333333333333", 20),
    ],
)
def test_durations(tmp_path, text, minutes):
    problem = jitshop.read(csv_file(tmp_path, f"job;stage;Duration (h)\nA;Cut;{text}"))
    assert (problem.time_unit, first_duration(problem)) == ("hours", Fraction(minutes, 60))
    assert not any("Rounded" in notice for notice in problem.notices)


@pytest.mark.parametrize(
    "header", ["Duration (min)", "Time [minutes]", "duration_min", "Time in min", "Minutes"]
)
def test_a_header_names_the_unit(tmp_path, header):
    problem = jitshop.read(csv_file(tmp_path, f"job;stage;{header}\nA;Cut;1:30"))
    assert (problem.time_unit, first_duration(problem)) == ("minutes", 90)


@pytest.mark.parametrize("header", ["duration", "duration (min)"])
def test_a_row_of_units_may_follow_the_header(tmp_path, header):
    assert jitshop.read(csv_file(tmp_path, f"job;stage;{header}\n;-;min\nA;Cut;5")).time_unit == "minutes"


def test_columns_in_other_units_are_converted(tmp_path):
    text = "job;Due (days);Late penalty (€ per day);Cut (h);Paint (min)\nA;2;€ 48;1;20"
    job = jitshop.read(csv_file(tmp_path, text)).jobs[0]
    assert (job.due, job.tardiness_weight) == (48, 2)
    assert [each.durations for each in job.operations] == [{"Cut": 1}, {"Paint": Fraction(1, 3)}]


def test_bare_numbers_beside_clock_times_are_hours_and_that_is_told(tmp_path):
    path = csv_file(tmp_path, "job;Cut\nA;1.5\nB;1:30\nC;90 min")
    assert {job.operations[0].durations["Cut"] for job in jitshop.read(path).jobs} == {Fraction(3, 2)}
    assert "without a unit" in notices_of(path)


def test_bare_numbers_of_unclear_unit_are_refused(tmp_path):
    path = csv_file(tmp_path, "job;Cut\nA;2\nB;90 min")
    assert "--time-unit" in faults_of(path)["cell B1"]
    assert first_duration(jitshop.read(path, time_unit="h")) == 2


@pytest.mark.parametrize(
    "text",
    [
        *["2026-11-25", "2026/11/25", "25.11.2026", "25.11.26", "25/11/2026", "11/25/2026", "25-11-2026"],
        *["25 Nov 2026", "25-Nov-26", "November 25th, 2026", "Wed, 25. November 2026", "25 novembre 2026"],
    ],
)
def test_a_due_date_allows_its_whole_day(tmp_path, text):
    problem = jitshop.read(csv_file(tmp_path, f"{START}job;due;Cut (h)\nA;{text};1"))
    assert due_window(problem) == (datetime(2026, 11, 25), datetime(2026, 11, 26))


@pytest.mark.parametrize("text", ["2026-11-25T16:30", "25.11.2026 16:30:00", "11/25/2026 4:30 PM"])
def test_date_times(tmp_path, text):
    problem = jitshop.read(csv_file(tmp_path, f"{START}job;due;Cut (h)\nA;{text};1"))
    assert due_window(problem) == (datetime(2026, 11, 25, 16, 30),) * 2


def test_a_time_of_day_is_on_the_day_of_the_start(tmp_path):
    problem = jitshop.read(csv_file(tmp_path, "Start;2026-11-02 08:00\njob;due;Cut (min)\nA;9:30;1"))
    assert problem.jobs[0].due == 90


def test_day_and_month_are_never_guessed(tmp_path):
    text = f"{START}job;due;Cut (h)\nA;7/11/2026;1\n"
    path = csv_file(tmp_path, text)
    assert "7 November or July 11. Give --date-order" in faults_of(path)["cell B3"]
    assert due_window(jitshop.read(path, date_order="dmy"))[0] == datetime(2026, 11, 7)
    assert due_window(jitshop.read(path, date_order="mdy"))[0] == datetime(2026, 7, 11)
    assert due_window(jitshop.read(csv_file(tmp_path, text + "B;25/11/2026;1")))[0].month == 11
    assert due_window(jitshop.read(csv_file(tmp_path, text + "B;11/25/2026;1")))[0].month == 7
    assert "cell B3" in faults_of(csv_file(tmp_path, text + "B;11/25/2026;1\nC;25/11/2026;1"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("31.11.2026", "not a day"),
        ("2026-11-25 25:00", "time of day"),
        ("2026-11-25T16:30+01:00", "time zone"),
        ("26-11-25", "year in full"),
        ("46351", "looks like a date"),
        ("20261125", "looks like a date"),
        ("25 Nov", "not a time"),
    ],
)
def test_a_bad_date_is_refused(tmp_path, text, words):
    assert words in faults_of(csv_file(tmp_path, f"{START}job;due;Cut (h)\nA;{text};1"))["cell B3"]


def test_dates_need_a_start_and_a_unit(tmp_path):
    path = csv_file(tmp_path, "job;due;Cut\nA;2026-11-25;1")
    faults = faults_of(path)
    assert faults.keys() == {"cell B2", "cell C1"}
    assert "--start" in faults["cell B2"]
    assert "--time-unit" in faults["cell C1"]
    assert jitshop.read(path, start=date(2026, 11, 24), time_unit="hours").jobs[0].due == 48


@pytest.mark.parametrize(("due", "words"), [("2026-11-25 00:00", "at 00:00"), ("46351", "lost their format")])
def test_doubtful_due_dates_are_told(tmp_path, due, words):
    assert words in notices_of(csv_file(tmp_path, START * (":" in due) + f"job;due;Cut (h)\nA;{due};1"))


def test_release_dates_give_the_start(tmp_path):
    path = csv_file(tmp_path, "job;release;Cut (h)\nA;2026-11-25;1\nB;2026-11-24 08:00;1")
    assert jitshop.read(path).start == datetime(2026, 11, 24, 8)
    assert "earliest release" in notices_of(path)


def test_settings_stand_above_the_header(tmp_path):
    text = (
        "Week 45\nStart:,2026-11-02 08:00\nTime unit,min\nHours,Mon-Fri 08:00-12:00, 13:00-17:00\n"
        "Holidays,2026-11-04,2026-11-05\nClosed,2026-11-09,2026-11-10\nObjective,Makespan\njob,Cut\nA,5"
    )
    assert jitshop.read(csv_file(tmp_path, text)) == jitshop.Problem(
        [jitshop.Job("A", [jitshop.Operation("Cut", {"Cut": 5})])],
        objective="makespan",
        start="2026-11-02T08:00",
        time_unit="minutes",
        hours="Mon-Fri 08:00-12:00, 13:00-17:00",
        holidays=["2026-11-04", "2026-11-05"],
        closed=[("2026-11-09", "2026-11-11")],
    )
