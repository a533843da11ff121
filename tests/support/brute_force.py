"""The optimum of a tiny problem, by trying every order and machine. It uses no engine code and no horizon.

Of the optimal plans, take one with the least sum of starts. There, each operation starts as soon as it can,
except that a job's last one may wait, at most until it is no longer early. All such plans are enumerated,
in order of start, on the coarsest step that divides every time.
"""

from fractions import Fraction
from functools import cache
from itertools import chain, count
from math import gcd, inf, lcm

from jitshop import check
from jitshop.model.numbers import tidy
from jitshop.model.schedule import Slot, to_assignments

_answers = {}


def best_cost(problem, now=0):
    """The least cost, or None if there is no plan. Only fixed work may start before `now`."""
    return _answer(problem, now)[0]


def best_schedule(problem, now=0):
    """The assignments of an optimal plan, or None if there is none."""
    return _answer(problem, now)[1]


def _answer(problem, now):
    if (id(problem), now) not in _answers:
        slots = _Enumeration(problem, now).best_slots()
        answer = None, None
        if slots is not None:
            verdict = check(problem, slots)
            assert verdict.valid, verdict
            answer = verdict.cost, to_assignments(problem, slots)
        # Holding the problem keeps its id from being used again.
        _answers[id(problem), now] = problem, answer
    return _answers[id(problem), now][1]


def _common_step(problem, now):
    times = [now]
    for job in problem.jobs:
        times += [job.release, job.due or 0, job.due_from or 0, job.deadline or 0]
        for operation in job.operations:
            times += [*operation.durations.values(), operation.fixed.start if operation.fixed else 0]
    for calendar in problem.calendars.values():
        times += chain([calendar.week], *calendar.closed, *calendar.weekly)
    return tidy(Fraction(gcd(*(t.numerator for t in times)), lcm(*(t.denominator for t in times))))


class _Enumeration:
    def __init__(self, problem, now):
        self.problem, self.jobs = problem, problem.jobs
        self.step = _common_step(problem, now)
        self.now = now // self.step
        self.makespan = problem.objective == "makespan"
        self.least, self.best = inf, None
        self.seen = {}
        for method in ("is_open", "first_run", "cost", "runs", "least_to_come"):
            setattr(self, method, cache(getattr(self, method)))

    def best_slots(self):
        left = tuple(frozenset(range(len(job.operations))) for job in self.jobs)
        ready = tuple(job.release // self.step for job in self.jobs)
        self.extend((), left, ready, dict.fromkeys(self.problem.machine_names, 0), 0, 0)
        if self.best is None:
            return None
        return [
            Slot(self.jobs[j].name, self.jobs[j].operations[o].stage, machine, s * self.step, e * self.step)
            for j, o, machine, s, e in self.best
        ]

    def extend(self, placed, left, ready, free, last_start, cost):
        to_come = [self.least_to_come(j, todo, max(ready[j], last_start)) for j, todo in enumerate(left)]
        if (max(cost, *to_come) if self.makespan else cost + sum(to_come)) >= self.least:
            return
        if not any(left):
            self.least, self.best = cost, placed
            return
        state = (left, ready, tuple(free.values()), last_start)
        if self.seen.get(state, inf) <= cost:
            return
        self.seen[state] = cost
        for j, o, machine, start, end in self.choices(left, ready, free):
            if start < last_start:
                continue
            todo = left[j] - {o}
            own = 0 if todo else self.cost(j, end)
            self.extend(
                (*placed, (j, o, machine, start, end)),
                (*left[:j], todo, *left[j + 1 :]),
                (*ready[:j], end if todo else 0, *ready[j + 1 :]),
                {**free, machine: end},
                start,
                max(cost, own) if self.makespan else cost + own,
            )

    def choices(self, left, ready, free):
        for j, todo in enumerate(left):
            operations = self.jobs[j].operations
            for o in sorted(todo):
                if any(operations[other].stage in operations[o].after for other in todo):
                    continue
                for machine in operations[o].durations:
                    for run in self.runs(j, o, machine, max(ready[j], free[machine]), len(todo) == 1):
                        yield j, o, machine, *run

    def runs(self, j, o, machine, ready, is_last):
        """Each start and end that is worth trying, the latest first."""
        job, operation = self.jobs[j], self.jobs[j].operations[o]
        duration = operation.durations[machine] // self.step
        if fixed := operation.fixed:
            start = fixed.start // self.step
            run = self.first_run(machine, start, duration, operation.pausable)
            runs = [run] if fixed.machine == machine and run and ready <= start == run[0] else []
        else:
            may_wait = is_last and not self.makespan and job.due is not None
            runs, ready = [], max(ready, self.now)
            while run := self.first_run(machine, ready, duration, operation.pausable):
                runs.append(run)
                ready = run[0] + 1
                if not may_wait or run[1] * self.step >= job.due_from:
                    break
        return [run for run in runs[::-1] if job.deadline is None or run[1] * self.step <= job.deadline]

    def first_run(self, machine, ready, duration, pausable):
        calendar = self.problem.calendars[machine]
        repeats_from = max([ready, *(until // self.step for _, until in calendar.closed)])
        for start in range(ready, repeats_from + calendar.week // self.step + 1):
            worked = 0
            for tick in count(start):
                if self.is_open(machine, tick):
                    worked += 1
                elif tick == start or not pausable:
                    break
                if worked == duration:
                    return start, tick + 1
        return None

    def is_open(self, machine, tick):
        return not self.problem.calendars[machine].closed_between(tick * self.step, (tick + 1) * self.step)

    def cost(self, j, end):
        job, finish = self.jobs[j], end * self.step
        if self.makespan:
            return end
        if job.due is None:
            return 0
        early, late = max(0, job.due_from - finish), max(0, finish - job.due)
        return self.whole(job.earliness_weight * early + job.tardiness_weight * late)

    def whole(self, cost):
        """The cost scaled to an int, because adding fractions is slow."""
        weights = [weight for job in self.jobs for weight in (job.earliness_weight, job.tardiness_weight)]
        return int(cost / Fraction(self.step) * lcm(*(weight.denominator for weight in weights)))

    def least_to_come(self, j, todo, ready):
        """What the job costs at least, if its remaining work cannot begin before `ready`."""
        if not todo:
            return 0
        job = self.jobs[j]
        operations = [job.operations[o] for o in todo]
        end = ready + sum(min(each.durations.values()) for each in operations) // self.step
        if any(each.fixed and each.fixed.start < ready * self.step for each in operations):
            return inf
        if job.deadline is not None and end * self.step > job.deadline:
            return inf
        return self.cost(j, end) if self.makespan or end * self.step > (job.due or 0) else 0
