"""The search's loop: rounds of growing length, which build a new plan or reheat the best one in turn."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from jitshop.engines.board import Board
from jitshop.engines.instance import build_instance
from jitshop.engines.search import tuning
from jitshop.engines.search.annealer import Annealer
from jitshop.engines.search.building import build, can_build, choose_sides
from jitshop.engines.search.common_due import has_common_due_date
from jitshop.engines.search.pace import Pace, between
from jitshop.engines.settings import Settings
from jitshop.engines.shop import Plan
from jitshop.model.problem import Problem

SIDES_SHARE = 0.4
MOST_SIDES_SECONDS = 3.0
FIRST_REPLAN_SHARE = 0.3
LEAST_SECONDS = 0.002


def warm_up() -> None:
    """Compile every kernel, or load it from the disk."""
    board = Board(build_instance(Problem.from_arrays([[1, 2], [2, 3]], [0, 0])))
    for _ in improve_plan(board, Settings(work_limit=1.5 * LEAST_SECONDS), 0):
        pass


def improve_plan(board: Board, settings: Settings, lane: int, previous: Plan | None = None) -> Iterator[None]:
    """Offer ever better plans, with about 25 ms of work between yields, until the limit.

    With a `previous` plan, every lane first mends that one and moves little. Lane 0 keeps to that, unless
    it is the only one.
    """
    pace = Pace(board, settings.work_limit)
    annealer = Annealer(board, pace, np.random.default_rng([settings.seed, lane]))
    shop, recipe, first = board.shop, tuning.recipe_for(board.shop), board.best and board.best.plan
    natural = float(np.clip(tuning.ROUND_SECONDS * len(shop.job_of) ** 2, *tuning.FIRST_ROUND_SECONDS))
    for turn in count():
        left = pace.left
        if left < LEAST_SECONDS or not len(annealer.state.movable) or board.proven:
            return
        seconds = natural * tuning.ROUND_GROWTH**turn
        seconds = left if left < 1.7 * seconds else seconds
        hot, cold = recipe.temperatures
        hot *= between(tuning.LATER_HEATS, annealer.random.random()) if turn else 1
        keeps_to_previous = lane == 0 and (settings.workers > 1 or turn % 2 == 0)
        home = previous if turn == 0 or keeps_to_previous else None
        if board.best and home is not None:
            seconds = seconds if turn else min(seconds, FIRST_REPLAN_SHARE * left)
            annealer.load_plan(board.best.plan, home)
        elif has_common_due_date(shop) and turn % 2 == 0:
            yield from choose_sides(annealer, min(SIDES_SHARE * seconds, MOST_SIDES_SECONDS))
            continue
        elif board.best and ((turn + (previous is not None)) % 2 or not can_build(annealer)):
            annealer.load_plan(board.best.plan)
        elif can_build(annealer):
            yield from build(annealer, recipe, seconds, None if turn else first)
            home = None
        else:
            annealer.load(shop.option_first[:-1].copy(), shop.deadline[shop.job_of], shop.due_from)
            home = None
        yield from annealer.anneal(max(LEAST_SECONDS, seconds - (left - pace.left)), (hot, cold), home)
