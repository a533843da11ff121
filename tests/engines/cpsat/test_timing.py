import numpy as np
import pytest
from support.brute_force import best_cost
from support.poor_plans import board_with_poor_plan, checked_cost
from support.tiny import ALL_RULES, tiny_problem

from jitshop.engines.cpsat.model import ShopModel
from jitshop.engines.cpsat.solver import new_solver
from jitshop.engines.cpsat.timing import retime
from jitshop.engines.ranges import ranges_within
from jitshop.engines.shop import has_calendars, plan_cost


def least_cost_in_the_same_order(shop, plan):
    model = ShopModel(shop, ranges_within(shop, max(shop.horizon, plan.end.max())))
    machines = shop.option_machine[plan.option]
    for one, task in enumerate(model.tasks):
        model.cp.add_bool_or(
            chosen
            for mode, chosen in zip(task.modes, task.chosen, strict=True)
            if mode.option == plan.option[one]
        )
        shares = (machines == machines[one]) | (shop.job_of == shop.job_of[one])
        for other in np.flatnonzero(shares & (plan.start > plan.start[one])):
            model.cp.add(task.end <= model.tasks[other].start)
    model.cp.minimize(model.cost)
    solver = new_solver()
    solver.solve(model.cp)
    return solver.value(model.cost)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("rules", [ALL_RULES, ALL_RULES - {"closed", "hours"}], ids=["calendars", "open"])
def test_retiming_keeps_every_rule_and_is_optimal_without_calendars(seed, rules):
    problem = tiny_problem(seed, rules)
    board = board_with_poor_plan(problem)
    if board is None:
        assert best_cost(problem) is None
        return
    plan = retime(board.shop, board.best.plan)
    assert checked_cost(board.instance, plan) <= board.instance.cost(board.best.cost)
    if not has_calendars(board.shop):
        assert plan_cost(board.shop, plan) == least_cost_in_the_same_order(board.shop, board.best.plan)
