"""Learning where to put a normal proposal."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcbook.guards.arguments import (
    Floats,
    Function,
    Seed,
    generator,
    point,
    positive_number,
    real_number,
    sample_size,
    squarable,
    whole_number,
)
from mcbook.guards.distributions import target_and_proposal
from mcbook.guards.floats import without_float_warnings
from mcbook.guards.functions import Checked, flat_if_1d
from mcbook.guards.options import elite_share, require_a_gradient
from mcbook.guards.rare_events import Lookout
from mcbook.guards.ratios import defined
from mcbook.methods.weights import Weights


@dataclass(frozen=True, eq=False, repr=False)
class Adaptation:
    """The path of a proposal N(mean, scale² I), and where it ended.

    `means` has a row for the start and for each round: shape (rounds + 1,) or (rounds + 1, d).
    `ess` is the effective sample size of the weights in each round, shape (rounds,).
    """

    means: Floats
    scale: float
    ess: Floats

    @property
    def proposal(self) -> Any:
        """The last proposal, as a SciPy distribution. Estimate with fresh draws from it."""
        return _normal(self.means[-1], self.scale)

    def __repr__(self) -> str:
        coarse = self.scale >= 0.01  # or else two decimal places would show nothing
        mean = np.array2string(
            self.means[-1], precision=2, floatmode="fixed", suppress_small=coarse
        )
        return f"After {len(self.ess)} rounds: a normal with mean {mean} and scale {self.scale:g}"


@dataclass(frozen=True, eq=False, repr=False)
class RareEventAdaptation(Adaptation):
    """An Adaptation with the score that marked the elite in each round, `levels`."""

    levels: Floats


@without_float_warnings
def adapt(
    target: Any,
    start: ArrayLike,
    rounds: int,
    *,
    n: int = 1000,
    step: float = 0.25,
    scale: float = 1.0,
    rng: Seed = None,
) -> Adaptation:
    """Move the mean m of the proposal N(m, scale² I) down the gradient of log ρ, ρ = E_q w².

    Each round draws n points and sets m ← m + step Σ w² (X - m) / Σ w². The ratio estimates
    -scale² ∇ log ρ, and needs no normalising constant. `start` is a number or has shape (d,).
    `scale` stays fixed, and should be at least the target's spread.

    >>> from scipy import stats
    >>> path = adapt(stats.norm(), start=3, rounds=20, rng=1)
    >>> print(path.means.shape, abs(path.means[-1]) < 0.1)
    (21,) True
    """
    m, scale, step = point("start", start), squarable("scale", scale), positive_number("step", step)
    n, rng = sample_size(n, least=2, dim=m.size), generator(rng)
    p, noise = target_and_proposal(target, _normal(0 * m, scale))  # N(0, scale² I)

    means, ess = [m], []
    for _ in range(sample_size(rounds, name="rounds")):
        offsets = noise.sample(n, rng)
        x = m + offsets  # draws from q, whose density at x is that of the noise at x - m
        log_w = defined(p.logpdf(x) - noise.logpdf(offsets), p, x)
        require_a_gradient(log_w, m)
        shares = Weights(2 * log_w).normalised  # w² / Σ w²
        m = m + step * (shares @ offsets)
        means.append(m)
        ess.append(Weights(log_w).ess)
    return Adaptation(np.array(means), scale, np.array(ess))


def cross_entropy(
    score: Function,
    threshold: float,
    dim: int,
    *,
    n: int = 1000,
    elite: float = 0.1,
    rng: Seed = None,
) -> RareEventAdaptation:
    """Find a proposal N(m, I) for the rare event score(Z) ≥ threshold, where Z is N(0, I).

    Each round draws n points, keeps the `elite` share with the highest scores (or all that reach
    the threshold, if they are more), and moves m to their mean, weighted by p / q. It ends with
    the round that reaches the threshold. `score` takes shape (n,) if dim is 1, and else (n, dim).
    For the event's probability, give the result's `.proposal` to `importance`.
    One climb finds one place. If there are signs of the event in another, it warns.

    >>> path = cross_entropy(lambda z: z, 5, dim=1, rng=1)  # E[Z | Z > 5] = 5.19
    >>> print(f"{path.means[-1]:.1f}")
    5.2
    """
    score, threshold = Checked("score", score), real_number("threshold", threshold)
    dim, elite = whole_number("dim", dim, least=1), elite_share(elite)
    n, rng = sample_size(n, least=2, dim=dim), generator(rng)
    lookout = Lookout(score, threshold, n, elite)

    m, level = np.zeros(dim), -math.inf
    means, levels, ess = [m], [], []
    while level < threshold:
        x = m + rng.standard_normal((n, dim))
        scores = score(flat_if_1d(x))
        level = min(threshold, float(np.quantile(scores, 1 - elite, method="lower")))
        best = x[scores >= level]
        w = Weights(log_weights=-best @ m)  # log p - log q is -x·m, plus a constant that cancels
        m = lookout.unless_stalled(w.normalised @ best, best, level)
        means.append(m)
        levels.append(level)
        ess.append(w.ess)

    lookout.warn_of_other_parts(m)
    path = flat_if_1d(np.array(means))
    return RareEventAdaptation(path, scale=1.0, ess=np.array(ess), levels=np.array(levels))


def _normal(mean: Floats, scale: float) -> Any:
    from scipy import stats  # slow to import

    return stats.multivariate_normal(mean, scale**2) if np.ndim(mean) else stats.norm(mean, scale)
