"""Self-normalised importance sampling."""

from typing import Any

import numpy as np

from mcbook.guards import cautions
from mcbook.guards.arguments import Floats, Function, Seed, generator, sample_size
from mcbook.guards.distributions import target_and_proposal
from mcbook.guards.floats import norm, without_float_warnings
from mcbook.guards.functions import Checked
from mcbook.guards.ratios import checked_log_weights
from mcbook.methods.estimates import Estimate, with_error_bar
from mcbook.methods.weights import Weights


@without_float_warnings
def snis(f: Function, target: Any, proposal: Any, n: int, *, rng: Seed = None) -> Estimate:
    """Estimate E f(X) under a target known only up to a constant, by Σ w f / Σ w.

    The proposal must be positive wherever the target is. The standard error is the delta
    method's, √(Σ w̄² (f - value)²) with w̄ = w / Σ w, and `.weights.log_mean`, the log of the mean
    weight, estimates the log of the target's integral. Shapes are as in `importance`.

    >>> from scipy import stats
    >>> from mcbook import Density
    >>> gamma = Density(logpdf=lambda y: np.log(y) - 4 * y, support=(0, np.inf))  # mean 0.5
    >>> snis(lambda y: y, gamma, stats.expon(), 10_000, rng=1)
    0.5021 ± 0.0032 (n = 10,000)
    """
    f, (p, q) = Checked("f", f), target_and_proposal(target, proposal)
    n, rng = sample_size(n, least=2, dim=q.dim), generator(rng)

    x = q.sample(n, rng)
    log_w = checked_log_weights(p.logpdf(x) - q.logpdf(x), p, x)
    w = Weights(log_weights=log_w)
    y = f.only_where(log_w > -np.inf, x)  # f(x), but 0 where the weight is 0
    w_bar = w.normalised  # w / Σ w, in which the target's unknown constant cancels
    value = np.sum(w_bar * y)
    stderr = norm(w_bar * (y - value))  # the delta method: √(Σ w̄² (y - value)²)

    return with_error_bar(value, stderr, n, cautions.on_snis(y, w, p, q), weights=w)


def self_normalised_average(y: Floats, w: Weights) -> Estimate:
    """The last steps of `snis`, for explorers that make their own draws."""
    value = np.sum(w.normalised * y)
    stderr = norm(w.normalised * (y - value))
    return with_error_bar(value, stderr, len(y), cautions.on_ratio(y, w), weights=w)
