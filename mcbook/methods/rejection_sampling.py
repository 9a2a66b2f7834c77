"""Rejection sampling."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mcbook.guards.arguments import Draws, Seed, generator
from mcbook.guards.budgets import Accepted
from mcbook.guards.distributions import target_and_proposal
from mcbook.guards.envelopes import (
    LogRatio,
    checked_against_envelope,
    exp_if_it_fits,
    log_envelope,
    require_one_dimension,
    require_support,
)
from mcbook.guards.floats import without_float_warnings
from mcbook.guards.printing import from_log


@dataclass(frozen=True, eq=False)
class RejectionSample:
    """`samples`, the count of `proposals` that they took, and the `M` that was used.

    An M too large or too small for a float is inf or 0.0 here, and is printed from its log.
    """

    samples: Draws
    proposals: int
    M: float
    _log_M: float

    @property
    def acceptance_rate(self) -> float:
        """The share of proposals that were accepted. It estimates (∫ target) / M."""
        return len(self.samples) / self.proposals

    def __repr__(self) -> str:
        return (
            f"{len(self.samples):,} draws from {self.proposals:,} proposals "
            f"(acceptance rate {self.acceptance_rate:.4g}, M = {from_log(self._log_M, 6)})"
        )


@without_float_warnings
def rejection(
    target: Any,
    proposal: Any,
    n: int,
    *,
    M: float | None = None,
    max_proposals: int | None = None,
    rng: Seed = None,
) -> RejectionSample:
    """n independent draws from the target p: draw X from q, keep it with probability p / (M q).

    `.samples` has shape (n,) or (n, d). The target need not be normalised. M must satisfy
    p ≤ M q everywhere; in one dimension it is checked beforehand, or found if left out, and in
    more it is checked at every proposal. A run that looks like needing more than
    `max_proposals` (10**9 / d by default) stops early with an error.

    >>> from scipy import stats
    >>> run = rejection(stats.beta(2, 2), stats.uniform(), 100_000, M=1.5, rng=1)
    >>> print(f"{run.acceptance_rate:.2f} {run.samples.mean():.2f}")
    0.67 0.50
    """
    (p, q), rng = target_and_proposal(target, proposal), generator(rng)
    accepted = Accepted(n, q.dim, max_proposals)
    log_M = log_envelope(p, q, M)  # M is checked, or found if it was not given

    while accepted.still_needed:
        x = q.sample(accepted.batch_size, rng)
        u = rng.random(len(x))
        log_w = checked_against_envelope(p.logpdf(x) - q.logpdf(x), log_M, p, q, x)  # p ≤ M q?
        chance = np.exp(log_w - log_M)  # p / (M q)
        accepted.add(x, where=u < chance, expected=chance.sum())  # `expected` sizes the next batch

    M = float(np.exp(log_M) if M is None else M)
    return RejectionSample(accepted.draws, accepted.proposal_count, M, log_M)


def envelope_constant(target: Any, proposal: Any) -> float:
    """M* = sup p(x) / q(x), the smallest M for which M q lies above p. One dimension only.

    A grid of several thousand points is refined about its highest peaks, so a very narrow spike
    can be missed. If the ratio is unbounded, the ValueError says where.

    >>> from scipy import stats
    >>> print(f"{envelope_constant(stats.beta(2, 2), stats.norm(0.5, 0.25)):.5f}")
    1.27757
    """
    p, q = target_and_proposal(target, proposal)
    require_one_dimension(q)
    require_support(p, q)  # q must be positive wherever p is

    log_ratio = LogRatio(p, q)  # the function log p(x) - log q(x)
    log_M, x = log_ratio.highest_point()

    log_ratio.require_bounded(log_M, x)
    return exp_if_it_fits(log_M)
