"""Every relaxation, at any prices, stays at or below the optimum that brute force finds."""

import random
from functools import cache

import numpy as np
import pytest
from support.brute_force import best_cost
from support.tiny import ALL_RULES, tiny_problem

from jitshop.engines.board import Board
from jitshop.engines.bound.choice import Choice
from jitshop.engines.bound.climb import Climb
from jitshop.engines.bound.grid import build_grid
from jitshop.engines.bound.lattice import split_jobs
from jitshop.engines.bound.relaxation import Relaxation
from jitshop.engines.bound.simple import simple_bound
from jitshop.engines.bound.span import busy_span
from jitshop.engines.instance import NoShiftFits, build_instance

COST_RULES = ALL_RULES - {"makespan"}
RULE_SETS = [
    (COST_RULES, 120),
    ((), 20),
    (("closed", "pausable", "fixed"), 30),
    (("hours", "pausable", "release"), 15),
    (("after", "deadline", "shared_machines"), 30),
]


@cache
def solved_shops():
    """Instances that have a plan, each with its optimum in the engines' units."""
    shops = []
    for rules, count in RULE_SETS:
        for seed in range(count):
            problem, now = tiny_problem(seed, rules), 2 * (seed % 5 == 0)
            optimum = best_cost(problem, now)
            try:
                instance = build_instance(problem, now=now)
            except NoShiftFits:
                continue
            if optimum is not None:
                shops.append((instance, optimum / instance.cost_step))
    return shops


def finished(generator):
    while True:
        try:
            next(generator)
        except StopIteration as stop:
            return stop.value


def test_jobs_alone_cost_no_more_than_the_optimum():
    assert len(solved_shops()) > 150
    for instance, optimum in solved_shops():
        assert simple_bound(instance.shop) <= optimum, instance.problem


@pytest.mark.parametrize("width", [1, 2, 3, 7])
@pytest.mark.parametrize("largest_group", [1, 2, 3])
def test_any_prices_give_a_bound(width, largest_group):
    draw = np.random.default_rng([width, largest_group])
    for instance, optimum in solved_shops():
        origin, end = busy_span(instance.shop)
        end = draw.choice([end, draw.integers(origin, end) + 1])
        grid = build_grid(instance.shop, origin, int(end), width)
        relaxation = Relaxation(grid, split_jobs(instance.shop, largest_group))
        shape = relaxation.capacity.shape
        for size, density in ((0, 0), (1, 0.1), (3, 0.5), (1e12, 0.05)):
            prices = size * draw.random(shape) * (draw.random(shape) < density)
            assert finished(relaxation.bound(prices.astype(np.float32))) <= optimum, instance.problem


def test_the_best_prices_give_a_bound_and_often_the_optimum():
    """Random prices leave much slack. The ascent seeks out any place where a job is charged too much."""
    draw, exact = random.Random(1), []
    for instance, optimum in solved_shops():
        origin, end = busy_span(instance.shop)
        whole = Choice(origin, end, width=1, largest_group=3, reach=None)
        rough = Choice(
            origin,
            draw.choice([end, draw.randint(origin + 1, end)]),
            width=draw.choice([1, 1, 2, 2, 3, 5]),
            largest_group=draw.randint(1, 3),
            reach=draw.choice([None, 1]),
        )
        for choice in (whole, rough):
            board, spent, budget = Board(instance), 0, 1e8
            for work in Climb(board, choice, budget).rounds():
                spent += work
                if spent > 1.1 * budget:
                    break
            assert not board.infeasible
            assert board.bound <= optimum, (choice, instance.problem)
            if choice is whole and optimum > simple_bound(instance.shop):
                exact.append(board.bound == optimum)
    assert len(exact) > 50
    assert np.mean(exact) > 0.7
