"""The machine that holds the plan back."""

from typing import NamedTuple

from jitshop.model.errors import quoted
from jitshop.report.alone import unavoidable_tardiness
from jitshop.report.misses import MOST_STEPS, Misses
from jitshop.report.timeline import Timeline


class Bottleneck(NamedTuple):
    machine: str | None
    text: str | None


def bottleneck(timeline: Timeline, misses: Misses) -> Bottleneck:
    """The machine with the highest price, or without prices the busiest."""
    if not timeline.result.cost:
        return Bottleneck(None, None)
    if reason := _why_none(timeline, misses):
        return Bottleneck(None, f"No machine is a bottleneck: {reason} even in an empty shop.")
    loads = timeline.loads
    prices = {name: price for name in loads if (price := timeline.result.machine_prices.get(name, 0)) > 0}
    machine = max(loads, key=lambda name: (prices.get(name, 0), loads[name].share))
    works = f"works {float(loads[machine].share):.0%} of its open time"
    if not prices:
        return Bottleneck(machine, f"Judged by load, the bottleneck is {quoted(machine)}: it {works}.")
    share = prices[machine] / sum(prices.values())
    return Bottleneck(
        machine,
        f"The bottleneck is {quoted(machine)}: its time is the scarcest, with {share:.0%} of the worth "
        f"that the lower bound puts on all machines' time. It {works}.",
    )


def _why_none(timeline: Timeline, misses: Misses) -> str | None:
    if timeline.problem.objective != "makespan":
        is_forced = all(each.unavoidable == each.earliness + each.tardiness for each in misses.values())
        return "every miss is unavoidable" if is_forced else None
    for name, route in timeline.routes.items():
        if route[-1].end == timeline.end:
            alone = unavoidable_tardiness(timeline, timeline.jobs[name], 0, MOST_STEPS // len(timeline.jobs))
            if alone.length == timeline.end:
                return f"job {quoted(name)} could not end sooner"
    return None
