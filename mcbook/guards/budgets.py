"""Keeping a rejection sampler within memory and patience."""

import math

import numpy as np
from numpy.typing import NDArray

from mcbook.guards.arguments import Floats, sample_size, whole_number
from mcbook.guards.functions import Draws

_BATCH = 2**17  # numbers proposed at a time, which bounds memory however low the acceptance
_TRIAL = 10**6  # numbers proposed before a run may be judged hopeless


class Accepted:
    """Collects the first n accepted draws, sizes each batch, and stops a hopeless run."""

    def __init__(self, n: int, dim: int | None, max_proposals: int | None) -> None:
        self._dim = dim or 1
        self._n = self.missing = self._wanted = sample_size(n, dim=dim)
        self._budget = 10**9 // self._dim
        if max_proposals is not None:
            self._budget = whole_number("max_proposals", max_proposals, least=1)
        self._kept: list[Draws] = []
        self._expected = 0.0
        self.proposals = 0

    @property
    def batch_size(self) -> int:
        return min(self._wanted + 16, max(_BATCH // self._dim, 16), self._budget - self.proposals)

    @property
    def draws(self) -> Draws:
        return np.concatenate(self._kept)

    def add(self, x: Draws, *, where: NDArray[np.bool_], chance: Floats) -> None:
        """Keeps x[where]. The proposals' `chance` tells how long the rest will take."""
        hits = np.flatnonzero(where)[: self.missing]
        if len(hits):
            self._kept.append(x[hits])
        self.missing -= len(hits)
        self.proposals += len(x) if self.missing else int(hits[-1]) + 1
        self._expected += float(chance.sum())  # steadier than the count when acceptances are rare
        needed = self.missing * self.proposals / max(self._expected, 1e-200)
        hopeless = self.proposals * self._dim >= _TRIAL and self.proposals + needed > self._budget
        if self.missing and (hopeless or self.proposals >= self._budget):
            raise ValueError(
                f"The acceptance rate is about {self._expected / self.proposals:.2g} "
                f"({self._n - self.missing:,} of {self.proposals:,} proposals were accepted), so "
                f"{self._n:,} draws would take more than max_proposals = {self._budget:,}. "
                "Use a smaller M or a proposal closer to the target."
            )
        self._wanted = math.ceil(min(1.1 * needed, _BATCH))
