"""What a cluster's workers do for `solve_on_cluster`."""

import pickle
from collections.abc import Mapping
from importlib import import_module
from typing import Any, NamedTuple

from jitshop.engines.kernel_cache import is_compiled, mark_compiled
from jitshop.engines.portfolio import KERNEL_MODULES
from jitshop.engines.solve import solve
from jitshop.model.numbers import Number
from jitshop.model.result import Status
from jitshop.model.schedule import Slot


class Finding(NamedTuple):
    """A result without its problem, which need not travel back."""

    status: Status
    slots: tuple[Slot, ...] | None
    lower_bound: Number | None
    machine_prices: Mapping[str, float]
    reasons: tuple[str, ...]
    notices: tuple[str, ...]


def search(problem_and_start: bytes, options: Mapping[str, Any]) -> Finding:
    """They come pickled, because Dask would look through every job of every task for further tasks."""
    problem, start = pickle.loads(problem_and_start)
    result = solve(problem, start=start, **options)
    return Finding(*(getattr(result, field) for field in Finding._fields))


def must_compile() -> bool:
    return not all(map(is_compiled, KERNEL_MODULES))


def compile_kernels() -> None:
    for package, module in KERNEL_MODULES.items():
        import_module(module).warm_up()
        mark_compiled(package)
