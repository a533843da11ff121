"""The plan that the annealer works on: each operation is a link in its machine's chain and in its job's.

Invariant: `rank` rises along every chain, so it orders the whole plan and there can be no cycle. Between
moves an operation's rank is its start times RANK_SCALE, and it starts as soon as its two chains allow,
except that a job's last operation waits so as to end at the job's `target`.
"""

from typing import Any, NamedTuple

import numpy as np

from jitshop.engines.search.chance import Stream
from jitshop.engines.shop import FREE, NEVER, Ints, Shop, has_calendars

Records = Any
"""A NumPy record array. Kernels read its fields as attributes, which type checkers cannot follow."""

RANK_SCALE = 4
"""Leaves room to rank an operation just before or after another."""


def _record(ints: str, floats: str = "") -> np.dtype[np.void]:
    return np.dtype([(name, "i8") for name in ints.split()] + [(name, "f8") for name in floats.split()])


LINK = _record(
    "start end rank duration machine_previous machine_next job_previous job_next "
    "release latest_end job machine option queued saved",
    "cost",
)
OPERATION = _record("first_option options first_predecessor predecessors stage pausable fixed unsaved")
JOB = _record("first size ordered target due_from due", "earliness_weight tardiness_weight")
OPTION = _record("machine duration neighbour")
MACHINE = _record("first_window stop_window window")
WINDOW = _record("start end open_before")
EDIT = _record("operation option rank machine_previous job_previous")
RETARGET = _record("job target")
TIMES = _record("operation start end", "cost")
QUEUED = _record("rank operation")
TALLY = _record(
    "operations machines calendars goal edits retargets queued saved unsaved hopeful overrun work mean_duration",
    "cost best_cost overrun_weight",
)

MOST_RETARGETS = 32


class State(NamedTuple):
    links: Records
    """The operations, then one link that closes each machine's ring, then one that closes each job's."""
    operations: Records
    jobs: Records
    options: Records
    machines: Records
    windows: Records
    predecessors: Ints
    movable: Ints
    edits: Records
    """The proposed move. Once it is applied, the same rows hold what undoes it."""
    retargets: Records
    queue: Records
    saved: Records
    unsaved: Ints
    """Operations that changed since `best` was written."""
    best: Ints
    """Option, start and end of each operation in the best plan that keeps every rule."""
    tally: Records
    stream: Stream
    knobs: Any


def _table(dtype: np.dtype[np.void], rows: int, **columns: Any) -> Records:
    table = np.zeros(rows, dtype)
    for name, values in columns.items():
        table[name] = values
    return table


def new_state(shop: Shop, stream: Stream) -> State:
    """A state with no plan in it yet."""
    count, jobs, machines = len(shop.job_of), len(shop.due), len(shop.window_first)
    fixed = shop.fixed_start != FREE
    shortest = shop.option_duration[shop.option_first[:-1]]
    links = _table(LINK, count + machines + jobs, rank=NEVER, start=NEVER, machine=-1)
    links["job"][:count] = shop.job_of
    links["release"][:count] = np.maximum(shop.release, shop.fixed_start)
    links["latest_end"][:count] = shop.deadline[shop.job_of]
    predecessors = np.diff(shop.predecessor_first)
    heaviest = max(1, shop.tardiness_weight.max(), shop.earliness_weight.max())
    return State(
        links,
        _table(
            OPERATION,
            count,
            first_option=shop.option_first[:-1],
            options=np.diff(shop.option_first),
            first_predecessor=shop.predecessor_first[:-1],
            predecessors=predecessors,
            stage=shop.stage_of,
            pausable=shop.pausable,
            fixed=fixed,
        ),
        _table(
            JOB,
            jobs,
            first=shop.job_first[:-1],
            size=np.diff(shop.job_first),
            ordered=np.add.reduceat(predecessors, shop.job_first[:-1]),
            # A job that pays nothing for being early never waits.
            due_from=np.minimum(shop.due_from, shop.deadline) * (shop.earliness_weight > 0),
            due=shop.due,
            earliness_weight=shop.earliness_weight,
            tardiness_weight=shop.tardiness_weight,
        ),
        _table(
            OPTION,
            len(shop.option_machine),
            machine=shop.option_machine,
            duration=shop.option_duration,
            neighbour=count + shop.option_machine,
        ),
        _table(
            MACHINE,
            machines,
            first_window=shop.window_first,
            stop_window=shop.window_stop,
            window=shop.window_first,
        ),
        _table(
            WINDOW,
            len(shop.window_end),
            start=shop.window_start,
            end=shop.window_end,
            open_before=shop.open_before,
        ),
        shop.predecessors,
        np.flatnonzero(~fixed),
        _table(EDIT, 2 * int(np.diff(shop.job_first).max()) + 16),
        _table(RETARGET, MOST_RETARGETS),
        _table(QUEUED, count),
        _table(TIMES, count),
        np.zeros(count, dtype=np.int64),
        np.zeros((3, count), dtype=np.int64),
        _table(
            TALLY,
            1,
            operations=count,
            machines=machines,
            calendars=has_calendars(shop),
            goal=NEVER,
            mean_duration=max(1, round(shortest.mean())),
            best_cost=np.inf,
            overrun_weight=20.0 * heaviest,
        ),
        stream,
        np.zeros(64),
    )
