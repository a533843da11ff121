"""On random tiny shops with every rule, explanations agree with brute force and with a count of the plan."""

import random
from functools import cache

import pytest
from support.brute_force import best_cost, best_schedule
from support.plans import planned
from support.tiny import ALL_RULES, tiny_problem

from jitshop import Job, Problem, explain
from jitshop.model.schedule import to_slots
from jitshop.report import misses
from jitshop.report.spans import Spans


def variant(problem, jobs):
    shop = {key: getattr(problem, key) for key in ("start", "time_unit", "hours", "closed", "holidays")}
    return Problem(jobs, problem.machines, **shop)


def changed(job, **values):
    return Job(**(vars(job) | values))


@cache
def missed_jobs():
    """Each plan is made for the shortest makespan or for other due dates, so that many jobs miss."""
    found = []
    for seed in range(120):
        problem = tiny_problem(seed, ALL_RULES - {"makespan"})
        dues = random.Random(seed)
        others = [changed(job, due=dues.randint(0, 12), due_from=None) for job in problem.jobs]
        if schedule := best_schedule(variant(problem, others)):
            result = planned(problem, *(slot[:4] for slot in to_slots(problem, schedule)))
            found += [(result, job) for job in problem.jobs if job.name in explain(result).jobs]
    return found


def least_miss_alone(problem, job, is_late):
    if is_late:
        return best_cost(variant(problem, [changed(job, earliness_weight=0, tardiness_weight=1)]))
    deadline = job.due if job.deadline is None else min(job.due, job.deadline)
    return best_cost(variant(problem, [changed(job, earliness_weight=1, deadline=deadline)]))


@pytest.mark.parametrize("steps", [1, misses.MOST_STEPS])
def test_unavoidable_is_the_miss_alone_or_says_at_least(monkeypatch, steps):
    monkeypatch.setattr(misses, "MOST_STEPS", steps)
    seen = set()
    for result, job in missed_jobs():
        why = explain(result).jobs[job.name]
        truth = least_miss_alone(result.problem, job, why.tardiness)
        assert why.unavoidable == truth if why.exact else why.unavoidable <= truth, (job, why)
        seen.add((bool(why.tardiness), why.exact, truth > 0))
    assert {(True, True, True), (True, True, False), (False, True, True), (False, True, False)} <= seen
    assert ((True, False, True) in seen) == (steps == 1)


def test_waits_cover_the_lateness_and_name_only_other_jobs_of_that_machine():
    for result, job in missed_jobs():
        why = explain(result).jobs[job.name]
        route = [slot for slot in result.slots if slot.job == job.name]
        for wait in why.waits:
            there = {slot.job for slot in result.slots if slot.machine == wait.machine}
            assert wait.length > 0
            assert set(wait.jobs) <= there - {job.name}
            assert bool(wait.jobs) == (wait.cause == "busy")
        if why.tardiness:
            durations = {operation.stage: operation.durations for operation in job.operations}
            work = sum(durations[slot.stage][slot.machine] for slot in route)
            counted_from = max(slot.end for slot in route) - work - sum(wait.length for wait in why.waits)
            assert job.release <= counted_from <= min(slot.start for slot in route)
            assert counted_from <= max(job.release, job.due - work)


def test_first_gap_agrees_with_trying_every_moment():
    draw = random.Random(0)
    for _ in range(300):
        edges = sorted(draw.sample(range(60), 2 * draw.randint(0, 10)))
        spans = list(zip(edges[::2], edges[1::2], strict=True))
        begin, length = draw.randint(0, 60), draw.randint(1, 9)
        fits = (at for at in range(begin, 99) if all(b <= at or a >= at + length for a, b in spans))
        assert Spans(spans).first_gap(begin, length) == next(fits)
