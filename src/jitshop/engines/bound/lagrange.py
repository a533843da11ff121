"""The Lagrangian bound: rounds of ever finer steps on the prices, with a proof now and then."""

import math
from collections.abc import Generator, Iterator
from fractions import Fraction

import numpy as np

from jitshop.engines.board import Board
from jitshop.engines.bound import alone
from jitshop.engines.bound.ascent import Ascent
from jitshop.engines.bound.choice import PRICE_WORK, STEP_WORK, WORK_IN_A_SECOND, Choice, choose
from jitshop.engines.bound.grid import build_grid
from jitshop.engines.bound.lattice import split_jobs
from jitshop.engines.bound.relaxation import Relaxation
from jitshop.engines.instance import build_instance
from jitshop.model.parts import Job, Operation
from jitshop.model.problem import Problem

SOURCE = "bound"
WORK_BETWEEN_YIELDS = 0.04 * WORK_IN_A_SECOND
PLANNED_SECONDS = (0.5, 600.0)
"""Less or more time than this changes no choice."""

FIRST_ROUND_STEPS = 300
ROUND_GROWTH = 4
FIRST_GAIN = 6.0
LAST_GAIN = 10.0
"""A step aims at this many times the bound: at first, and (divided by the steps) at the end of a round."""
REHEAT = 8.0
SMALLEST_BATCH = 16
PROOF_SHARE = 0.1
WORTHWHILE = 0.005
"""A round must close this share of the gap, or it is the last."""


def warm_up() -> None:
    """Compile every kernel, or load it from the disk."""
    shop = build_instance(Problem([Job("A", [Operation("B", {"C": 1})], due=1)])).shop
    relaxation = Relaxation(build_grid(shop, 0, 1, 1), split_jobs(shop, 1))
    for _ in relaxation.bound(np.zeros_like(relaxation.capacity)):
        pass


def improve_bound(board: Board, seconds: float) -> Iterator[None]:
    """Raise the board's bound, in slices of about 50 ms, planning for `seconds` of one core."""
    shop = board.shop
    if shop.makespan or not (shop.tardiness_weight.any() or shop.earliness_weight.any()):
        return
    budget = min(max(seconds, PLANNED_SECONDS[0]), PLANNED_SECONDS[1]) * WORK_IN_A_SECOND
    choice = choose(shop, budget)
    if choice is None:
        return
    unreported = 0.0
    for work in _Climb(board, choice, budget).rounds():
        unreported += work
        if unreported >= WORK_BETWEEN_YIELDS:
            unreported = 0
            yield
        if board.proven:
            return


class _Climb:
    """Its generators yield the work that they have done."""

    def __init__(self, board: Board, choice: Choice, budget: float) -> None:
        shop = board.shop
        self.board, self.budget = board, budget
        grid = build_grid(shop, choice.origin, choice.end, choice.width)
        self.relaxation = Relaxation(grid, split_jobs(shop, choice.largest_group))
        self.nearby = split_jobs(shop, choice.largest_group, choice.reach)
        self.ascent = Ascent(*grid.opened.shape)
        # Every so-manyth job of this order makes a batch that is like the whole.
        self.order = np.lexsort((shop.due, shop.tardiness_weight))
        self.batches = max(1, len(self.order) // (2 * SMALLEST_BATCH))
        self.unavoidable = float(grid.least_cost.sum())
        weights = np.maximum(shop.tardiness_weight, shop.earliness_weight / 4)
        self.first_scale = 0.05 * float(weights.sum() * alone.shortest(shop).mean())
        self.best = Fraction(0)
        self.estimate = 0.0
        self.spent = self.proof_work = self.last_proof = 0.0

    def rounds(self) -> Iterator[float]:
        steps, first_gain = FIRST_ROUND_STEPS, FIRST_GAIN
        while True:
            before = self.best
            first_gain = REHEAT * (yield from self._round(steps, first_gain))
            cost = self.board.best.cost if self.board.best else 2 * self.best
            if steps > FIRST_ROUND_STEPS and self.best - before <= WORTHWHILE * (cost - self.best):
                return
            steps *= ROUND_GROWTH

    def _round(self, steps: float, first_gain: float) -> Generator[float, None, float]:
        """About this many steps, or as many as use up the budget. Returns the last step's gain."""
        taken, progress, began, gain = 0, 0.0, self.spent, first_gain
        is_in_budget = self.spent < 0.8 * self.budget
        while progress < 1:
            groups, estimate = self.relaxation.along_paths(self.nearby), 0.0
            batches, pricing_work, step_work = self.batches, 0.0, 0.0
            for batch in range(batches):
                gain = first_gain * min(1, LAST_GAIN / steps / first_gain) ** min(progress, 1)
                jobs = self.order[batch::batches].copy()
                spent = self.spent
                charges, all_time = yield from self._counted(
                    self.relaxation.price(self.ascent.prices, jobs, groups)
                )
                share = len(jobs) / len(self.order)
                estimate += float(charges) - share * float(all_time)
                load = self.relaxation.paths.load / share
                scale = self._scale() + self.first_scale * max(0.02, 1 - progress) ** 2
                moved = self.ascent.step(load, self.relaxation.capacity, gain * scale, min(progress, 1))
                work = STEP_WORK + PRICE_WORK * moved
                pricing_work, step_work = pricing_work + self.spent - spent, step_work + work
                self.spent += work
                yield work
                taken += 1
                progress += (1 - progress) / max(1, steps - taken + 1)
            self.estimate = estimate
            most = max(1, len(self.order) // SMALLEST_BATCH)
            self.batches = min(most, max(1, round(pricing_work / step_work * batches)))
            if is_in_budget and taken >= 20:
                affordable = taken * (self.budget - self.proof_work - began) / (self.spent - began)
                steps = affordable if affordable < 3 * steps else steps
            if progress >= 1 or self.spent - self.last_proof > max(
                self.proof_work / PROOF_SHARE, self.spent / 8
            ):
                yield from self._prove()
        return gain

    def _scale(self) -> float:
        """The cost of congestion, as far as it is known."""
        value = max(float(self.best), self.estimate)
        return max(0.0, min(value, self.board.best.cost if self.board.best else math.inf) - self.unavoidable)

    def _prove(self) -> Iterator[float]:
        prices, spent = self.ascent.average, self.spent
        value = yield from self._counted(self.relaxation.bound(prices))
        self.proof_work, self.last_proof = self.spent - spent, self.spent
        if value > self.best:
            self.best = value
            self.board.prices = (prices * self.relaxation.capacity).sum(axis=1)
            self.board.raise_bound(math.ceil(value), SOURCE)

    def _counted(self, task):
        while True:
            try:
                work = next(task)
            except StopIteration as stop:
                return stop.value
            self.spent += work
            yield work
