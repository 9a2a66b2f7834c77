"""Checks of a Markov chain's target, start and settings, and of the draws that chains made."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from mcbook.guards.arguments import (
    Floats,
    point,
    positive_number,
    real_array,
    require_finite,
    sample_size,
    squarable,
    whole_number,
)
from mcbook.guards.distributions import as_law
from mcbook.guards.functions import Function, require_function
from mcbook.guards.laws import Law
from mcbook.guards.ratios import defined

SHORTEST_CHAIN = 4


class ChainTarget:
    """A target as a chain sees it, one point at a time."""

    def __init__(self, target: Any, start: ArrayLike, gradient: Function | None) -> None:
        law, self.start = as_law("target", target), point("start", start)
        _require_walkable(law, self.start.size, gradient is not None)
        self._law, self._gradient, self.discrete = law, gradient, bool(law.discrete)
        self.has_gradient = gradient is not None
        self.logpdf: Callable[[Any], float] = law.at_one_point or self._logpdf
        if self.logpdf(self.start) == -math.inf:
            raise ValueError(
                f"target is 0 at start = {self.start}. Start where it is positive; if it only "
                "underflows there, give it as Density(logpdf=...)."
            )
        if gradient is not None:
            require_function("gradient", gradient)

    def grad_logpdf(self, x: Floats) -> Floats:
        assert self._gradient is not None
        slope = real_array("the result of gradient", self._gradient(x.copy()))
        if slope.size != x.size or not np.isfinite(slope).all():
            raise ValueError(
                f"gradient must return finite numbers of shape {x.shape}, but at {x} gave {slope}."
            )
        return slope.reshape(x.shape)

    def _logpdf(self, y: Floats) -> float:
        row = np.asarray(y)[None]
        return float(defined(self._law.logpdf(row), self._law, row)[0])


def run_settings(n: int, warmup: int, step: float, p: ChainTarget) -> tuple[int, int, float]:
    dim = p.start.size
    n, warmup = sample_size(n, least=SHORTEST_CHAIN, dim=dim), whole_number("warmup", warmup)
    sample_size(n + warmup, dim=dim, name="n + warmup")
    return n, warmup, (squarable if p.has_gradient else positive_number)("step", step)


def _require_walkable(law: Law, dim: int, has_gradient: bool) -> None:
    if law.dim not in (None, dim):
        raise ValueError(f"target has dimension {law.dim}, but start has dimension {dim}.")
    if law.discrete and (has_gradient or dim > 1):
        raise ValueError("A discrete target must be one-dimensional, and can have no gradient.")
    table = getattr(getattr(law.source, "dist", law.source), "xk", ())  # rv_discrete(values=...)
    if np.any(np.diff(table) % 1):
        raise ValueError("Steps are whole numbers, so they cannot reach all the target's values.")


def as_chains(values: ArrayLike) -> Floats:
    """Shape (chains, n), in units that keep every digit. No diagnostic depends on the units."""
    x = require_finite("values", np.atleast_1d(real_array("values", values)))
    chains = x.reshape(1, -1) if x.ndim == 1 or x.shape[1:] == (1,) else x
    if chains.ndim != 2 or not 0 < len(chains) <= chains.shape[1] >= SHORTEST_CHAIN:
        raise ValueError(
            f"values must have shape (n,) or (chains, n), with n at least {SHORTEST_CHAIN} and no "
            f"more chains than draws, not {x.shape}. Pass one coordinate at a time."
        )
    return (chains - chains[0, 0]) / (np.ptp(chains) or 1)


def log_uniforms_and_normals(
    n: int, shape: tuple[int, ...], rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """log U and Z for each of n steps, in one block, so that a longer run extends a shorter."""
    block = rng.standard_normal((n, 1 + math.prod(shape)))
    return special.log_ndtr(block[:, 0]), block[:, 1:].reshape(n, *shape)  # Φ(Z) is uniform
