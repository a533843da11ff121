"""Divides the workers among the search, the bound and CP-SAT."""

import math
from functools import partial

from jitshop.engines.board import Board
from jitshop.engines.crew import Crew
from jitshop.engines.settings import Settings


def run_cpsat(board: Board, settings: Settings, seconds: float = math.inf) -> None:
    from jitshop.engines import cpsat

    cpsat.run(board, settings, seconds)


def _search(board: Board, settings: Settings, lane: int) -> None:
    from jitshop.engines.search.rounds import improve_plan

    for _ in improve_plan(board, settings, lane):
        if board.stopped:
            return


def _second(crew: Crew, settings: Settings) -> None:
    from jitshop.engines.bound.lagrange import improve_bound

    board = crew.board
    for _ in improve_bound(board, board.remaining / 2):
        if board.stopped:
            return
    if len(board.shop.job_of) < 150:
        run_cpsat(board, settings._replace(workers=1))
    _search(board, settings, 1)


def start_lanes(crew: Crew, settings: Settings, loaded: set[str], with_cpsat: bool) -> None:
    for lane in range(settings.workers):
        if lane == 1 and "bound" in loaded and settings.work_limit is None:
            crew.start("bound", partial(_second, crew, settings))
        else:
            crew.start("search", partial(_search, crew.board, settings, lane))
