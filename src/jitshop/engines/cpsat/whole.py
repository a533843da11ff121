"""Solving the whole shop in one model."""

import math
import time
from collections.abc import Callable
from contextlib import suppress

from ortools.sat.python import cp_model

from jitshop.engines.board import Board
from jitshop.engines.cpsat.horizons import growing_horizons
from jitshop.engines.cpsat.model import NoRoom, ShopModel, Stopped
from jitshop.engines.cpsat.solver import new_solver, solve, whole_bound
from jitshop.engines.ranges import ranges_within
from jitshop.engines.settings import Settings

SOURCE = "CP-SAT"


def run(board: Board, settings: Settings, seconds: float = math.inf) -> None:
    """Offer plans and proofs until there is a proof, the time or work is used up, or the board stops."""
    until = time.monotonic() + seconds
    work = math.inf if settings.work_limit is None else settings.work_limit

    def stopped() -> bool:
        return board.stopped or time.monotonic() >= until

    with suppress(Stopped):
        for horizon in growing_horizons(board.shop, int(board.best.plan.end.max()) if board.best else 0):
            if stopped() or work <= 0:
                return
            work -= _solve_within(board, horizon, settings._replace(work_limit=work), stopped)


def _solve_within(board: Board, horizon: int, settings: Settings, stopped: Callable[[], bool]) -> float:
    """Returns the work done."""
    shop, best = board.shop, board.best
    ranges = ranges_within(shop, horizon, best.cost if best else None)
    safe = ranges_within(shop, shop.horizon, best.cost if best else None)
    is_proof = bool((ranges.latest_finish >= safe.latest_finish).all())

    def prove(bound: float) -> None:
        if is_proof:
            board.raise_bound(bound, SOURCE)

    try:
        model = ShopModel(shop, ranges, stopped)
    except NoRoom:
        prove(math.inf)
        return 0
    model.cp.minimize(model.cost)
    if best:
        model.hint(best.plan)
    solver = new_solver(settings.seed, settings.work_limit or math.inf)
    solver.parameters.num_workers = settings.workers
    solver.parameters.interleave_search = settings.workers > 1 and settings.work_limit != math.inf
    solver.best_bound_callback = lambda bound: prove(whole_bound(bound))
    status = solve(solver, model, stopped, lambda plan: board.offer(plan, SOURCE))
    if status == cp_model.INFEASIBLE:
        prove(math.inf)
    elif status == cp_model.OPTIMAL:
        prove(solver.value(model.cost))
    else:
        prove(whole_bound(solver.best_objective_bound))
    return solver.deterministic_time
