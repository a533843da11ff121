"""The CP-SAT engine: it polishes plans, and proves them optimal or impossible."""

from jitshop.engines.cpsat.whole import prove, run

__all__ = ["prove", "run"]
