"""The connection to a Dask scheduler. Dask is an extra, and is loaded here alone."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from importlib.metadata import version
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

from jitshop.model.errors import InputError, quoted
from jitshop.study.runs import installed_version

PATIENCE_SECONDS = 10
POLL_SECONDS = 0.1


class Cluster:
    """Tasks on the workers. The scheduler reruns those of a worker that dies; each ends here once."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._ended: SimpleQueue[tuple[Any, Any, Any]] = SimpleQueue()
        self._running: set[Any] = set()

    @property
    def running(self) -> int:
        return len(self._running)

    @property
    def connected(self) -> bool:
        return bool(self._client.status == "running")

    def threads(self) -> int:
        """How many tasks can run at once now: workers may come and go."""
        try:
            return int(sum(self._client.nthreads().values())) if self.connected else 0
        except (OSError, RuntimeError):
            return 0

    def workers_where(self, test: Callable[[], bool]) -> list[str]:
        return [worker for worker, holds in self._client.run(test, on_error="ignore").items() if holds]

    def submit(self, tag: Any, function: Any, *arguments: Any, worker: str | None = None) -> None:
        """`worker` is preferred, but another takes over if it dies."""
        wish = {"workers": [worker], "allow_other_workers": True} if worker else {}
        try:
            future = self._client.submit(function, *arguments, pure=False, **wish)
        except Exception as error:  # Dask has no one kind of error for a lost scheduler.
            future = Future()
            future.set_exception(error)
        self._running.add(future)
        Thread(target=self._fetch, args=(future, tag), daemon=True).start()

    def _fetch(self, future: Any, tag: Any) -> None:
        """In a thread, because this waits for a rerun if the worker dies with the result in hand."""
        try:
            outcome = future.result()
        except BaseException as error:  # A cancelled task raises what is no `Exception`.
            outcome = error
        self._ended.put((future, tag, outcome))

    def next_ended(self) -> tuple[Any, Any] | None:
        """A task's tag, and what it returned or raised. None if no task ends within a moment."""
        try:
            future, tag, outcome = self._ended.get(timeout=POLL_SECONDS)
        except Empty:
            return None
        self._running.remove(future)
        return tag, outcome


@contextmanager
def connect(address: str) -> Iterator[Cluster]:
    client = _client(address)
    # Dask logs a lost scheduler with tracebacks. The callers say it in a sentence.
    log = logging.getLogger("distributed.client")
    was_disabled, log.disabled = log.disabled, True
    try:
        _refuse_unfit_workers(client)
        yield Cluster(client)
    finally:
        with suppress(OSError):
            client.close(timeout=1)
        log.disabled = was_disabled


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A cluster needs Dask. Install jitshop with its extra: jitshop[cluster]") from None
    mend = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786"
    # Without an address Dask would start a cluster of its own.
    if not address.strip():
        raise InputError(f"The cluster's address is empty. {mend}")
    try:
        return Client(address, timeout=PATIENCE_SECONDS, set_as_default=False, direct_to_workers=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"No Dask scheduler answers at {quoted(address)} ({error}). {mend}") from None


def _refuse_unfit_workers(client: Any) -> None:
    try:
        client.wait_for_workers(1, timeout=PATIENCE_SECONDS)
    except TimeoutError:
        raise InputError("The cluster has no workers. Start some with `dask worker ADDRESS`.") from None
    for worker, found in client.run(version, "jitshop", on_error="return").items():
        # A worker that died just now is no reason to stop.
        if found != installed_version() and not isinstance(found, OSError):
            has = f"jitshop {found}" if isinstance(found, str) else "no jitshop"
            raise InputError(f"The worker {worker} has {has}. Install jitshop {installed_version()} there.")
