"""Explanations, pictures and the interactive page. Everything here is computed from a checked plan."""
