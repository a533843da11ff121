"""The native search: order the jobs, dispatch them, then anneal the operations."""
