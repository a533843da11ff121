"""Jobs from the arrays that the paper uses."""

from collections.abc import Sized
from typing import Any

from jitshop.model.errors import InputError
from jitshop.model.parts import Job, Operation


def jobs_from_arrays(P: Any, D: Any, W: Any, W_prime: Any) -> list[Job]:
    """Jobs J1.., stages S1.. and machines S1M1... A stage with one machine may leave out the index k."""
    if not isinstance(D, Sized) or not isinstance(P, Sized):
        raise InputError("P and D must be arrays: P[stage][job][machine] and D[job].")
    return _jobs(P, D, [1] * len(D) if W is None else W, [1] * len(D) if W_prime is None else W_prime)


def _jobs(P: Any, D: Any, W: Any, W_prime: Any) -> list[Job]:
    for name, row in {"W": W, "W_prime": W_prime, **{f"P[{i}]": row for i, row in enumerate(P)}}.items():
        if not isinstance(row, Sized) or len(row) != len(D):
            raise InputError(
                f"{name} needs one entry for each of the {len(D)} jobs in D. P is indexed [stage][job][machine]."
            )
    return [
        Job(
            f"J{j + 1}",
            [_operation(f"S{i + 1}", stage[j]) for i, stage in enumerate(P)],
            due=due,
            tardiness_weight=tardiness_weight,
            earliness_weight=earliness_weight,
        )
        for j, (due, tardiness_weight, earliness_weight) in enumerate(zip(D, W, W_prime, strict=True))
    ]


def _operation(stage: str, times: Any) -> Operation:
    row: Any = times if isinstance(times, Sized) and not isinstance(times, str) else [times]
    return Operation(stage, {f"{stage}M{k + 1}": time for k, time in enumerate(row)})
