"""Short ways to write a small shop, and to read its plan."""

import random

from jitshop import Job, Operation


def job(name, *steps, in_order=False, **rules):
    """A job from ``(stage, duration)`` pairs, where each stage has one machine of its name, or operations."""
    operations = []
    for step in steps:
        after = [operations[-1].stage] if in_order and operations else []
        operations.append(
            step if isinstance(step, Operation) else Operation(step[0], dict([step]), after=after)
        )
    return Job(name, operations, **rules)


def row(name, stage, start, machine=None):
    return {"job": name, "stage": stage, "machine": machine or stage, "start": start}


def runs(slots):
    return {(slot.job, slot.stage): (slot.start, slot.end) for slot in slots}


def scattered(problem, seed, until):
    """Rows at random, which break rules freely."""
    draw = random.Random(seed)
    return [
        row(each.name, operation.stage, draw.randint(0, until), draw.choice(list(operation.durations)))
        for each in problem.jobs
        for operation in each.operations
    ]
