"""Solving the whole shop in one model."""

import math
import time
from enum import Enum, auto

from ortools.sat.python import cp_model

from jitshop.engines.board import Board
from jitshop.engines.cpsat.horizons import growing_horizons
from jitshop.engines.cpsat.model import NoRoom, ShopModel, Stopped
from jitshop.engines.cpsat.solver import WORK_UNIT, new_solver, solve, whole_bound
from jitshop.engines.ranges import ranges_within, shortest_durations
from jitshop.engines.settings import Settings

SOURCE = "CP-SAT"
FEW_OPERATIONS = 30
FINE_DURATION = 40
"""Where operations take more steps than this, a search without the LP crawls through time step by step."""
FIRST_TRY_WORK = 1.0


class _Way(Enum):
    FROM_ABOVE = auto()
    """Ever cheaper plans."""
    FROM_BELOW = auto()
    """The bound rises until a plan meets it. That proves sooner, but offers few plans."""
    BY_LP = auto()
    """Branching on the order, with the linear relaxation for the times."""


def run(board: Board, settings: Settings, seconds: float = math.inf) -> None:
    """Offer plans and proofs until there is a proof, the time or work is used up, or the board stops."""
    attempt = _Attempt(board, settings, seconds)
    attempt.first_try()
    attempt.search(_Way.FROM_ABOVE, settings.workers)


def prove(board: Board, settings: Settings, seconds: float = math.inf) -> None:
    """As `run`, with one worker, for when the best plan is thought to be optimal or nearly so."""
    attempt = _Attempt(board, settings, seconds)
    attempt.first_try()
    attempt.search(_Way.FROM_BELOW if board.best and not board.shop.makespan else _Way.FROM_ABOVE)


class _Attempt:
    def __init__(self, board: Board, settings: Settings, seconds: float) -> None:
        self.board, self.seed = board, settings.seed
        self.until = time.monotonic() + seconds
        self.work = math.inf if settings.work_limit is None else settings.work_limit

    def stopped(self) -> bool:
        return self.board.stopped or time.monotonic() >= self.until

    def first_try(self) -> None:
        """Most shops of a few operations are proven at once in the way that suits them."""
        durations = shortest_durations(self.board.shop)
        if len(durations) <= FEW_OPERATIONS and not self.board.shop.makespan:
            way = _Way.BY_LP if durations.mean() > FINE_DURATION else _Way.FROM_BELOW
            self.search(way, most_work=min(FIRST_TRY_WORK, self.work / 2))

    def search(self, way: _Way, workers: int = 1, most_work: float = math.inf) -> None:
        shop, best = self.board.shop, self.board.best
        work = min(self.work, most_work)
        for horizon in growing_horizons(shop, int(best.plan.end.max()) if best else 0):
            if self.stopped() or work <= 0:
                return
            done = self._solve_within(horizon, way, new_solver(self.seed, work, workers))
            work, self.work = work - done, self.work - done

    def _solve_within(self, horizon: int, way: _Way, solver: cp_model.CpSolver) -> float:
        """Returns the work done."""
        board, best = self.board, self.board.best
        ranges = ranges_within(board.shop, horizon, best.cost if best else None)
        safe = ranges_within(board.shop, board.shop.horizon, best.cost if best else None)
        holds_an_optimum = (ranges.latest_finish >= safe.latest_finish).all()

        def raise_bound(bound: float) -> None:
            if holds_an_optimum:
                board.raise_bound(bound, SOURCE)

        try:
            model = ShopModel(board.shop, ranges, self.stopped)
        except NoRoom:
            raise_bound(math.inf)
            return 0
        except Stopped:
            return 0
        solver.parameters.optimize_with_core = way is _Way.FROM_BELOW
        if way is _Way.BY_LP:
            solver.parameters.linearization_level = 2
            model.add_order_literals()
        model.cp.minimize(model.cost)
        if best:
            model.hint(best.plan)
        solver.best_bound_callback = lambda bound: raise_bound(whole_bound(bound))
        status = solve(solver, model, self.stopped, lambda plan: board.offer(plan, SOURCE))
        if status == cp_model.INFEASIBLE:
            raise_bound(math.inf)
        elif status == cp_model.OPTIMAL:
            raise_bound(solver.value(model.cost))
        else:
            raise_bound(whole_bound(solver.best_objective_bound))
        return solver.deterministic_time / WORK_UNIT
