"""Keeping a rejection sampler within memory and patience."""

import math

import numpy as np
from numpy.typing import NDArray

from mcbook.guards.arguments import Draws, sample_size, whole_number

_BATCH = 2**17  # numbers proposed at a time, which bounds memory however low the acceptance
_TRIAL = 10**6  # numbers proposed before a run may be judged hopeless


class Accepted:
    """Collects the first n accepted draws, sizes each batch, and stops a hopeless run."""

    def __init__(self, n: int, dim: int | None, max_proposals: int | None) -> None:
        self._dim = dim or 1
        self._n = self.still_needed = self._wanted = sample_size(n, dim=dim)
        self._budget = 10**9 // self._dim
        if max_proposals is not None:
            self._budget = whole_number("max_proposals", max_proposals, least=1)
        self._kept: list[Draws] = []
        self._expected = 0.0
        self.proposal_count = 0

    @property
    def batch_size(self) -> int:
        return min(
            self._wanted + 16, max(_BATCH // self._dim, 16), self._budget - self.proposal_count
        )

    @property
    def draws(self) -> Draws:
        return np.concatenate(self._kept)

    def add(self, x: Draws, *, where: NDArray[np.bool_], expected: float) -> None:
        """Keeps x[where]. The `expected` number of them tells how long the rest will take."""
        hits = np.flatnonzero(where)[: self.still_needed]
        if len(hits):
            self._kept.append(x[hits])
        self.still_needed -= len(hits)
        self.proposal_count += len(x) if self.still_needed else int(hits[-1]) + 1
        self._expected += float(expected)  # steadier than the count when acceptances are rare
        needed = self.still_needed * self.proposal_count / max(self._expected, 1e-200)
        hopeless = (
            self.proposal_count * self._dim >= _TRIAL
            and self.proposal_count + needed > self._budget
        )
        if self.still_needed and (hopeless or self.proposal_count >= self._budget):
            raise ValueError(
                f"The acceptance rate is about {self._expected / self.proposal_count:.2g} "
                f"({self._n - self.still_needed:,} of {self.proposal_count:,} proposals were "
                f"accepted), so {self._n:,} draws would take more than max_proposals = "
                f"{self._budget:,}. Use a smaller M or a proposal closer to the target."
            )
        self._wanted = math.ceil(min(1.1 * needed, _BATCH))
