from itertools import islice

import pytest
from support.brute_force import best_cost
from support.poor_plans import board_with_poor_plan, checked_cost
from support.tiny import tiny_problem

from jitshop.engines.cpsat import neighbourhood


@pytest.mark.parametrize("seed", range(30))
def test_small_pieces_keep_every_rule_and_a_whole_one_reaches_the_optimum(seed, monkeypatch):
    problem = tiny_problem(seed)
    board = board_with_poor_plan(problem)
    if board is None:
        assert best_cost(problem) is None
        return
    offer, costs = board.offer, []

    def checked_offer(plan, source):
        costs.append(checked_cost(board.instance, plan))
        offer(plan, source)

    board.offer = checked_offer
    for piece, freed in ((3, 3), (5, 2), (50, 50)):
        monkeypatch.setattr(neighbourhood, "PIECE", piece)
        monkeypatch.setattr(neighbourhood, "FIRST_FREED", freed)
        list(islice(neighbourhood.improve(board, seed), 2))
    assert min(costs, default=0) == best_cost(problem)
