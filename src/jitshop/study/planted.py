"""Shops that are built around a busy schedule, whose finishes become the due dates. Their optimum is 0."""

from collections import defaultdict

from jitshop.model.parts import Job, Operation
from jitshop.model.schedule import Slot
from jitshop.study.draws import Draws

BASE_TIMES = (4, 30)
MACHINE_FACTORS = (0.8, 1.25)
WEIGHTS = (1, 10)
LONGEST_WAIT_AFTER_RELEASE = 30


def planted_jobs(draws: Draws, jobs: int, stages: int, machines: int) -> tuple[list[Job], list[Slot]]:
    """The jobs, and a schedule of cost 0. Neither names nor order give the schedule away."""
    machine_free: dict[str, int] = defaultdict(int)
    made: dict[int, Job] = {}
    schedule: list[Slot] = []
    for number in draws.shuffled(range(1, jobs + 1)):
        name = f"J{number}"
        times = _times(draws, stages, machines)
        slots = _append(name, times, machine_free)
        made[number] = Job(
            name,
            [Operation(stage, durations) for stage, durations in times.items()],
            release=max(0, slots[0].start - draws.whole(0, LONGEST_WAIT_AFTER_RELEASE)),
            due=slots[-1].end,
            earliness_weight=draws.whole(*WEIGHTS),
            tardiness_weight=draws.whole(*WEIGHTS),
        )
        schedule += slots
    return [made[number] for number in sorted(made)], schedule


def _times(draws: Draws, stages: int, machines: int) -> dict[str, dict[str, int]]:
    """A job needs at least half of the stages, and can use at least two of a stage's machines."""
    times = {}
    for stage in draws.some_of(stages, at_least=(stages + 1) // 2):
        base = draws.whole(*BASE_TIMES)
        times[f"S{stage + 1}"] = {
            f"S{stage + 1}M{machine + 1}": round(base * draws.between(*MACHINE_FACTORS))
            for machine in draws.some_of(machines, at_least=2)
        }
    return times


def _append(job: str, times: dict[str, dict[str, int]], machine_free: dict[str, int]) -> list[Slot]:
    """Put the job behind all earlier work, visiting first the stages that fall free first."""
    slots = []
    job_free = 0
    for stage in sorted(times, key=lambda stage: min(machine_free[name] for name in times[stage])):
        durations = times[stage]
        end, machine = min((max(job_free, machine_free[name]) + durations[name], name) for name in durations)
        slots.append(Slot(job, stage, machine, end - durations[machine], end))
        job_free = machine_free[machine] = end
    return slots
