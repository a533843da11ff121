"""Made-up shops for the rules that the suite does not use."""

from dataclasses import replace
from datetime import datetime, timedelta

from jitshop import Job, Machine, Operation, Problem, generate
from jitshop.study.draws import Draws

MONDAY = datetime(2027, 1, 4)
WEEKS = 26
DAY_SHIFT = "Mon-Fri 08:00-12:00, 13:00-17:00"
TWO_SHIFTS = "Mon-Fri 06:00-22:00; Sat 06:00-14:00"
LONGEST_UNBROKEN_MINUTES = 240
DEADLINE_SLACK = 50
"""About three mean operations of a planted shop."""


def calendar_shop(jobs: int = 300, seed: int = 0) -> Problem:
    """Six stages over six months, in minutes: three with two day machines, three with one on two shifts.

    With 300 jobs the machines are busy for about 80% of their open time.
    """
    draws = Draws(f"calendar {seed}")
    stages = {f"S{i}": [f"S{i}M1", f"S{i}M2"] if i <= 3 else [f"S{i}M1"] for i in range(1, 7)}
    machines = [
        Machine(name, hours=DAY_SHIFT if len(names) == 2 else TWO_SHIFTS)
        for names in stages.values()
        for name in names
    ]
    return Problem(
        [_calendar_job(f"J{number + 1}", stages, draws) for number in range(jobs)],
        machines,
        start=MONDAY,
        time_unit="minutes",
        description="Made-up data: a shop with two shift patterns.",
    )


def _calendar_job(name: str, stages: dict[str, list[str]], draws: Draws) -> Job:
    operations = []
    for stage, machines in stages.items():
        base = draws.whole(60, 620)
        minutes = {machine: round(base * draws.between(0.8, 1.2)) for machine in machines}
        operations.append(
            Operation(stage, minutes, pausable=max(minutes.values()) > LONGEST_UNBROKEN_MINUTES)
        )
    week, day, minute = draws.whole(2, WEEKS - 1), draws.whole(0, 4), draws.whole(9 * 60, 17 * 60)
    due = MONDAY + timedelta(weeks=week, days=day, minutes=minute)
    return Job(
        name,
        operations,
        release=max(MONDAY, due - timedelta(days=draws.whole(10, 28))),
        due=due,
        earliness_weight=draws.whole(1, 10),
        tardiness_weight=draws.whole(1, 10),
    )


def deadline_shop(jobs: int = 500, seed: int = 0, slack: int = DEADLINE_SLACK) -> Problem:
    """A planted shop whose jobs must end within `slack` of their due dates. The planted schedule does."""
    planted = generate("planted", jobs=jobs, stages=8, machines=3, seed=seed)
    with_deadlines = [replace(job, deadline=job.due + slack) for job in planted.jobs]
    return Problem(with_deadlines, description=planted.description)


def with_unused_rules(problem: Problem) -> Problem:
    """The same shop with a deadline and a closed span that lie too far ahead to touch any good plan."""
    far = 2 * horizon(problem)
    first, *others = problem.jobs
    closing = Machine(problem.machine_names[0], closed=[(far, far + 1)])
    return Problem([replace(first, deadline=far), *others], [closing], description=problem.description)


def horizon(problem: Problem) -> int:
    """After the last release or due date, an optimal plan never has all machines idle at once."""
    work = sum(max(operation.durations.values()) for job in problem.jobs for operation in job.operations)
    return work + max(max(job.release, job.due) for job in problem.jobs)
