"""One run of a rival, printed as JSON: rival.py RIVAL FILE SECONDS EARLY_SECONDS SEED WORKERS.

The rival's clock starts once its model is built. Its last plan, and its last within EARLY_SECONDS, are
checked, so that one long run also stands for a short one.
"""

import json
import sys
from collections.abc import Sequence

from ortools.sat.python import cp_model
from rival_models import MODELS, Choice

import jitshop


class Trace(cp_model.CpSolverSolutionCallback):
    def __init__(self, early_seconds: float) -> None:
        super().__init__()
        self.early_seconds = early_seconds
        self.history: list[tuple[float, int]] = []
        self.early_response = None

    def on_solution_callback(self) -> None:
        self.history.append((self.wall_time, round(self.objective_value)))
        if self.wall_time <= self.early_seconds:
            self.early_response = self.response_proto


def checked_cost(problem: jitshop.Problem, choices: list[Choice], solution: Sequence[int]) -> int | None:
    values = list(solution)
    if not values:
        return None
    schedule = [
        jitshop.Assignment(choice.job, choice.stage, choice.machine, values[choice.start.index])
        for choice in choices
        if values[choice.chosen.index]
    ]
    verdict = jitshop.check(problem, schedule)
    if not verdict.valid:
        sys.exit(f"The rival's plan breaks a rule: {verdict.violations[0]}")
    return verdict.cost


def run(rival: str, file: str, seconds: float, early_seconds: float, seed: int, workers: int) -> dict:
    problem = jitshop.read(file)
    model, choices = MODELS[rival](problem)
    solver, trace = cp_model.CpSolver(), Trace(early_seconds)
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    solver.parameters.random_seed = seed
    status = solver.solve(model, trace)
    if status == cp_model.MODEL_INVALID:
        sys.exit(f"The rival's model is invalid: {model.validate()}")
    cost = checked_cost(problem, choices, solver.response_proto.solution)
    early_solution = [] if trace.early_response is None else trace.early_response.solution
    return {
        "status": solver.status_name(status).lower(),
        "cost": cost,
        "early_cost": cost if seconds <= early_seconds else checked_cost(problem, choices, early_solution),
        "lower_bound": max(0, round(solver.best_objective_bound)),
        "run_time": solver.wall_time,
        "history": trace.history,
    }


if __name__ == "__main__":
    rival, file, seconds, early_seconds, seed, workers = sys.argv[1:]
    print(json.dumps(run(rival, file, float(seconds), float(early_seconds), int(seed), int(workers))))
