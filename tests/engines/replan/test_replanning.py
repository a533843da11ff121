"""Replanning as users reach it, through `solve`."""

import random
from dataclasses import replace
from datetime import datetime
from fractions import Fraction

import pytest
from support.brute_force import best_cost, best_schedule
from support.shops import job, row, runs
from support.tiny import ALL_RULES, tiny_problem

import jitshop
from jitshop import Fixed, InputError, Machine, Operation, Problem
from jitshop.model.schedule import to_slots

MONDAY = {"start": "2026-03-02T08:00", "time_unit": "hours"}


def solve(problem, start=None, now=None):
    result = jitshop.solve(problem, engine="cpsat", workers=1, time_limit=60, start=start, now=now)
    assert not any(notice.startswith("Fault") for notice in result.notices)
    return result


def says(result, words):
    return any(words in notice for notice in result.notices)


def moved(result):
    return {(change.job, change.stage) for change in result.changes if change.before and change.after}


def with_fixed(problem, slots):
    pins = {(slot.job, slot.stage): Fixed(slot.machine, slot.start) for slot in slots}
    jobs = [
        replace(
            each,
            operations=[replace(o, fixed=pins.get((each.name, o.stage), o.fixed)) for o in each.operations],
        )
        for each in problem.jobs
    ]
    return replace(problem, jobs=jobs)


@pytest.mark.parametrize("seed", range(40))
def test_a_replan_with_a_rush_job_and_a_breakdown_agrees_with_brute_force(seed):
    before, draw = tiny_problem(seed, ALL_RULES - {"fixed", "deadline", "decimals"}), random.Random(seed)
    old = to_slots(before, best_schedule(before))
    now, broken = draw.choice(old).start + 1, draw.choice(before.machine_names)
    started = [slot for slot in old if slot.start < now]
    down_from = max([now, *(slot.end for slot in started if slot.machine == broken)])
    machines = {machine.name: machine for machine in before.machines}
    machine = machines.get(broken, Machine(broken))
    machines[broken] = replace(machine, closed=[*machine.closed, (down_from, down_from + 3)])
    rush = job("Rush", (draw.choice(before.machine_names), 2), due=now + 2, tardiness_weight=4)
    problem = replace(before, jobs=[*before.jobs[1:], rush], machines=machines.values())
    result = solve(problem, old, now)
    assert (result.status, result.cost) == ("optimal", best_cost(with_fixed(problem, started), now))
    assert {slot for slot in result.slots if slot.start < now} == {
        slot for slot in started if slot.job != "J0"
    }


@pytest.mark.parametrize("seed", range(40))
def test_adding_a_job_that_is_due_far_later_to_an_optimal_plan_moves_nothing_else(seed):
    before = tiny_problem(seed, ALL_RULES - {"fixed", "deadline", "makespan"})
    first = solve(before)
    late = job("Late", *((machine, 2) for machine in before.machine_names[:3]), due=500)
    result = solve(replace(before, jobs=[*before.jobs, late]), first)
    assert (first.status, result.status) == ("optimal", "optimal")
    assert {change.job for change in result.changes} == {"Late"}


def test_changes_list_new_moved_and_removed_work():
    jobs = [job("A", ("Saw", 2), due=2), job("B", ("Saw", 2), due=9), job("New", ("Saw", 1), due=20)]
    result = solve(Problem(jobs), [row("A", "Saw", 0), row("B", "Saw", 2), row("Gone", "Saw", 4)])
    starts = [
        (each.job, each.before and each.before.start, each.after and each.after.start)
        for each in result.changes
    ]
    assert starts == [("B", 2, 7), ("New", None, 19), ("Gone", 4, None)]
    assert says(result, 'not in the problem are left out: "Gone"')


def test_started_work_stays_though_moving_it_would_pay():
    result = solve(Problem([job("A", ("Saw", 4), due=20)]), [row("A", "Saw", 0)], 1)
    assert (result.status, result.cost, result.now, result.changes) == ("optimal", 16, 1, ())
    assert says(result, "1 operation has started and stays")
    assert says(result, "The status and the lower bound hold for plans that keep to that")


def test_work_that_starts_just_now_may_still_move():
    assert solve(Problem([job("A", ("Saw", 4), due=20)]), [row("A", "Saw", 1)], 1).cost == 0


def test_now_without_a_start_plan_holds_all_work_back():
    result = solve(Problem([job("A", ("Saw", 4), due=0)]), None, "2.5")
    assert (result.slots[0].start, result.changes) == (Fraction(5, 2), ())


def breakdown(pausable):
    saw = Operation("Saw", {"Saw": 4}, pausable=pausable)
    jobs = [job("Done", ("Saw", 1), due=30), job("A", saw, ("Drill", 1), in_order=True, due=0)]
    old = [row("Done", "Saw", 0), row("A", "Saw", 1), row("A", "Drill", 5)]
    return solve(Problem(jobs, [Machine("Saw", closed=[(3, 10)])]), old, 6)


def test_a_breakdown_pauses_a_pausable_operation_and_delays_what_follows():
    result = breakdown(pausable=True)
    assert runs(result.slots) == {("Done", "Saw"): (0, 1), ("A", "Saw"): (1, 12), ("A", "Drill"): (12, 13)}
    assert says(result, 'comes after "Saw", which was not done by then')


def test_after_a_breakdown_any_other_operation_is_done_again():
    result = breakdown(pausable=False)
    assert runs(result.slots) == {("Done", "Saw"): (0, 1), ("A", "Saw"): (10, 14), ("A", "Drill"): (14, 15)}
    assert says(result, "the machine closes at 3 and the operation is not pausable")


def test_work_that_overruns_stays_and_keeps_the_next_from_starting():
    problem = Problem([job("A", ("Saw", 6), due=6), job("B", ("Saw", 2), due=6)])
    result = solve(problem, [{**row("A", "Saw", 0), "end": 4}, row("B", "Saw", 4)], 5)
    assert runs(result.slots) == {("A", "Saw"): (0, 6), ("B", "Saw"): (6, 8)}
    assert says(result, 'overlaps job "A", stage "Saw", which runs from 0 to 6')


@pytest.mark.parametrize(
    ("jobs", "words"),
    [
        ([job("A", Operation("Saw", {"Other": 2}))], "no duration there"),
        ([job("A", ("Saw", 2), release=2)], "only released at 2"),
        ([job("A", Operation("Saw", {"Saw": 2}, fixed=Fixed("Saw", 9)))], 'it is fixed on "Saw" at 9'),
        (
            [job("A", ("Saw", 2)), job("B", Operation("Saw", {"Saw": 1}, fixed=Fixed("Saw", 2)))],
            'overlaps job "B"',
        ),
        ([job("A", ("Prepare", 1), ("Saw", 2), in_order=True)], 'comes after "Prepare"'),
    ],
)
def test_started_work_that_the_rules_forbid_is_planned_again(jobs, words):
    result = solve(Problem(jobs), [row("A", "Saw", 1)], 5)
    assert runs(result.slots)["A", "Saw"][0] >= 5
    assert says(result, words)


def test_started_work_that_misses_its_deadline_leaves_no_plan():
    result = solve(Problem([job("A", ("Saw", 6), deadline=6)]), [row("A", "Saw", 1)], 2)
    assert result.status == "infeasible"
    assert "has started" in result.reasons[0]


def test_a_hand_edited_time_between_the_steps_is_kept():
    result = solve(Problem([job("A", ("Saw", 10)), job("B", ("Saw", 10))]), [row("A", "Saw", 1003.25)])
    assert runs(result.slots)["A", "Saw"] == (1003.25, 1013.25)


def test_clashing_and_doubled_rows_give_notices_and_a_plan():
    problem = Problem([job("A", ("Saw", 4)), job("B", ("Saw", 4))])
    start = [
        row("A", "Saw", 0),
        row("B", "Saw", 2),
        row("A", "Saw", 9),
        row("A", "Sew", 9),
        row("B", "Saw", -5),
    ]
    result = solve(problem, start)
    assert moved(result) == {("B", "Saw")}
    assert all(says(result, words) for words in ("overlaps", "more than once", 'no stage "Sew"'))


def test_many_notices_of_one_kind_are_counted():
    problem = Problem([job(f"J{n}", ("Saw", 1)) for n in range(20)], objective="makespan")
    result = solve(problem, [row(f"J{n}", "Saw", 0) for n in range(20)])
    assert says(result, "14 more rows")


def test_a_start_plan_is_never_made_worse_even_with_no_time():
    problem = tiny_problem(5, ())
    result = jitshop.solve(problem, engine="cpsat", time_limit=0.001, start=best_schedule(problem))
    assert (result.cost, result.changes) == (best_cost(problem), ())


def test_dates_carry_over_to_a_problem_with_another_start_and_unit():
    first = solve(Problem([job("A", ("Saw", 2), due="2026-03-02T12:00")], **MONDAY))
    problem = Problem([job("A", ("Saw", 120))], start="2026-03-01", time_unit="minutes")
    assert solve(problem, first).schedule == first.schedule


def test_work_from_before_the_problem_begins_is_named():
    result = solve(
        Problem([job("A", ("Saw", 2))], **MONDAY), [row("A", "Saw", "2026-02-27T08:00")], "2026-03-02T09:00"
    )
    assert says(result, "if the work is done, take it out")


def test_a_clock_reading_is_rounded_up_to_the_minute():
    result = solve(
        Problem([job("A", ("Saw", 2), due=0)], **MONDAY), None, datetime(2026, 3, 2, 9, 14, 7, 123456)
    )
    assert result.now == result.schedule[0].start == datetime(2026, 3, 2, 9, 15)


@pytest.mark.parametrize(
    ("now", "words"), [(-1, "negative"), ("soon", "not a number"), ("2026-03-02", "is a date")]
)
def test_a_bad_now_is_refused(now, words):
    with pytest.raises(InputError, match=f"now: .*{words}"):
        solve(Problem([job("A", ("Saw", 2))]), None, now)


def test_a_result_without_a_plan_is_no_start():
    problem = Problem([job("A", ("Saw", 2), deadline=1)])
    with pytest.raises(InputError, match="holds no plan"):
        solve(problem, solve(problem))
