import random
from dataclasses import replace
from itertools import accumulate, permutations

import pytest

from jitshop import Job, Operation, Problem, generate, solve


def search(problem, work=0.3, **options):
    return solve(problem, engine="search", work_limit=work, workers=1, **options)


@pytest.mark.parametrize(("seed", "share"), [(1, 0.2), (2, 0.5), (3, 0.9)])
def test_a_common_due_date_reaches_the_best_of_all_orders(seed, share):
    draw = random.Random(seed)
    jobs = [(draw.randint(1, 9), draw.randint(1, 9), draw.randint(1, 9)) for _ in range(6)]
    due = int(share * sum(duration for duration, _, _ in jobs))

    def cost(order, start):
        ends = accumulate((duration for duration, _, _ in order), initial=start)
        finishes = zip(list(ends)[1:], order, strict=True)
        return sum(early * max(0, due - end) + late * max(0, end - due) for end, (_, early, late) in finishes)

    problem = Problem(
        Job(
            f"J{number}",
            [Operation("S", {"M": duration})],
            due=due,
            earliness_weight=early,
            tardiness_weight=late,
        )
        for number, (duration, early, late) in enumerate(jobs)
    )
    assert search(problem).cost == min(
        cost(order, start) for order in permutations(jobs) for start in range(due + 1)
    )


def test_a_planted_shop_comes_down_to_its_optimum_of_zero():
    result = search(generate("planted", jobs=60, stages=5, machines=2, seed=3), work=5)
    assert (result.status, result.cost) == ("optimal", 0)


def test_a_latin_square_of_work_ends_with_its_busiest_machine():
    # Every job and every machine has 1 + 2 + ... + 6 = 21 of work, and a Latin square wastes none of it.
    jobs = [
        Job(f"J{job}", [Operation(f"S{stage}", {f"M{stage}": 1 + (job + stage) % 6}) for stage in range(6)])
        for job in range(6)
    ]
    assert search(Problem(jobs, objective="makespan"), work=5).cost == 21


def test_deadlines_on_the_due_dates_of_a_planted_shop_are_met():
    planted = generate("planted", jobs=80, stages=5, machines=2, seed=5)
    result = search(Problem(replace(job, deadline=job.due) for job in planted.jobs), work=2)
    assert result.schedule is not None
    assert not any(job.tardiness for job in result.jobs)


def test_a_rush_job_leaves_most_of_a_dense_plan_where_it_was():
    problem = generate("planted", jobs=100, stages=5, machines=2, seed=2)
    old = search(problem, work=5)
    rush = replace(problem.jobs[0], name="Rush", release=300, due=420, due_from=420)
    new = search(Problem([*problem.jobs, rush]), work=1, start=old, now=250)
    movable = sum(slot.start >= 250 for slot in old.slots)
    assert 0 < len(new.changes) < movable / 3
    assert {slot for slot in old.slots if slot.start < 250} <= set(new.slots)
