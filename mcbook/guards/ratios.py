"""Checks of log p - log q, the log of a weight."""

import numpy as np

from mcbook.guards.arguments import Draws, Floats
from mcbook.guards.laws import Law

_LARGEST_LOG = 1e14  # beyond this, round-off in a log changes a weight by over 1%


class BrokenDensity(ValueError):
    """A density was NaN or infinite at a point that was drawn."""


def defined(log_w: Floats, p: Law, x: Draws) -> Floats:
    """The log-weights of the draws x: -inf wherever p is 0. Any other NaN or +inf is refused."""
    top = log_w.max()
    if not top < np.inf:
        log_p = p.logpdf(x)
        log_w = np.where(log_p == -np.inf, -np.inf, log_w)
        broken = ~(log_w < np.inf)
        if broken.any():
            first = np.argmax(broken)
            raise BrokenDensity(
                f"The ratio of densities is {'NaN' if np.isnan(log_w[first]) else 'infinite'} at "
                f"{x[first]}, where the target's log-density is {log_p[first]:g} "
                f"({np.count_nonzero(broken):,} of {len(x):,} draws are like this). If the formula "
                f"holds only within limits, give the Density {_support_example(x[first])}; if it "
                "overflows, give its logarithm as logpdf=."
            )
    # One draw that is hopelessly far from the target, and far ahead of the rest, is no such fault.
    elif top > _LARGEST_LOG or (-np.inf < top < -_LARGEST_LOG and np.sum(log_w >= top - 30) > 1):
        raise ValueError(
            f"The target's log-density is about {top:.3g}, so large that round-off hides its "
            "shape. Leave the constant terms out of its formula."
        )
    return log_w


def checked_log_weights(log_w: Floats, p: Law, x: Draws) -> Floats:
    """As `defined`, and at least one weight is positive."""
    log_w = defined(log_w, p, x)
    if log_w.max() == -np.inf:
        raise ValueError(
            f"target is 0 at all {len(x):,} draws, so every weight is 0. Move the proposal onto "
            "the target's support; if the target underflows, give it as Density(logpdf=...)."
        )
    return log_w


def require_log_weights(log_weights: Floats) -> None:
    largest = log_weights.max()
    if np.isnan(largest):
        raise ValueError(
            f"log_weights has a NaN at index {np.argmax(np.isnan(log_weights))}. Look for "
            "the log of a negative number or for inf - inf; a weight of 0 is written -inf."
        )
    if largest == np.inf:
        raise ValueError(
            f"log_weights has +inf at index {np.argmax(log_weights)}: the proposal's "
            "density is 0 there, or a weight overflowed before its log was taken."
        )
    if largest == -np.inf:
        raise ValueError(
            "log_weights are all -inf, so every weight is 0: no draw landed where the target "
            "is positive, or the weights underflowed before their logs were taken."
        )


def _support_example(point: Draws) -> str:
    if np.ndim(point) == 0:
        return "support=(low, high)"
    example = f"support=([-np.inf] * {len(point) - 1} + [0], np.inf)"
    return f"support=(low, high), such as {example} to keep the last coordinate positive"
