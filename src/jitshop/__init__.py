"""Just-in-time shop scheduling. What this module exports is the public API.

Names load on first use, so that the command line starts without any solver.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from jitshop.model.checker import Verdict, check
from jitshop.model.errors import InputError
from jitshop.model.parts import Fixed, Job, Machine, Operation
from jitshop.model.problem import Problem
from jitshop.model.result import Progress, Result
from jitshop.model.schedule import Assignment

if TYPE_CHECKING:
    from jitshop.engines.milp.export import export
    from jitshop.engines.solve import solve
    from jitshop.formats import read, read_plan, write
    from jitshop.report.explain import explain
    from jitshop.report.picture import plot
    from jitshop.study.generators import generate

__all__ = [
    "Assignment",
    "Fixed",
    "InputError",
    "Job",
    "Machine",
    "Operation",
    "Problem",
    "Progress",
    "Result",
    "Verdict",
    "check",
    "explain",
    "export",
    "generate",
    "plot",
    "read",
    "read_plan",
    "solve",
    "write",
]

_HOMES = {
    "explain": "report.explain",
    "export": "engines.milp.export",
    "generate": "study.generators",
    "plot": "report.picture",
    "read": "formats",
    "read_plan": "formats",
    "solve": "engines.solve",
    "write": "formats",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'jitshop' has no attribute {name!r}")
    return getattr(import_module(f"jitshop.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__


Result.render_html = lambda result: import_module("jitshop.report.notebook").notebook_html(result)
