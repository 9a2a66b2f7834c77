"""Control variates."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mcbook.guards import cautions
from mcbook.guards.arguments import Floats, sample_values
from mcbook.guards.floats import without_float_warnings
from mcbook.guards.options import control_columns, one_for_each_control, require_controlled_terms
from mcbook.methods.averages import mean_and_stderr
from mcbook.methods.estimates import Estimate, with_error_bar


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ControlledEstimate(Estimate):
    """An Estimate with the coefficients `alpha` that were used, shape (k,)."""

    alpha: Floats


@without_float_warnings
def control_variates(
    values: ArrayLike, controls: ArrayLike, means: ArrayLike, *, alpha: ArrayLike | None = None
) -> ControlledEstimate:
    """The mean of Y + α·(W - E W), for values Y and controls W with known `means`.

    `values` has shape (n,), `controls` (n,) or (n, k), and `means` and `alpha` one entry for each
    control. If `alpha` is left out, it is fitted to the same draws by solving
    Cov(W) α = -Cov(W, Y), which brings a bias of order 1/n; pass the `.alpha` of a pilot run to
    avoid that. Constant controls, and those that repeat others, do no harm.

    >>> u = np.random.default_rng(1).random(10_000)
    >>> e = control_variates(np.exp(u), u, 0.5)  # e - 1 = 1.71828
    >>> e
    1.71875 ± 0.00063 (n = 10,000)
    >>> e.alpha.round(2)
    array([-1.69])
    """
    y, n = sample_values(values)
    w = control_columns(controls, n)
    means = one_for_each_control("means", means, w)

    if alpha is None:
        alpha, fitted = best_alpha(y, w)  # solves Cov(W) α = -Cov(W, Y)
    else:
        alpha, fitted = one_for_each_control("alpha", alpha, w), 0
    terms = y + (w - means) @ alpha
    require_controlled_terms(terms, fitted)
    value, stderr = mean_and_stderr(terms)
    stderr *= math.sqrt((n - 1) / (n - 1 - fitted))  # each fitted α uses up one of the values

    result = with_error_bar(value, stderr, n, cautions.on_controls(terms, y, w, means, alpha))
    return ControlledEstimate(**vars(result), alpha=alpha)


def best_alpha(y: Floats, w: Floats) -> tuple[Floats, int]:
    """Minus the least-squares slopes of y on w, and the number of independent controls."""
    spread = np.ptp(w, axis=0)
    varies = spread > 1e-14 * np.abs(w).max(axis=0)
    alpha = np.zeros(w.shape[1])
    if not varies.any() or not np.ptp(y):
        return alpha, 0
    scaled = (w - w.mean(axis=0))[:, varies] / spread[varies]  # so that their units do not count
    slopes, _, rank, _ = np.linalg.lstsq(scaled, y - y.mean(), rcond=1e-9)
    alpha[varies] = -slopes / spread[varies]
    return alpha, int(rank)
