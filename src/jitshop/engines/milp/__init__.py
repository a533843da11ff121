"""Mixed integer linear models on HiGHS: the paper's, and a stronger one."""

from jitshop.engines.milp.engine import refuse_unsupported, run

__all__ = ["refuse_unsupported", "run"]
