"""How much a Markov chain's correlated draws are worth, and whether chains agree."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from mcbook.guards import cautions
from mcbook.guards.arguments import Floats, finite_vector, one_of, whole_number
from mcbook.guards.chains import as_chains, in_plain_units
from mcbook.methods.averages import mean_and_stderr
from mcbook.methods.estimates import Estimate, with_error_bar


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

    `values` is one quantity along one chain, shape (n,), or along several: shape (chains, n),
    or a list.

    Chains are split in half, so that drift counts against them. The correlations c_k are summed
    in pairs while the pairs stay positive and falling. Values that never change are worth 1.

    >>> twice = np.repeat(np.random.default_rng(1).random(50_000), 2)
    >>> print(f"{chain_ess(twice) / len(twice):.1f}")
    0.5
    """
    halves = _halves(in_plain_units(as_chains(values)))
    if not np.ptp(halves):
        return 1.0

    W, total = _variances(halves)
    c = 1 - (W - _autocovariance(halves).mean(axis=0)) / total  # c[k], pooled over the halves
    c[0] = 1
    pairs = c[: len(c) // 2 * 2].reshape(-1, 2).sum(axis=1)  # c[0] + c[1], c[2] + c[3], ...
    pairs = np.maximum(np.minimum.accumulate(pairs), 0)  # a rise, or a value below 0, is noise
    tau = 2 * pairs.sum() - 1  # 1 + 2 Σ c[k]
    return float(halves.size / max(tau, 1 / math.log10(halves.size)))


def r_hat(values: ArrayLike, *, method: str = "split") -> float:
    """Split R-hat: the spread of all the draws over their spread within half-chains.

    `values` is as in `chain_ess`. It is near 1 when the chains agree; above 1.01, run longer.
    Chains that never move give inf.

    "split" compares the chains' means, so it misses chains that differ only in spread, and is
    blinded by a heavy tail. "rank" mends both. It takes the larger of two R-hats on normal scores:
    those of the values, and those of their distances from the median.

    >>> apart = np.random.default_rng(1).normal([[0], [3]], 1, (2, 10_000))
    >>> print(f"{r_hat(apart):.1f}")
    2.0
    >>> narrow = np.random.default_rng(1).normal(0, [[1], [1], [1], [0.2]], (4, 10_000))
    >>> print(f"{r_hat(narrow):.2f} {r_hat(narrow, method='rank'):.1f}")
    1.00 1.2
    """
    one_of("method", method, "split", "rank")
    chains = as_chains(values)
    halves = _halves(in_plain_units(chains) if method == "split" else chains)
    if not np.ptp(halves, axis=1).any():
        return math.inf

    versions = [halves]
    if method == "rank":
        folded = np.abs(halves - np.median(halves))
        versions = [_normal_scores(halves), _normal_scores(folded)]
    m, ratios = halves.shape[1], []
    for x in filter(np.ptp, versions):  # folding two values may leave only one
        W = x.var(axis=1, ddof=1).mean()  # within the halves
        B = x.mean(axis=1).var(ddof=1)  # between them
        ratios.append(((m - 1) / m * W + B) / W if W else math.inf)
    return math.sqrt(max(ratios))


def chain_estimate(values: ArrayLike) -> Estimate:
    """The mean of f along Markov chains that you ran yourself, with the standard error s / √ESS.

    `values` holds f at every step after the warm-up, repeats included: shape (n,) for one chain,
    and (chains, n) or a list for several. The cautions tell of a small ESS, of chains or halves
    that disagree, and of signs of a heavy tail.

    >>> twice = np.repeat(np.random.default_rng(1).random(5000), 2)  # worth 5,000 draws
    >>> chain_estimate(twice)
    0.4975 ± 0.0041 (n = 10,000)
    """
    chains = as_chains(values)

    n, ess = chains.size, chain_ess(chains)
    value, if_independent = mean_and_stderr(chains.ravel())
    stderr = if_independent * math.sqrt(n / ess)  # s / √ESS, in place of s / √n

    return with_error_bar(value, stderr if np.ptp(chains) else 0.0, n, diagnosed(chains, ess))


def diagnosed(chains: Floats, ess: float) -> cautions.Cautions:
    agreement = r_hat(chains, method="rank" if len(chains) > 1 else "split")
    return cautions.on_chain(chains, ess, min(chain_ess(_ranks(chains)), chains.size), agreement)


def _ranks(x: Floats) -> Floats:
    """From 1 up, with equal values sharing the mean of their places."""
    _, which, counts = np.unique(x, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - (counts - 1) / 2)[which].reshape(x.shape)


def _normal_scores(x: Floats) -> Floats:
    """Each value, replaced by the standard normal quantile that has its rank."""
    return special.ndtri((_ranks(x) - 3 / 8) / (x.size + 1 / 4))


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
