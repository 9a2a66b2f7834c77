"""The Metropolis-Hastings algorithm, with random-walk and Langevin proposals."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mcbook.guards import cautions
from mcbook.guards.arguments import Draws, Floats, Function, Seed, generator
from mcbook.guards.chains import ChainTarget, log_uniforms_and_normals, run_settings
from mcbook.guards.excursions import Tail
from mcbook.guards.functions import Checked
from mcbook.methods.averages import mean_and_stderr
from mcbook.methods.chain_diagnostics import chain_ess, diagnosed
from mcbook.methods.estimates import Estimate, with_error_bar

_STUCK = (
    "no proposal was accepted, so the chain is stuck. Try a smaller step. If your Density lives "
    "on the whole numbers, use np.round(x) for x, both in it and in f."
)
_ROUNDED_AWAY = "every step was rounded to nothing, so the chain is stuck. Try a larger step."


@dataclass(frozen=True, eq=False, repr=False)
class Chain:
    """A run's `samples` and `proposals`, shape (n,) or (n, d), and which were `accepted`."""

    samples: Draws
    proposals: Draws
    accepted: NDArray[np.bool_]
    _tail: Tail | None = None

    @property
    def acceptance_rate(self) -> float:
        """The share of proposals that were accepted."""
        return float(self.accepted.mean())

    @cached_property
    def ess(self) -> float:
        """The effective sample size of the worst coordinate. It is 1 for a stuck chain."""
        return min(map(self._ess, self.samples.reshape(len(self.samples), -1).T))

    def estimate(self, f: Function) -> Estimate:
        """The mean of f along the chain, with the standard error s / √ESS of f's own values."""
        f = Checked("f", f)
        y = f(self.samples)
        n, ess = len(y), self._ess(y) if np.ptp(y) else len(y)
        value, if_independent = mean_and_stderr(y)
        stderr = if_independent * math.sqrt(n / ess)  # s / √ESS, in place of s / √n
        spoiled = self._tail is not None and self._tail.spoils(f)
        doubts = cautions.on_metropolis(diagnosed(y[None], ess), self._stuck, spoiled)
        return with_error_bar(value, stderr, n, doubts)

    @property
    def _stuck(self) -> str | None:
        if np.any(self.samples != self.samples[0]):
            return None
        return _ROUNDED_AWAY if self.accepted.all() else _STUCK

    def _ess(self, values: Floats) -> float:
        # A chain that twitches and then freezes shows no correlation. Its long stays give it away.
        rows = self.samples.reshape(len(values), -1)
        moves = np.flatnonzero(np.any(rows[1:] != rows[:-1], axis=1)) + 1
        stays = np.diff(moves, prepend=0, append=len(values))
        return min(chain_ess(values), len(values) ** 2 / float(np.square(stays).sum()))

    def __repr__(self) -> str:
        return (
            f"{len(self.samples):,} steps: acceptance rate {self.acceptance_rate:.2f}, "
            f"effective sample size {self.ess:,.0f}"
            + (f"\nCaution: {self._stuck}" if self._stuck else "")
        )


def metropolis(
    target: Any,
    start: ArrayLike,
    n: int,
    *,
    step: ArrayLike = 1.0,
    warmup: int = 0,
    gradient: Function | None = None,
    rng: Seed = None,
) -> Chain:
    """n steps of a Markov chain that leaves the target unchanged, after `warmup` that are dropped.

    From x it proposes y = x + step Z, with Z standard normal, and moves there with probability
    min(1, p(y) / p(x)). Given `gradient`, a function from a point to ∇ log p there, it makes the
    Langevin proposal y = x + step² ∇ log p / 2 + step Z, with the Hastings correction.

    The target need not be normalised. `start` and `step` are each a number, or have shape (d,).
    For a discrete SciPy target, step Z is rounded to a whole number.

    >>> from scipy import stats
    >>> chain = metropolis(stats.norm(), 0, 5000, step=2.4, rng=1)
    >>> print(f"{chain.acceptance_rate:.1f} {chain.samples.std():.1f}")
    0.4 1.0
    """
    p, rng = ChainTarget(target, start, gradient), generator(rng)
    n, warmup, h = run_settings(n, warmup, step, p)  # h is the step size
    if gradient is not None:
        chain = langevin(p.logpdf, p.grad_logpdf, p.start, n, h, rng, warmup=warmup)
        return replace(chain, _tail=p.tail(chain.samples))

    x, log_p_x = p.start, p.logpdf(p.start)
    log_u, z = log_uniforms_and_normals(warmup + n, x.shape, rng)
    nudges = p.rounded_if_discrete(h * z)
    samples, proposals, accepted = np.empty_like(z), np.empty_like(z), np.zeros(len(z), bool)
    for i in range(warmup + n):
        y = proposals[i] = x + nudges[i]
        log_p_y = p.logpdf(y)
        if log_u[i] < log_p_y - log_p_x:  # with probability min(1, p(y) / p(x))
            x, log_p_x, accepted[i] = y, log_p_y, True
        samples[i] = x  # moved or not

    kept = p.as_its_values(samples[warmup:])
    return Chain(kept, proposals[warmup:], accepted[warmup:], p.tail(kept))


def langevin(
    log_p: Callable[[Any], float],
    g: Function,
    x: Any,
    n: int,
    h: Any,
    rng: np.random.Generator,
    *,
    warmup: int = 0,
) -> Chain:
    """The Metropolis-adjusted Langevin algorithm. `log_p` and its gradient `g` take one point."""
    log_p_x, drifted_x = log_p(x), x + h**2 / 2 * g(x)
    log_u, z = log_uniforms_and_normals(warmup + n, np.shape(x), rng)
    samples, proposals, accepted = np.empty_like(z), np.empty_like(z), np.zeros(len(z), bool)
    for i, nudge in enumerate(h * z):
        y = proposals[i] = drifted_x + nudge
        log_p_y = log_p(y)
        if log_p_y > -math.inf:  # where p is 0, y is refused and has no gradient
            drifted_y = y + h**2 / 2 * g(y)
            z_back = (x - drifted_y) / h  # the Z that would propose x from y
            log_hastings = (np.dot(z[i], z[i]) - np.dot(z_back, z_back)) / 2
            if log_u[i] < log_p_y - log_p_x + log_hastings:  # q(x | y) / q(y | x)
                x, log_p_x, drifted_x, accepted[i] = y, log_p_y, drifted_y, True
        samples[i] = x
    return Chain(samples[warmup:], proposals[warmup:], accepted[warmup:])
