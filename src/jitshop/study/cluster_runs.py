"""A batch's runs on a Dask cluster. Files are read here, so the workers need not see them."""

import pickle
from collections import deque
from collections.abc import Generator, Sequence
from dataclasses import replace
from functools import partial

from jitshop.model.errors import InputError
from jitshop.study.cluster_link import Cluster, connect
from jitshop.study.runs import Row, Run, failure, perform

TASKS_FOR_EACH_THREAD = 2
"""Enough to keep the workers busy, without holding every problem in memory."""


def run_on_cluster(runs: Sequence[Run], address: str) -> Generator[tuple[Run, Row], None, None]:
    """Each run with its row, as it ends."""
    waiting = deque(runs)
    with connect(address) as cluster:
        while waiting or cluster.running:
            room = TASKS_FOR_EACH_THREAD * max(1, cluster.threads()) if waiting else 0
            while waiting and cluster.running < room:
                run = waiting.popleft()
                try:
                    packed = replace(run, load=partial(pickle.loads, pickle.dumps(run.load())))
                except Exception as error:
                    yield run, failure(run, error)
                else:
                    cluster.submit(run, perform, packed)
            if ended := cluster.next_ended():
                run, outcome = ended
                if isinstance(outcome, BaseException):
                    _refuse_lost(cluster)
                    outcome = failure(run, outcome)
                yield run, outcome


def _refuse_lost(cluster: Cluster) -> None:
    if not cluster.connected:
        raise InputError("The cluster's scheduler is gone. Start it again: the same command then goes on.")
