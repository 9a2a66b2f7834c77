"""The Pareto shape k of a sample's upper tail: moments of order 1/k and above are infinite."""

import math

import numpy as np

from mcbook.guards.arguments import Floats

_SHORTEST_TAIL = 5


def upper_tail(sizes: Floats) -> Floats:
    """The largest min(n/5, 3√n) of the sizes that are not 0, after the one below them. Sorted."""
    positive = sizes if sizes.min() > 0 else sizes[sizes > 0]
    length = math.ceil(min(len(positive) / 5, 3 * math.sqrt(len(positive)))) + 1
    if len(positive) < length:
        return positive
    return np.sort(np.partition(positive, -length)[-length:])


def dominant_tails(terms: Floats, spread: float, centre: float = 0.0) -> tuple[Floats, ...]:
    """The tails, up and down, whose farthest term holds over 1% of Σ (term - centre)² = spread².

    A tail that does not cannot be spoiling the variance, whatever its shape. The two are kept
    apart because, fitted together, a hump in one passes for weight in the other.
    """
    reaches = [(1, terms.max() - centre), (-1, centre - terms.min())]
    sides = (sign * terms for sign, reach in reaches if reach > spread / 10)
    return tuple(upper_tail(side if side.max() > 0 else side - side.min()) for side in sides)


def pareto_k(tail: Floats) -> float:
    """The fitted shape for an `upper_tail`: NaN if it is too short, and -inf if it is flat.

    This is the estimator of Zhang and Stephens, an average over a grid of θ = -k/σ weighted by
    profile likelihood, drawn slightly towards 0.5 as in Pareto-smoothed importance sampling.
    """
    if len(tail) <= _SHORTEST_TAIL:
        return math.nan
    excess = (tail[1:] - tail[0]) / tail[-1]
    excess = excess[excess > 1e-9 * tail[0] / tail[-1]]  # ties, and ties but for round-off
    n = len(excess)
    if n < _SHORTEST_TAIL:
        return -math.inf
    quartile = excess[int(n / 4 + 0.5) - 1]
    if quartile < 1e-300:
        return math.inf
    points = 30 + int(math.sqrt(n))
    theta = 1 / excess[-1] + (1 - np.sqrt(points / (np.arange(points) + 0.5))) / (3 * quartile)
    theta = theta[theta != 0]
    k = np.log1p(-np.outer(theta, excess)).mean(axis=1)
    log_likelihood = n * (np.log(-theta / k) - k - 1)
    best = np.average(theta, weights=np.exp(log_likelihood - log_likelihood.max()))
    return float((np.log1p(-best * excess).sum() + 10 * 0.5) / (n + 10))


def trusted_k(n: int) -> float:
    """The largest k at which n draws give a usable average."""
    return min(1 - 1 / math.log10(max(n, 2)), 0.7)
