"""The rivals' models of an open shop with whole numbers, release dates and due dates."""

from collections import defaultdict
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntVar
from shops import horizon

from jitshop import Problem


class Choice(NamedTuple):
    """An operation on one of its machines, with the variables that say whether and when."""

    job: str
    stage: str
    machine: str
    chosen: IntVar
    start: IntVar


def interval_model(problem: Problem) -> tuple[CpModel, list[Choice]]:
    """The usual CP-SAT model: an optional interval for each machine of each operation."""
    model, latest = CpModel(), horizon(problem)
    on_machine = defaultdict(list)
    choices, finishes = [], []
    for job in problem.jobs:
        in_job, ends = [], []
        for operation in job.operations:
            times = operation.durations
            start, end = (model.new_int_var(job.release, latest, "") for _ in range(2))
            length = model.new_int_var(min(times.values()), max(times.values()), "")
            chosen = {machine: model.new_bool_var("") for machine in times}
            for machine, time in times.items():
                interval = model.new_optional_fixed_size_interval_var(start, time, chosen[machine], "")
                on_machine[machine].append(interval)
                choices.append(Choice(job.name, operation.stage, machine, chosen[machine], start))
            model.add_exactly_one(chosen.values())
            model.add(length == sum(time * chosen[machine] for machine, time in times.items()))
            in_job.append(model.new_interval_var(start, length, end, ""))
            ends.append(end)
        model.add_no_overlap(in_job)
        finishes.append(model.new_int_var(job.release, latest, ""))
        model.add_max_equality(finishes[-1], ends)
    for intervals in on_machine.values():
        model.add_no_overlap(intervals)
    _minimize_cost(model, problem, finishes)
    return model, choices


def pyjobshop_model(problem: Problem) -> tuple[CpModel, list[Choice]]:
    """PyJobShop's model. A dummy machine for each job keeps the job's operations apart.

    PyJobShop has one weight for each job, so its objective is replaced.
    """
    from pyjobshop import Model
    from pyjobshop.solvers.ortools.CPModel import CPModel

    shop = Model()
    machines = {name: shop.add_machine() for name in problem.machine_names}
    modes = []
    for job in problem.jobs:
        their_job, dummy = shop.add_job(release_date=job.release, due_date=job.due), shop.add_machine()
        for operation in job.operations:
            task = shop.add_task(their_job)
            for machine, time in operation.durations.items():
                shop.add_mode(task, [machines[machine], dummy], time)
                modes.append((job.name, operation.stage, machine, len(shop.tasks) - 1))
    built = CPModel(shop.data())
    variables = built.variables
    _minimize_cost(built.model, problem, [job.end for job in variables.job_vars])
    return built.model, [
        Choice(job, stage, machine, chosen, variables.task_vars[task].start)
        for (job, stage, machine, task), chosen in zip(modes, variables.mode_vars, strict=True)
    ]


def _minimize_cost(model: CpModel, problem: Problem, finishes: list[IntVar]) -> None:
    latest = horizon(problem)
    costs = []
    for job, finish in zip(problem.jobs, finishes, strict=True):
        early, late = (model.new_int_var(0, latest, "") for _ in range(2))
        model.add_max_equality(early, [0, job.due_from - finish])
        model.add_max_equality(late, [0, finish - job.due])
        costs.append(job.earliness_weight * early + job.tardiness_weight * late)
    model.minimize(sum(costs))


MODELS = {"rival-cpsat": interval_model, "rival-pyjobshop": pyjobshop_model}
