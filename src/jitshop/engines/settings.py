"""How the engines are to run."""

from typing import NamedTuple

ENGINES = ("auto", "search", "cpsat", "milp")


class Settings(NamedTuple):
    workers: int = 1
    seed: int = 0
    work_limit: float | None = None
    """Work for each worker, in units of very roughly a second. Under it, a run is repeatable."""
    formulation: str | None = None
    horizon: int | None = None
    """The MILP's horizon in steps, if the user set one."""
