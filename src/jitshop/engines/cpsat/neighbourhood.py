"""Improving the best plan piece by piece. A piece is a run of operations in order of start."""

from collections.abc import Iterator

import numpy as np
from ortools.sat.python import cp_model

from jitshop.engines.board import Board
from jitshop.engines.cpsat.excerpt import Excerpt, excerpt
from jitshop.engines.cpsat.model import ShopModel
from jitshop.engines.cpsat.solver import new_solver, solve
from jitshop.engines.cpsat.timing import neighbours
from jitshop.engines.ranges import Ranges, operation_of_options, ranges_within
from jitshop.engines.shop import NEVER, Ints, Plan, Shop, job_costs, job_finishes, plan_cost

SOURCE = "CP-SAT's neighbourhoods"
PIECE = 120
"""The operations of a piece may all shift in time. Only the freed ones may change machine or order."""
FIRST_FREED = 20
WORK = 0.1


def improve(board: Board, seed: int) -> Iterator[None]:
    """Solve one small model between yields, for as long as the caller goes on."""
    draw = np.random.default_rng(seed % 2**64)
    sizes = dict.fromkeys((_freed_jobs, _freed_window), float(FIRST_FREED))
    while not board.stopped:
        for choose, size in sizes.items():
            if board.best:
                plan = board.best.plan
                piece = _piece(board.shop, plan, draw)
                freed = choose(board.shop.job_of[piece], plan.start[piece], round(size), draw)
                solved = _solve_piece(board, plan, piece, freed, int(draw.integers(2**31)))
                sizes[choose] = min(PIECE, size * 1.05) if solved else max(4, size / 1.1)
            yield


def _piece(shop: Shop, plan: Plan, draw: np.random.Generator) -> Ints:
    """Operations around the finish of a job, more likely a costly one."""
    finishes = job_finishes(shop, plan)
    costs = (finishes == finishes.max() if shop.makespan else job_costs(shop, finishes)) + 1e-9
    order = np.argsort(plan.start, kind="stable")
    position = plan.start[order].searchsorted(draw.choice(finishes, p=costs / costs.sum()))
    first = max(0, min(position - draw.integers(PIECE // 2, PIECE), len(order) - PIECE))
    return np.sort(order[first : first + PIECE])


def _freed_jobs(jobs: Ints, _starts: Ints, size: int, draw: np.random.Generator) -> Ints:
    return np.argsort(draw.random(jobs.max() + 1)[jobs], kind="stable")[:size]


def _freed_window(_jobs: Ints, starts: Ints, size: int, draw: np.random.Generator) -> Ints:
    return np.argsort(abs(starts - draw.choice(starts)), kind="stable")[:size]


def _solve_piece(board: Board, plan: Plan, piece: Ints, freed: Ints, seed: int) -> bool:
    """True if the piece was solved to the end."""
    part = excerpt(board.shop, piece)
    current = Plan(part.options.searchsorted(plan.option[piece]), plan.start[piece], plan.end[piece])
    kept = np.setdiff1d(np.arange(len(piece)), freed)
    shop, ranges = _between_the_rest(board.shop, plan, piece, part, current)
    unused = np.isin(operation_of_options(shop), kept) & ~np.isin(
        np.arange(len(part.options)), current.option
    )
    ranges.latest_end[unused] = 0
    model = ShopModel(shop, ranges)
    _keep_order(model, current, kept)
    model.cp.minimize(model.cost)
    model.hint(current)

    def offer(better: Plan) -> None:
        whole = Plan(*(column.copy() for column in plan))
        whole.option[piece], whole.start[piece], whole.end[piece] = part.options[better.option], *better[1:]
        board.offer(whole, SOURCE)

    return solve(new_solver(seed, WORK), model, lambda: board.stopped, offer) == cp_model.OPTIMAL


def _between_the_rest(
    shop: Shop, plan: Plan, piece: Ints, part: Excerpt, current: Plan
) -> tuple[Shop, Ranges]:
    """The piece's shop and ranges, while all other operations stay where they are."""
    rest = np.ones(len(plan.start), dtype=bool)
    rest[piece] = False
    earlier = rest & (plan.start <= current.start.min())
    later = rest & ~earlier

    def free_time(resource: Ints, count: int) -> tuple[Ints, Ints]:
        since, until = np.zeros(count, dtype=np.int64), np.full(count, NEVER)
        np.maximum.at(since, resource[earlier], plan.end[earlier])
        np.minimum.at(until, resource[later], plan.start[later])
        return since, until

    machine_since, machine_until = free_time(shop.option_machine[plan.option], len(shop.window_first))
    job_since, job_until = (times[part.jobs] for times in free_time(shop.job_of, len(shop.due)))
    ends_here = job_until == NEVER
    small = part.shop._replace(
        release=np.maximum(part.shop.release, job_since[part.shop.job_of]),
        deadline=np.minimum(part.shop.deadline, job_until),
        earliness_weight=part.shop.earliness_weight * ends_here,
        tardiness_weight=part.shop.tardiness_weight * ends_here,
    )
    horizon = int(max(2 * current.end.max() - current.start.min(), (small.due * ends_here).max()))
    ranges = ranges_within(small, horizon, plan_cost(small, current))
    return small, ranges._replace(
        earliest_start=np.maximum(ranges.earliest_start, machine_since[small.option_machine]),
        latest_end=np.minimum(ranges.latest_end, machine_until[small.option_machine]),
    )


def _keep_order(model: ShopModel, current: Plan, kept: Ints) -> None:
    staying = Plan(*(column[kept] for column in current))
    for resource in (model.shop.job_of[kept], model.shop.option_machine[staying.option]):
        for before, after in kept[neighbours(resource, staying)].T.tolist():
            model.cp.add(model.tasks[before].end <= model.tasks[after].start)
