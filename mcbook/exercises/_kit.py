"""Everything that a chapter's module of exercises needs, under one import."""

from mcbook.exercises._attempt import RNG, Attempt
from mcbook.exercises._chance import (
    fits,
    plausible_count,
    require_frequencies,
    require_independent,
    require_mean,
    require_sample,
    require_variance,
    runs,
)
from mcbook.exercises._exact import matches, require_number, require_result
from mcbook.exercises._exercise import function_exercise, number_exercise
from mcbook.exercises._verdict import Picture, Wrong

__all__ = [
    "RNG",
    "Attempt",
    "Picture",
    "Wrong",
    "fits",
    "function_exercise",
    "matches",
    "number_exercise",
    "plausible_count",
    "require_frequencies",
    "require_independent",
    "require_mean",
    "require_number",
    "require_result",
    "require_sample",
    "require_variance",
    "runs",
]
