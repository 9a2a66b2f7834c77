"""Warnings."""

import inspect
import warnings


def warn(message: str) -> None:
    """A warning that points at the user's own line."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(("mcbook.", "numpy.")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
