"""Draws made by transforming several uniform numbers."""

import numpy as np

from mcbook.guards.arguments import Floats, Seed, UniformSource, sample_size, uniforms


def box_muller(n: int, *, rng: Seed | UniformSource = None) -> Floats:
    """n independent standard normal draws, shape (n,), two from each pair of uniforms (U, V).

    The pair gives R cos Θ and then R sin Θ, with R = √(-2 log(1 - U)) and Θ = 2π V. Using 1 - U
    keeps R finite when U is 0. `rng` is as in `inversion`.

    >>> z = box_muller(100_000, rng=1)
    >>> print(f"{z.std():.2f}")
    1.00
    """
    n = sample_size(n)

    u, v = uniforms(rng, n + n % 2).reshape(-1, 2).T
    radius = np.sqrt(-2 * np.log1p(-u))  # log1p(-u) is log(1 - u)
    angle = 2 * np.pi * v
    pairs = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    return pairs.ravel()[:n]
