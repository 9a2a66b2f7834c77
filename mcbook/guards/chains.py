"""Checks of a Markov chain's target, start and settings, and of the draws that chains made."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from mcbook.guards.arguments import (
    Draws,
    Floats,
    Function,
    point,
    positive_number,
    real_array,
    require_finite,
    sample_size,
    squarable,
    vector,
    whole_number,
)
from mcbook.guards.distributions import as_law
from mcbook.guards.excursions import Tail, power_law_tail
from mcbook.guards.functions import UserFunction
from mcbook.guards.integers import integers_if_whole
from mcbook.guards.laws import Law
from mcbook.guards.ratios import defined

SHORTEST_CHAIN = 4


class ChainTarget:
    """A target as a chain sees it, one point at a time."""

    def __init__(self, target: Any, start: ArrayLike, gradient: Function | None) -> None:
        self._law, self.start = as_law("target", target), point("start", start)
        self.has_gradient, self._whole = gradient is not None, self._law.whole
        _require_walkable(self._law, self.start.size, self.has_gradient)
        self.logpdf: Callable[[Any], float] = self._law.at_one_point or self._logpdf
        height = self.logpdf(self.start)
        if height == -math.inf:
            raise ValueError(
                f"target is 0 at start = {self.start}. Start where it is positive; if it only "
                "underflows there, give it as Density(logpdf=...)."
            )
        if height == 0 and self._law.forgiving:
            # So is log p minus its largest value, at every lone point. A batch brings that out.
            with suppress(TypeError, RuntimeError, AssertionError):  # nobody asked for these points
                self._law.probe(np.add.outer([0, 0.25, 0.5, 0.75], self.start))
        if gradient is not None:
            self._gradient = UserFunction("gradient", gradient, each=self.start.shape)

    def grad_logpdf(self, x: Floats) -> Floats:
        slope = self._gradient(np.asarray(x)[None])[0]
        if not np.isfinite(slope).all():
            raise ValueError(f"gradient must return finite numbers, but at {x} gave {slope}.")
        return slope

    def rounded_if_discrete(self, nudges: Floats) -> Floats:
        return np.where(self._whole, np.round(nudges), nudges) if np.any(self._whole) else nudges

    def as_its_values(self, samples: Floats) -> Draws:
        return integers_if_whole(samples) if self._law.discrete else samples

    def tail(self, samples: Draws) -> Tail | None:
        return power_law_tail(self._law, samples)

    def _logpdf(self, y: Floats) -> float:
        row = np.asarray(y)[None]
        return float(defined(self._law.logpdf(row), self._law, row)[0])


def run_settings(n: int, warmup: int, step: ArrayLike, p: ChainTarget) -> tuple[int, int, Any]:
    dim, checked = p.start.size, squarable if p.has_gradient else positive_number
    n, warmup = sample_size(n, least=SHORTEST_CHAIN, dim=dim), whole_number("warmup", warmup)
    sample_size(n + warmup, dim=dim, name="n + warmup")
    if not isinstance(step, list | tuple) and np.ndim(step) == 0:
        return n, warmup, checked("step", step)
    steps = np.array([checked("step", each) for each in vector("step", step)])
    if len(steps) != dim:
        raise ValueError(f"step must be one number, or one for each of the {dim} coordinates.")
    return n, warmup, steps.reshape(p.start.shape)


def _require_walkable(law: Law, dim: int, has_gradient: bool) -> None:
    if law.dim not in (None, dim):
        raise ValueError(f"target has dimension {law.dim}, but start has dimension {dim}.")
    if np.any(law.whole) and (has_gradient or (dim > 1 and law.box is None)):
        raise ValueError(
            "A discrete target can have no gradient, and must be one-dimensional or have "
            "independent coordinates."
        )
    table = getattr(getattr(law.source, "dist", law.source), "xk", ())  # rv_discrete(values=...)
    if np.any(np.diff(table) % 1):
        raise ValueError("Steps are whole numbers, so they cannot reach all the target's values.")


def as_chains(values: Any) -> Floats:
    """Shape (chains, n), from one chain or several, each an array or a run of `metropolis`."""
    if isinstance(values, list | tuple):
        values = [getattr(chain, "samples", chain) for chain in values]
        if len(lengths := {len(chain) for chain in values if np.ndim(chain)}) > 1:
            raise ValueError(
                f"The chains differ in length. Cut each to its last {min(lengths):,} values."
            )
    x = real_array("values", getattr(values, "samples", values))
    x = require_finite("values", np.atleast_1d(x[..., 0] if x.shape[2:] == (1,) else x))
    chains = x.reshape(1, -1) if x.ndim == 1 or x.shape[1:] == (1,) else x
    if chains.ndim != 2 or not 0 < len(chains) <= chains.shape[1] >= SHORTEST_CHAIN:
        raise ValueError(
            f"values must have shape (n,) or (chains, n), with n at least {SHORTEST_CHAIN} and no "
            f"more chains than draws, not {x.shape}. Pass one coordinate at a time."
        )
    return chains


def in_plain_units(chains: Floats) -> Floats:
    """Shifted and scaled so as to keep every digit. No diagnostic depends on the units."""
    return (chains - chains[0, 0]) / (np.ptp(chains) or 1)


def log_uniforms_and_normals(
    n: int, shape: tuple[int, ...], rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """log U and Z for each of n steps, in one block, so that a longer run extends a shorter."""
    block = rng.standard_normal((n, 1 + math.prod(shape)))
    return special.log_ndtr(block[:, 0]), block[:, 1:].reshape(n, *shape)  # Φ(Z) is uniform
