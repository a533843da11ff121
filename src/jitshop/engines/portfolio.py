"""Chooses which engines run on a problem, and loads them."""

from collections.abc import Callable
from contextlib import nullcontext
from importlib import import_module

from jitshop.engines.board import Board
from jitshop.engines.bound.simple import simple_bound
from jitshop.engines.crew import Crew
from jitshop.engines.greedy import first_plan
from jitshop.engines.kernel_cache import cache_folder, is_compiled, mark_compiled
from jitshop.engines.lanes import run_cpsat, start_lanes
from jitshop.engines.settings import Settings
from jitshop.engines.shop import Plan

TINY_OPERATIONS = 25
TINY_SECONDS = 0.5
TINY_SECONDS_TO_SPARE_COMPILING = 5.0
TINY_WORK = 0.3
LEAST_SECONDS_FOR_REASONS = 0.5

KERNEL_MODULES = {"search": "jitshop.engines.search.rounds", "bound": "jitshop.engines.bound.lagrange"}
_loaded: set[str] = set()


def run(
    crew: Crew, engine: str, settings: Settings, previous: Plan | None, announce: Callable[[list[str]], None]
) -> None:
    """Return when there is a proof, the limit is reached, or the user stops it."""
    board = crew.board
    if engine == "milp":
        from jitshop.engines import milp

        milp.refuse_unsupported(board.instance, settings)
    if engine in ("auto", "search") or previous is not None:
        _offer_first_plan(board, previous)
    if engine in ("auto", "search"):
        crew.guarded("bound", lambda: board.raise_bound(simple_bound(board.shop), "the simple bound"))
    crew.tick()
    if board.stopped:
        return
    if engine == "milp":
        crew.start("MILP", lambda: milp.run(board, settings))
    elif engine == "cpsat":
        crew.start("CP-SAT", lambda: run_cpsat(board, settings))
    else:
        if engine == "auto" and len(board.shop.job_of) <= TINY_OPERATIONS:
            _try_cpsat_alone(crew, settings)
        for package in KERNEL_MODULES if engine == "auto" else ["search"]:
            if not board.stopped:
                _load_kernels(crew, package, announce)
        if not board.stopped:
            start_lanes(
                crew, settings, _loaded if engine == "auto" else _loaded - {"bound"}, engine == "auto"
            )
    crew.wait()


def wind_up(crew: Crew, previous: Plan | None, interrupted: bool) -> None:
    """Name the engines that hang, and see to it that a run that was cut short still has a plan."""
    board = crew.board
    if not interrupted and not board.proven:
        for name in crew.left_behind():
            board.notice(f"The engine {name} did not stop in time, and was left behind.")
    if board.best is None and not board.infeasible and (interrupted or crew.failed):
        _offer_first_plan(board, previous)


def reasons_for_no_plan(board: Board) -> tuple[str, ...]:
    from jitshop.engines.cpsat.conflict import colliding_rules

    return colliding_rules(board.instance, max(LEAST_SECONDS_FOR_REASONS, board.remaining))


def _offer_first_plan(board: Board, previous: Plan | None) -> None:
    plan = first_plan(board.shop, previous)
    if plan is not None:
        board.offer(plan, "the first plan")


def _try_cpsat_alone(crew: Crew, settings: Settings) -> None:
    """CP-SAT proves most tiny problems sooner than the kernels load, and far sooner than they compile."""
    if settings.work_limit is not None:
        brief = settings._replace(work_limit=min(TINY_WORK, settings.work_limit), workers=1)
        crew.start("CP-SAT", lambda: run_cpsat(crew.board, brief))
    else:
        compiled = all(package in _loaded or is_compiled(package) for package in KERNEL_MODULES)
        seconds = min(TINY_SECONDS, crew.board.remaining / 3) if compiled else TINY_SECONDS_TO_SPARE_COMPILING
        crew.start("CP-SAT", lambda: run_cpsat(crew.board, settings, seconds))
    crew.wait()


def _load_kernels(crew: Crew, package: str, announce: Callable[[list[str]], None]) -> None:
    """In a thread, because compiled code and the compiler do not see Ctrl-C."""

    def load() -> None:
        import_module(KERNEL_MODULES[package]).warm_up()
        mark_compiled(package)
        _loaded.add(package)

    if package in _loaded:
        return
    must_compile = not is_compiled(package)
    if must_compile:
        how_often = (
            "once for each install" if cache_folder(package) else "in every run: set JITSHOP_CACHE_DIR"
        )
        announce([f"Compiling the engines takes up to half a minute, outside the time limit, {how_often}."])
    with crew.board.clock_paused() if must_compile else nullcontext():
        crew.start(package, load)
        crew.wait()
