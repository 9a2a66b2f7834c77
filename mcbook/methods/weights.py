"""Importance weights, kept as logarithms."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mcbook.guards.arguments import Floats, vector
from mcbook.guards.heavy_tails import pareto_k, upper_tail
from mcbook.guards.ratios import require_log_weights


class Weights:
    """Weights w = exp(log_weights), shape (n,), safe however large or small the logs are.

    A log-weight of -inf is a weight of 0.

    >>> w = Weights([-1000, -1001])
    >>> w.normalised
    array([0.73105858, 0.26894142])
    >>> print(f"{w.ess:.4f} {w.log_mean:.4f}")
    1.6481 -1000.3799
    """

    def __init__(self, log_weights: ArrayLike) -> None:
        self.log_weights = vector("log_weights", log_weights).copy()
        self.log_weights.flags.writeable = False
        require_log_weights(self.log_weights)
        self._largest = float(self.log_weights.max())

    @cached_property
    def _relative(self) -> Floats:
        """w / max w, which cannot overflow."""
        with np.errstate(over="ignore"):
            return np.exp(self.log_weights - self._largest)

    @property
    def normalised(self) -> Floats:
        """w / Σ w, shape (n,)."""
        return self._relative / self._relative.sum()

    @property
    def log_mean(self) -> float:
        """log(Σ w / n). The mean weight estimates the ratio of the normalising constants."""
        return self._largest + math.log(self._relative.mean())

    @cached_property
    def ess(self) -> float:
        """The effective sample size (Σ w)² / Σ w², between 1 and n."""
        return float(self._relative.sum() ** 2 / np.einsum("i,i", self._relative, self._relative))

    @cached_property
    def pareto_k(self) -> float:
        """The shape of the weights' upper tail; trust averages below min(1 - 1/log10 n, 0.7).

        It is -inf when the largest weights are equal, and NaN when 20 or fewer are positive.
        """
        k = pareto_k(upper_tail(self._relative))
        positive = np.count_nonzero(self.log_weights > -np.inf)
        underflowed = (
            math.isnan(k) and positive > np.count_nonzero(self._relative) and positive > 20
        )
        return math.inf if underflowed else k

    def __len__(self) -> int:
        return len(self.log_weights)

    def __repr__(self) -> str:
        shape = f", Pareto k {self.pareto_k:.2f}" if math.isfinite(self.pareto_k) else ""
        return f"{len(self):,} weights: effective sample size {self.ess:,.1f}{shape}"
