"""Stratified sampling."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mcbook.guards import cautions
from mcbook.guards.arguments import Floats, Function, Seed, generator, sample_size, whole_number
from mcbook.guards.distributions import as_invertible
from mcbook.guards.floats import in_a_safe_unit
from mcbook.guards.functions import Checked
from mcbook.guards.options import stratum_shares
from mcbook.methods.averages import estimate
from mcbook.methods.estimates import Estimate, with_error_bar


def stratified(
    f: Function,
    dist: Any,
    n: int,
    *,
    strata: int = 10,
    allocation: ArrayLike | None = None,
    rng: Seed = None,
) -> Estimate:
    """Estimate E f(X) from n draws, shared among K equally likely slices of a 1-d distribution.

    The estimate is the mean of the strata's means, with variance Σ s_k² / (K² n_k). Each stratum
    gets two draws, and the rest go in proportion to `allocation`, shape (K,): equally by default,
    and for Neyman's allocation, the standard deviation of f in each stratum.

    >>> from scipy import stats
    >>> stratified(np.exp, stats.uniform(), 10_000, strata=100, rng=1)  # e - 1 = 1.718282
    1.718320 ± 0.000052 (n = 10,000)
    """
    f, p, rng = Checked("f", f), as_invertible("dist", dist), generator(rng)
    n, K = sample_size(n, least=2), whole_number("strata", strata, least=1)

    n_k = allocate(n, K, allocation)
    k = np.repeat(np.arange(K), n_k)  # the stratum of each draw
    u = (k + rng.random(n)) / K
    values = f(p.quantiles(u))
    if values.min() == values.max():  # then the strata make no difference
        return estimate(values)
    y, log_unit = in_a_safe_unit(values)  # against overflow, and undone in the result
    means = np.bincount(k, y) / n_k  # bincount(k, y) sums y within each stratum
    variances = np.bincount(k, (y - means[k]) ** 2) / (n_k - 1)
    value, stderr = means.mean(), math.sqrt(np.sum(variances / n_k)) / K

    freedom = _degrees_of_freedom(variances / n_k, n_k)  # for the interval, which uses t
    doubts = cautions.on_strata(y, value, stderr, freedom)
    return with_error_bar(value, stderr, n, doubts, log_unit=log_unit, freedom=freedom)


def allocate(n: int, strata: int, allocation: ArrayLike | None) -> NDArray[np.intp]:
    """The number of draws in each stratum: two, and its share of the rest."""
    ends = np.round(np.cumsum(stratum_shares(n, strata, allocation)) * (n - 2 * strata))
    return (2 + np.diff(ends, prepend=0)).astype(np.intp)


def _degrees_of_freedom(parts: Floats, n_k: NDArray[np.intp]) -> float:
    """Satterthwaite's count, which is small when a few thin strata hold all the variance."""
    if not parts.any():
        return 1.0
    share = parts / parts.max()
    return max(float(share.sum() ** 2 / np.sum(share**2 / (n_k - 1))), 1.0)
