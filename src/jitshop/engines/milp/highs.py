"""Solving a linear model with HiGHS."""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np

from jitshop.engines.milp.linear import LinearModel

LARGEST_COEFFICIENT = 2**20
"""Costs above this are scaled down by a power of two, because HiGHS's tolerances are absolute."""
ABSOLUTE_DOUBT = 1e-3
RELATIVE_DOUBT = 1e-8
SECONDS_BETWEEN_LOOKS = 0.05

Status = highspy.HighsModelStatus
ENDS = (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt)
# An empty model here has a row that nothing can fill, and no cost is negative, so none is unbounded.
NO_SOLUTION = (Status.kInfeasible, Status.kUnboundedOrInfeasible, Status.kModelEmpty)


class Answer(NamedTuple):
    finished: bool
    """With `values`, they are optimal in the model. Without, the model has no solution."""
    values: Sequence[float] | None = None
    objective: float = math.inf


def solve_linear(
    model: LinearModel,
    options: Mapping[str, object],
    *,
    stopped: Callable[[], bool] = lambda: False,
    on_solution: Callable[[Sequence[float]], object] = lambda _: None,
    on_bound: Callable[[int], object] = lambda _: None,
) -> Answer:
    """`on_bound` gets bounds that hold if the model's optimum is a whole number."""
    largest = max(model.costs, default=0)
    scale = 2 ** (largest // LARGEST_COEFFICIENT).bit_length()
    highs = _loaded(model, scale, options)

    def report(bound: float) -> None:
        if math.isfinite(bound):
            on_bound(whole_bound(bound * scale, largest))

    def look_up(event: Any) -> None:
        report(event.data_out.mip_dual_bound)
        if stopped():
            event.interrupt()

    highs.cbMipInterrupt.subscribe(look_up)
    highs.cbMipImprovingSolution.subscribe(lambda event: on_solution(event.data_out.mip_solution.tolist()))
    _run(highs, stopped)
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in NO_SOLUTION:
        return Answer(finished=True)
    if status not in ENDS:
        raise RuntimeError(f"HiGHS ended with the status {highs.modelStatusToString(status)}")
    answer = Answer(finished=False)
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        values = highs.getSolution().col_value
        answer = Answer(status == Status.kOptimal, values, info.objective_function_value * scale)
        on_solution(values)
    report(info.mip_dual_bound)
    return answer


def whole_bound(bound: float, largest_cost: int) -> int:
    """Round up to a whole cost, after giving away more than floating point can have added."""
    return math.ceil(bound - ABSOLUTE_DOUBT - RELATIVE_DOUBT * (abs(bound) + largest_cost))


def _run(highs: Any, stopped: Callable[[], bool]) -> None:
    """Presolve can take minutes and makes no callback, but it keeps reading the time limit."""
    ended = threading.Event()

    def watch() -> None:
        while not ended.wait(SECONDS_BETWEEN_LOOKS):
            if stopped():
                highs.setOptionValue("time_limit", 0.0)
                return

    watcher = threading.Thread(target=watch, name="jitshop HiGHS watch", daemon=True)
    watcher.start()
    try:
        highs.run()
    finally:
        ended.set()
        watcher.join()


def _loaded(model: LinearModel, scale: int, options: Mapping[str, object]) -> Any:
    highs = highspy.Highs()
    # Left alone, HiGHS calls a gap of 0.01% optimal.
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refused the option {name} = {value}")
    is_binary = np.array(model.is_binary, dtype=np.int32)
    senses, right_sides = np.array(model.senses), np.array(model.right_sides, dtype=np.float64)
    highs.passModel(
        len(model.variables),
        len(model.rows),
        len(model.term_variable),
        highspy.MatrixFormat.kRowwise,
        highspy.ObjSense.kMinimize,
        0.0,
        np.array(model.costs, dtype=np.float64) / scale,
        np.zeros(len(is_binary)),
        np.where(is_binary, 1.0, math.inf),
        np.where(senses == "<=", -math.inf, right_sides),
        np.where(senses == ">=", math.inf, right_sides),
        np.array(model.row_first, dtype=np.int32),
        np.array(model.term_variable, dtype=np.int32),
        np.array(model.term_coefficient, dtype=np.float64),
        is_binary,
    )
    return highs
