import pytest
from support.brute_force import best_cost
from support.tiny import tiny_problem

from jitshop.engines import cpsat
from jitshop.engines.board import Board
from jitshop.engines.instance import NoShiftFits, build_instance
from jitshop.engines.settings import Settings
from jitshop.model.checker import check


@pytest.mark.parametrize("seed", range(120))
def test_agrees_with_brute_force_under_all_rules(seed):
    problem = tiny_problem(seed)
    expected = best_cost(problem)
    try:
        board = Board(build_instance(problem))
    except NoShiftFits:
        assert expected is None
        return
    cpsat.run(board, Settings())
    assert board.proven
    assert board.infeasible == (expected is None)
    assert not board.notices
    if expected is not None:
        verdict = check(problem, board.instance.slots(board.best.plan))
        assert verdict.valid
        assert verdict.cost == board.instance.cost(board.bound) == expected
