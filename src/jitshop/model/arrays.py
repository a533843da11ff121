"""Jobs from the arrays that the paper uses."""

from collections.abc import Collection, Mapping, Set
from typing import Any

from jitshop.model.errors import InputError
from jitshop.model.parts import Job, Operation


def jobs_from_arrays(P: Any, D: Any, W: Any, W_prime: Any) -> list[Job]:
    """Jobs J1.., stages S1.. and machines S1M1... A stage with one machine may leave out the index k."""
    dues = _entries("D", D)
    stages = [_entries(f"P[{i}]", stage, len(dues)) for i, stage in enumerate(_entries("P", P))]
    tardiness_weights, earliness_weights = (
        [1] * len(dues) if weights is None else _entries(name, weights, len(dues))
        for name, weights in (("W", W), ("W_prime", W_prime))
    )
    return [
        Job(
            f"J{j + 1}",
            [_operation(f"S{i + 1}", stage[j]) for i, stage in enumerate(stages)],
            due=due,
            tardiness_weight=tardiness_weights[j],
            earliness_weight=earliness_weights[j],
        )
        for j, due in enumerate(dues)
    ]


def _is_array(value: Any) -> bool:
    return (
        isinstance(value, Collection)
        and not isinstance(value, str | Mapping | Set)
        and getattr(value, "ndim", 1) > 0
    )


def _entries(name: str, array: Any, jobs: int | None = None) -> list[Any]:
    """By position: pandas would go by labels, and through a table's columns."""
    if not _is_array(array):
        raise InputError(f"{name} must be an array, as in P[stage][job][machine], D[job] and W[job].")
    if jobs is not None and len(array) != jobs:
        raise InputError(
            f"{name} needs one entry for each of the {jobs} jobs in D. P is indexed [stage][job][machine]."
        )
    return list(array.to_numpy() if hasattr(array, "to_numpy") else array)


def _operation(stage: str, times: Any) -> Operation:
    row = times if _is_array(times) else [times]
    return Operation(stage, {f"{stage}M{k + 1}": time for k, time in enumerate(row)})
