"""How much a Markov chain's correlated draws are worth, and whether chains agree."""

import math

import numpy as np
from numpy.typing import ArrayLike

from mcbook.guards.arguments import Floats, finite_vector, whole_number
from mcbook.guards.chains import as_chains


def autocorrelation(values: ArrayLike, lags: int) -> Floats:
    """The correlation of a series, shape (n,), with itself 0 to `lags` steps later.

    Entry k is Σ (x_i - x̄)(x_{i+k} - x̄) / Σ (x_i - x̄)². A series that never moves gives all 1.

    >>> autocorrelation([1, -1, 1, -1], 2).round(2)
    array([ 1.  , -0.75,  0.5 ])
    """
    x, lags = finite_vector("values", values), whole_number("lags", lags)
    if lags >= len(x):
        raise ValueError(f"lags must be less than the {len(x)} values, not {lags}.")
    if not np.ptp(x):
        return np.ones(lags + 1)
    covariance = _autocovariance((x - x[0]) / np.ptp(x))
    return covariance[: lags + 1] / covariance[0]


def chain_ess(values: ArrayLike) -> float:
    """The number of independent draws whose mean would be as good: n / τ, τ = 1 + 2 Σ c_k.

    `values` is one quantity along one chain, shape (n,), or along several, shape (chains, n).
    Chains are split in half, so that drift counts against them. The correlations c_k are summed
    in pairs while the pairs stay positive and falling. Values that never change are worth 1.

    >>> twice = np.repeat(np.random.default_rng(1).random(50_000), 2)
    >>> print(f"{chain_ess(twice) / len(twice):.1f}")
    0.5
    """
    halves = _halves(as_chains(values))
    if not np.ptp(halves):
        return 1.0

    W, total = _variances(halves)
    c = 1 - (W - _autocovariance(halves).mean(axis=0)) / total  # c[k], pooled over the halves
    c[0] = 1
    pairs = c[: len(c) // 2 * 2].reshape(-1, 2).sum(axis=1)  # c[0] + c[1], c[2] + c[3], ...
    pairs = np.maximum(np.minimum.accumulate(pairs), 0)  # a rise, or a value below 0, is noise
    tau = 2 * pairs.sum() - 1  # 1 + 2 Σ c[k]
    return float(halves.size / max(tau, 1 / math.log10(halves.size)))


def r_hat(values: ArrayLike) -> float:
    """Split R-hat: the spread of all the draws over their spread within half-chains.

    `values` is as in `chain_ess`. It is near 1 when the chains agree; above 1.01, run longer.
    Chains that never move give inf.

    >>> apart = np.random.default_rng(1).normal([[0], [3]], 1, (2, 10_000))
    >>> print(f"{r_hat(apart):.1f}")
    2.0
    """
    halves = _halves(as_chains(values))
    if not np.ptp(halves, axis=1).any():
        return math.inf

    m = halves.shape[1]
    W = halves.var(axis=1, ddof=1).mean()  # within the halves
    B = halves.mean(axis=1).var(ddof=1)  # between them
    return math.sqrt(((m - 1) / m * W + B) / W)


def _halves(chains: Floats) -> Floats:
    """Each chain cut in two, so that one that drifts disagrees with itself."""
    m = chains.shape[1] // 2
    return np.vstack([chains[:, :m], chains[:, -m:]])


def _variances(halves: Floats) -> tuple[float, float]:
    """The mean variance within half-chains, and the variance with their disagreement added."""
    n, within = halves.shape[1], float(halves.var(axis=1, ddof=1).mean())
    return within, (n - 1) / n * within + float(halves.mean(axis=1).var(ddof=1))


def _autocovariance(x: Floats) -> Floats:
    n = x.shape[-1]
    size = 1 << (2 * n - 1).bit_length()  # padding stops the series from wrapping round
    spectrum = np.fft.rfft(x - x.mean(axis=-1, keepdims=True), size)
    return np.fft.irfft(np.abs(spectrum) ** 2, size)[..., :n] / n
