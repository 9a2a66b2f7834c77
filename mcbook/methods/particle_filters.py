"""Resampling, and the bootstrap particle filter."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mcbook.guards.arguments import (
    Draws,
    Floats,
    Seed,
    generator,
    one_of,
    probabilities,
    sample_size,
)
from mcbook.guards.floats import BELOW_ONE
from mcbook.guards.options import RESAMPLING_METHODS, require_resampling_rule
from mcbook.guards.state_spaces import Model, checked_update
from mcbook.methods.inversion import states_at
from mcbook.methods.weights import Weights


def resample(
    w: Weights | ArrayLike, *, method: str = "systematic", n: int | None = None, rng: Seed = None
) -> NDArray[np.intp]:
    """Indices, shape (n,), in which i appears n w̄[i] times on average. The copies weigh the same.

    `w` is a Weights, or weights w̄ that sum to 1, and n defaults to their number. The methods feed
    different points to the inverse CDF: "multinomial", independent uniforms; "stratified", one in
    each interval of width 1/n; "systematic", the same with one shared offset. "residual" keeps
    the whole part of each n w̄[i] and draws the rest. Only "multinomial" is in random order.

    >>> resample([0.75, 0, 0.25, 0], rng=1)
    array([0, 0, 0, 2])
    """
    w_bar = w.normalised if isinstance(w, Weights) else probabilities("w", w)
    n, rng = len(w_bar) if n is None else sample_size(n), generator(rng)
    one_of("method", method, *RESAMPLING_METHODS)

    if method == "multinomial":
        return states_at(w_bar, rng.random(n))  # states_at is the inverse CDF
    if method == "residual":
        whole = np.floor(n * w_bar + 1e-9).astype(np.intp)  # 49 × (1/49) falls just short of 1
        kept = np.repeat(np.arange(len(w_bar)), whole)[:n]
        if len(kept) == n:
            return kept
        rest = np.maximum(n * w_bar - whole, 0)
        return np.concatenate([kept, states_at(rest, rng.random(n - len(kept)))])
    offsets = rng.random(n if method == "stratified" else 1)
    u = (np.arange(n) + offsets) / n
    return states_at(w_bar, np.minimum(u, BELOW_ONE))


@dataclass(frozen=True, eq=False, repr=False)
class FilterRun:
    """A filter's record, with a row for each of the T observations.

    `particles`, shape (T, n) or (T, n, d), and their normalised `weights`, shape (T, n), stand for
    the state given the observations so far. `parents[t, i]` is the row t - 1 particle that i came
    from, and `resampled[t]` says whether they were resampled on the way. `log_likelihood` is the
    log of an unbiased estimate of the density of all the observations.
    """

    particles: Draws
    weights: Floats
    parents: NDArray[np.intp]
    resampled: NDArray[np.bool_]
    log_likelihood: float

    @property
    def means(self) -> Floats:
        """The filtered mean of the state, shape (T,) or (T, d)."""
        return np.einsum("tn,tn...->t...", self.weights, self.particles)

    @property
    def ess(self) -> Floats:
        """The effective sample size of the weights, shape (T,)."""
        return 1 / np.square(self.weights).sum(axis=1)

    def __repr__(self) -> str:
        steps, n = self.weights.shape
        return (
            f"{n:,} particles over {steps:,} steps: log-likelihood {self.log_likelihood:.2f}, "
            f"resampled {self.resampled.sum()} times, least ESS {self.ess.min():,.0f}"
        )


def bootstrap_filter(
    observations: ArrayLike,
    initial: Callable[[int, np.random.Generator], Any],
    transition: Callable[[Any, int, np.random.Generator], Any],
    log_likelihood: Callable[[Any, Any], Any],
    n: int,
    *,
    threshold: float = 0.5,
    method: str = "systematic",
    rng: Seed = None,
) -> FilterRun:
    """Track a hidden state through `observations`, shape (T,) or (T, k), with n particles.

    `initial(n, rng)` draws the states at time 0, shape (n,) or (n, d). `transition(x, t, rng)`
    moves them from time t - 1 to t. `log_likelihood(y, x)` is log p(y | x), shape (n,). Particles
    are resampled when their effective sample size is below threshold × n, and otherwise carry
    their weights forward: 0 never resamples, and 1 always does.

    An observation that is NaN or None is missing: the particles move on, with no update.

    >>> run = bootstrap_filter(
    ...     [1.0, 2.0],
    ...     lambda n, rng: rng.standard_normal(n),
    ...     lambda x, t, rng: x + rng.standard_normal(len(x)),
    ...     lambda y, x: -((y - x) ** 2) / 2,
    ...     100_000,
    ...     rng=1,
    ... )
    >>> run.means.round(1)  # the Kalman filter gives 0.5 and 1.4
    array([0.5, 1.4])
    """
    model = Model(observations, initial, transition, log_likelihood)
    n, rng = model.particle_count(n), generator(rng)
    require_resampling_rule(threshold, method)

    x, w = model.initial(n, rng), Weights(np.zeros(n))
    log_evidence, history = 0.0, []
    for t, y in enumerate(model.observations):
        resampled = t > 0 and (threshold == 1 or w.ess < threshold * n)
        if resampled:  # the copies start again with equal weights
            parents, log_w = resample(w, method=method, rng=rng), np.zeros(n)
        else:  # the weights carry over, scaled to a mean of 1 so that the evidence counts once
            parents, log_w = np.arange(n), w.log_weights - w.log_mean
        if t > 0:
            x = model.transition(x[parents], t, rng)  # predict
        w = Weights(log_weights=checked_update(log_w + model.log_likelihood(y, x), t))  # update
        log_evidence += w.log_mean  # the mean weight estimates the density of y, given the past
        history.append((x, w.normalised, parents, resampled))

    particles, weights, all_parents, resamplings = map(np.array, zip(*history, strict=True))
    return FilterRun(particles, weights, all_parents, resamplings, log_evidence)
