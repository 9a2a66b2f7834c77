"""Inversion: a uniform number, put through the inverse of a CDF."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mcbook.guards.arguments import (
    Floats,
    Function,
    Seed,
    UniformSource,
    probabilities,
    sample_size,
    uniforms,
)
from mcbook.guards.floats import ABOVE_ZERO
from mcbook.guards.options import quantile_function


def inversion(quantile: Function, n: int, *, rng: Seed | UniformSource = None) -> Floats:
    """n draws X = quantile(U), shape (n,). They have the CDF F if quantile(u) = min{x: F(x) ≥ u}.

    `rng` is a seed, a Generator, or anything with `.random(size)`, such as an LCG. A uniform of
    exactly 0, where many quantile functions are infinite, is replaced by 2**-53.

    >>> x = inversion(lambda u: -np.log(1 - u) / 2, 100_000, rng=1)  # exponential, rate 2
    >>> print(f"{x.mean():.2f}")
    0.50
    """
    quantile, n = quantile_function(quantile), sample_size(n)

    u = uniforms(rng, n)
    return quantile(np.where(u == 0, ABOVE_ZERO, u))


def categorical(p: ArrayLike, n: int, *, rng: Seed | UniformSource = None) -> NDArray[np.intp]:
    """n indices, shape (n,), each equal to k with probability p[k].

    The index is k when p[0] + ... + p[k-1] ≤ U < p[0] + ... + p[k]. A state of probability 0
    is never drawn. `rng` is as in `inversion`.

    >>> k = categorical([0.2, 0.3, 0.4, 0.1], 100_000, rng=1)
    >>> (np.bincount(k) / len(k)).round(2)
    array([0.2, 0.3, 0.4, 0.1])
    """
    p, n = probabilities("p", p), sample_size(n)

    u = uniforms(rng, n)
    return np.searchsorted(cumulative(p), u, side="right")  # the first k whose sum is above u


def cumulative(weights: Floats) -> Floats:
    """The running sums, scaled to end at 1. Round-off could leave the last below a uniform."""
    sums = np.cumsum(weights)
    return sums / sums[-1]


def states_at(weights: Floats, u: Floats) -> NDArray[np.intp]:
    """The inverse CDF of the states 0, 1, ..., at each u in [0, 1)."""
    return np.searchsorted(cumulative(weights), u, side="right")
