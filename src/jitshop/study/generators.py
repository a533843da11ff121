"""Made-up shops. The same arguments give the same shop on every machine and Python version."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from math import ceil, floor
from numbers import Integral

from jitshop.model import limits
from jitshop.model.arrays import jobs_from_arrays
from jitshop.model.errors import InputError, did_you_mean, quoted
from jitshop.model.parts import Job
from jitshop.model.problem import Problem
from jitshop.study.draws import Draws
from jitshop.study.planted import WEIGHTS, planted_jobs

DUE_DATES = {"loose": (0.3, 0.6), "tight": (0.5, 0.4), "bunched": (0.1, 0.1)}
"""The tardiness factor and the range of the due dates, as shares of the shop's load."""
KINDS = ("paper", *DUE_DATES, "planted")


def _unrelated(draws: Draws, machines: int) -> list[int]:
    return [draws.whole(1, 20) for _ in range(machines)]


def _similar(draws: Draws, machines: int) -> list[int]:
    base = draws.whole(10, 60)
    return [round(base * draws.between(0.75, 1.25)) for _ in range(machines)]


TIMES: dict[str, Callable[[Draws, int], list[int]]] = {"unrelated": _unrelated, "similar": _similar}


def generate(
    kind: str, *, jobs: int, stages: int, machines: int, seed: int = 0, times: str | None = None
) -> Problem:
    """A made-up open shop with `machines` machines at each stage.

    `kind` is ``paper`` (the paper's generator), ``loose``, ``tight`` or ``bunched`` (congested shops, named
    for their due dates) or ``planted`` (built around a schedule of cost 0). For the congested kinds,
    `times` is ``unrelated`` (the default) or ``similar``.
    """
    _refuse_unknown(kind, KINDS, "a kind of shop")
    _refuse_bad_size(jobs, stages, machines)
    if kind in DUE_DATES:
        times = times or "unrelated"
        _refuse_unknown(times, TIMES, "a kind of times")
    elif times is not None:
        raise InputError(f"The kind {quoted(kind)} draws its own times. Leave out the choice of times.")
    draws = Draws(f"{kind} {jobs} {stages} {machines} {seed}")
    if times is not None:
        made = _congested_jobs(draws, jobs, stages, machines, kind, times)
    elif kind == "paper":
        made = _paper_jobs(draws, jobs, stages, machines)
    else:
        made, _ = planted_jobs(draws, jobs, stages, machines)
    details = f"jobs {jobs}, stages {stages}, machines {machines}" + (f", times {times}" if times else "")
    return Problem(made, description=f"Made-up data from jitshop generate: {kind}, {details}, seed {seed}.")


def _paper_jobs(draws: Draws, jobs: int, stages: int, machines: int) -> list[Job]:
    """Section 4 of the paper. Its times start at 1 here, because its constraint (8) divides by them."""
    P = [[[draws.whole(1, 5) for _ in range(machines)] for _ in range(jobs)] for _ in range(stages)]
    total_work = Fraction(sum(sum(times) for stage in P for times in stage), machines)
    D = [draws.whole(ceil(total_work / 2), floor(total_work * 3 / 2)) for _ in range(jobs)]
    W, W_prime = ([Fraction(draws.whole(10, 100), 100) for _ in range(jobs)] for _ in range(2))
    return jobs_from_arrays(P, D, W, W_prime)


def _congested_jobs(draws: Draws, jobs: int, stages: int, machines: int, kind: str, times: str) -> list[Job]:
    P = [[TIMES[times](draws, machines) for _ in range(jobs)] for _ in range(stages)]
    fastest = [[min(row) for row in stage] for stage in P]
    lengths = [sum(job) for job in zip(*fastest, strict=True)]
    load = max(*lengths, *(sum(stage) / machines for stage in fastest))
    factor, spread = DUE_DATES[kind]
    earliest, latest = load * (1 - factor - spread / 2), load * (1 - factor + spread / 2)
    D = [max(length, round(draws.between(earliest, latest))) for length in lengths]
    W, W_prime = ([draws.whole(*WEIGHTS) for _ in range(jobs)] for _ in range(2))
    return jobs_from_arrays(P, D, W, W_prime)


def _refuse_unknown(word: str, known: Iterable[str], what: str) -> None:
    if word not in known:
        hint = did_you_mean(str(word), known)
        raise InputError(f"{quoted(word)} is not {what}. Use one of {', '.join(known)}.{hint}")


def _refuse_bad_size(jobs: int, stages: int, machines: int) -> None:
    for name, count in {"jobs": jobs, "stages": stages, "machines": machines}.items():
        if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
            raise InputError(f"The number of {name} must be a whole number from 1 up, not {quoted(count)}.")
    for what, count, most in (
        ("operations", jobs * stages, limits.MOST_OPERATIONS),
        ("operations in a job", stages, limits.MOST_OPERATIONS_IN_A_JOB),
        ("machines", stages * machines, limits.MOST_MACHINES),
        ("durations", jobs * stages * machines, limits.MOST_DURATIONS),
    ):
        if count > most:
            raise InputError(
                f"This shop would have {count:,} {what}, and the limit is {most:,}. Ask for fewer."
            )
