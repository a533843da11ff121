"""Planning from an old plan: what has started stays, and the rest moves only where that pays."""

from jitshop.engines.replan.restoring import restore
from jitshop.engines.replan.start import Start, prepare

__all__ = ["Start", "prepare", "restore"]
