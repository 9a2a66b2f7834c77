"""Importance sampling."""

from typing import Any

import numpy as np

from mcbook.guards import cautions
from mcbook.guards.arguments import Function, Seed, generator, sample_size
from mcbook.guards.distributions import target_and_proposal
from mcbook.guards.floats import times_weights, without_float_warnings
from mcbook.guards.functions import Checked
from mcbook.guards.ratios import checked_log_weights
from mcbook.methods.averages import mean_and_stderr
from mcbook.methods.estimates import Estimate, with_error_bar
from mcbook.methods.weights import Weights


@without_float_warnings
def importance(f: Function, target: Any, proposal: Any, n: int, *, rng: Seed = None) -> Estimate:
    """Estimate I = ∫ f p by the mean of f(X) w(X), with X drawn from q and w = p / q.

    The proposal q must be positive wherever f p is not 0. The target is taken as it stands, so
    if it is not normalised, use `snis`. f takes draws of shape (n,) or (n, d) and returns shape
    (n,); it is not called where p is 0.

    >>> from scipy import stats
    >>> importance(lambda x: x > 3, stats.norm(), stats.norm(3), 10_000, rng=1)  # 0.0013499
    0.001331 ± 0.000025 (n = 10,000)
    """
    f, (p, q) = Checked("f", f), target_and_proposal(target, proposal, normalised=True)
    n, rng = sample_size(n, least=2, dim=q.dim), generator(rng)

    x = q.sample(n, rng)
    log_w = checked_log_weights(p.logpdf(x) - q.logpdf(x), p, x)
    w = Weights(log_weights=log_w)
    y = f.only_where(log_w > -np.inf, x)  # f(x), but 0 where the weight is 0
    terms, log_unit = times_weights(y, log_w)  # y * w = terms * exp(log_unit), to avoid underflow
    value, stderr = mean_and_stderr(terms)

    doubts = cautions.on_importance(terms, w, p, q, f)
    return with_error_bar(value, stderr, n, doubts, log_unit=log_unit, weights=w)
