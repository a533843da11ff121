"""The search's Python loop: rounds of ordering, dispatching and annealing, in short native calls."""

from collections.abc import Iterator

import numpy as np

from jitshop.engines.board import Board
from jitshop.engines.search.annealing import anneal, load
from jitshop.engines.search.chance import new_stream
from jitshop.engines.search.state import new_state
from jitshop.engines.settings import Settings
from jitshop.engines.shop import Plan, job_finishes


def warm_up() -> None:
    pass


def improve_plan(board: Board, settings: Settings, lane: int) -> Iterator[None]:
    shop = board.shop
    state = new_state(shop, new_stream(settings.seed, lane))
    scale = state.tally["mean_duration"][0] * max(1, shop.tardiness_weight.mean())
    state.knobs[:10] = [30, 3 * scale, 0.3, 10, 1.5, 10, 0.5, 1.5, 6, 0.2]
    kinds = np.repeat(np.arange(11), [3, 2, 2, 2, 2, 2, 1, 1, 2, 2, 1])
    stats = np.zeros((11, 4), int)
    steps = 20
    left = (settings.work_limit or 1e9) * 50
    while len(state.movable) and left > 0:
        if board.best is None:
            load(state, np.arange(len(shop.job_of)), shop.option_first[:-1].copy(), shop.due_from)
        else:
            plan = board.best.plan
            if shop.makespan:
                state.tally["goal"] = board.best.cost - 1
                state.tally["best_cost"] = np.inf
            load(state, np.argsort(plan.start, kind="stable"), plan.option, job_finishes(shop, plan))
        for temperature in np.geomspace(0.3, 0.01, steps):
            anneal(state, temperature * scale, 200_000, kinds, stats)
            left -= 1
            if state.tally["best_cost"][0] < np.inf:
                board.offer(Plan(*state.best.copy()), "the search")
            yield
        steps *= 2
