from collections import namedtuple
from dataclasses import asdict
from datetime import datetime
from fractions import Fraction

import pandas as pd
import pytest
from support.shops import job, row

from jitshop import Assignment, Fixed, InputError, Job, Machine, Operation, Problem, check

PROBLEM = Problem(
    [
        Job(
            "A",
            [Operation("Saw", {"S1": 2, "S2": 3}), Operation("Dry", {"Oven": 4}, after="Saw", pausable=True)],
            due=12,
            earliness_weight="0.1",
            release=1,
            deadline=30,
        ),
        Job(
            "B",
            [Operation("Saw", {"S1": 2}), Operation("Pack", {"Bench": 1}, fixed=Fixed("Bench", 8))],
            due=7,
            due_from=5,
            tardiness_weight=3,
        ),
    ],
    [Machine("Oven", closed=[(6, 8)]), Machine("S1", closed=[(20, 22)])],
)
VALID = {
    ("A", "Saw"): ("S1", 1, 3),
    ("A", "Dry"): ("Oven", 3, 9),
    ("B", "Saw"): ("S1", 3, 5),
    ("B", "Pack"): ("Bench", 8, 9),
}


def schedule(changes=()):
    return [Assignment(*key, *place) for key, place in (VALID | dict(changes)).items() if place]


def test_a_valid_plan_has_its_exact_cost():
    verdict = check(PROBLEM, schedule())
    # A ends 3 early at 0.1, and B 2 late at 3.
    assert (bool(verdict), verdict.cost) == (True, Fraction(63, 10))
    assert [tuple(outcome) for outcome in verdict.jobs] == [
        ("A", 9, 3, 0, Fraction(3, 10)),
        ("B", 9, 0, 2, 6),
    ]


@pytest.mark.parametrize(
    ("rule", "key", "place"),
    [
        ("missing", ("B", "Saw"), None),
        ("unknown", ("C", "Saw"), ("S2", 0, 1)),
        ("unknown", ("B", "Dry"), ("Oven", 40, 41)),
        ("machine", ("B", "Saw"), ("S2", 3, 5)),
        ("duration", ("B", "Saw"), ("S1", 3, 6)),
        ("duration", ("B", "Saw"), ("S1", 3, 4.999999)),
        ("duration", ("B", "Saw"), ("S1", 7, 5)),
        ("duration", ("A", "Dry"), ("Oven", 3, 10)),
        ("release", ("A", "Saw"), ("S1", 0, 2)),
        ("release", ("B", "Saw"), ("S1", -1, 1)),
        ("deadline", ("A", "Dry"), ("Oven", 27, 31)),
        ("fixed", ("B", "Pack"), ("Bench", 9, 10)),
        ("after", ("A", "Saw"), ("S1", 10, 12)),
        ("closed", ("B", "Saw"), ("S1", 19, 21)),
        ("closed", ("A", "Dry"), ("Oven", 7, 12)),
        ("machine_overlap", ("B", "Saw"), ("S1", 2.5, 4.5)),
        ("job_overlap", ("B", "Saw"), ("S1", 7, 9)),
    ],
)
def test_each_rule_broken_on_purpose_is_caught_alone(rule, key, place):
    (violation,) = check(PROBLEM, schedule({key: place})).violations
    assert violation.rule == rule
    assert key in violation.operations
    assert f'"{key[0]}"' in violation.message


def test_a_row_given_twice_is_caught():
    assert [each.rule for each in check(PROBLEM, schedule() + schedule()[:1]).violations] == ["duplicate"]


def test_every_broken_rule_is_listed():
    verdict = check(PROBLEM, schedule({("A", "Saw"): ("S1", 0, 4), ("B", "Pack"): None}))
    expected = {"release", "duration", "after", "job_overlap", "machine_overlap", "missing"}
    assert ({each.rule for each in verdict.violations}, verdict.cost) == (expected, None)


def test_a_pause_cannot_be_added_to_the_end_to_hide_earliness():
    problem = Problem(
        [job("A", Operation("S", {"M": 2}, pausable=True), due=5)], [Machine("M", closed=[(2, 5)])]
    )
    assert [each.rule for each in check(problem, [Assignment("A", "S", "M", 0, 5)]).violations] == ["closed"]


def test_a_long_operation_is_seen_behind_a_short_one():
    problem = Problem([job("A", ("M", 10)), job("B", ("M", 1)), job("C", ("M", 1))])
    verdict = check(problem, [row("A", "M", 0), row("B", "M", 1), row("C", "M", 5)])
    assert [each.operations for each in verdict.violations] == [
        (("B", "M"), ("A", "M")),
        (("C", "M"), ("A", "M")),
    ]


def test_makespan_is_the_last_finish():
    problem = Problem([job("A", ("M", 2), due=50), job("B", ("M", 3))], objective="makespan")
    assert check(problem, [row("A", "M", 0), row("B", "M", 4)]).cost == 7


def test_lateness_counts_clock_time_from_the_end_of_the_due_day():
    problem = Problem(
        [job("A", ("M", 2), due="2026-03-06")], start="2026-03-02", time_unit="hours", hours="Mon-Fri 8-16"
    )
    assert check(problem, [row("A", "M", datetime(2026, 3, 6, 8))]).cost == 0
    # From Saturday 00:00 to Monday 10:00.
    assert check(problem, [row("A", "M", "2026-03-09T08:00")]).cost == 58


def test_sums_of_thirds_and_decimals_stay_exact():
    problem = Problem([job("A", ("X", "1/3"), ("Y", "0.00001"), ("Z", 1))])
    ends = Fraction(1, 3), Fraction(1, 3) + Fraction(1, 100_000)
    assert check(problem, [row("A", "X", 0), row("A", "Y", ends[0]), row("A", "Z", ends[1])])


def test_rows_may_be_dicts_named_tuples_or_a_data_frame_and_leave_out_the_end():
    dicts = [asdict(each) | {"end": None} for each in schedule()]
    tuples = [namedtuple("Row", each)(**each) for each in dicts]
    for rows in (dicts, tuples, pd.DataFrame(schedule()), iter(schedule())):
        assert check(PROBLEM, rows) == check(PROBLEM, schedule())


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (None, "there is none"),
        ([{"job": "A"}], "no stage"),
        ([row("A", "Saw", "soon")], r"schedule\[0\]: job \"A\""),
    ],
)
def test_what_is_no_schedule_is_refused(rows, words):
    with pytest.raises(InputError, match=words):
        check(PROBLEM, rows)


def test_a_missing_end_is_not_stretched_over_closed_time_unless_the_work_may_pause():
    def broken_rules(pausable):
        saw = Job("A", [Operation("Saw", {"Saw": 3}, pausable=pausable)], due=9)
        problem = Problem([saw], [Machine("Saw", closed=[(2, 3)])])
        verdict = check(problem, [{"job": "A", "stage": "Saw", "machine": "Saw", "start": 0}])
        return len(verdict.violations), verdict.jobs[0].finish

    assert broken_rules(pausable=True) == (0, 4)
    assert broken_rules(pausable=False) == (1, 3)


def test_a_date_in_a_local_spelling_is_told_the_one_to_use():
    with pytest.raises(InputError, match="Write a date as 2026-03-02"):
        Problem(
            [Job("A", [Operation("Saw", {"Saw": 3})], due="2.3.2026")], start="2026-03-01", time_unit="hours"
        )
