"""Control variates."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mcbook.guards import cautions
from mcbook.guards.arguments import Floats, sample_values
from mcbook.guards.floats import without_float_warnings
from mcbook.guards.options import control_columns, one_for_each_control, require_enough_finite_terms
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
    W = control_columns(controls, n)
    means = one_for_each_control("means", means, W)

    if alpha is None:
        alpha, n_fitted = best_alpha(y, W)  # α is minus the slope of y regressed on W
    else:
        alpha, n_fitted = one_for_each_control("alpha", alpha, W), 0
    terms = y + (W - means) @ alpha
    require_enough_finite_terms(terms, n_fitted)
    value, stderr = mean_and_stderr(terms)
    stderr *= math.sqrt((n - 1) / (n - 1 - n_fitted))  # each fitted α uses up one of the values

    result = with_error_bar(value, stderr, n, cautions.on_controls(terms, y, W, means, alpha))
    return ControlledEstimate(**vars(result), alpha=alpha)


def best_alpha(y: Floats, W: Floats) -> tuple[Floats, int]:
    """Minus the least-squares slopes of y on W, and the number of independent controls."""
    spread = np.ptp(W, axis=0)
    varies = spread > 1e-14 * np.abs(W).max(axis=0)
    alpha = np.zeros(W.shape[1])
    if not varies.any() or not np.ptp(y):
        return alpha, 0
    scaled = (W - W.mean(axis=0))[:, varies] / spread[varies]  # so that their units do not count
    slopes, _, rank, _ = np.linalg.lstsq(scaled, y - y.mean(), rcond=1e-9)
    alpha[varies] = -slopes / spread[varies]
    return alpha, int(rank)
