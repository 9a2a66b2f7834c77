"""Heavy tails along a Markov chain, which the shape of its largest values does not reveal.

A walk with a fixed step seldom gets far into a heavy tail, so what it has seen looks bounded.
"""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from mcbook.guards.arguments import Draws, Floats
from mcbook.guards.functions import Checked
from mcbook.guards.laws import Law

_FAR = 9  # median distances from the middle. A normal chain stays within about 7.


@dataclass(frozen=True, eq=False)
class Tail:
    """Two far `points`, one ten times the other, and the lowest order of an infinite moment."""

    points: Floats
    order: float

    def spoils(self, f: Checked) -> bool:
        """Whether f grows so fast out there that its variance is infinite."""
        with suppress(Exception), np.errstate(all="ignore"):  # nobody asked about these points
            near, far = np.abs(f.probe(self.points))
            return bool(near > 0 and 2 * np.log10(far / near) > max(self.order - 0.05, 0.1))
        return False


def power_law_tail(p: Law, samples: Draws) -> Tail | None:
    """The target's tail beyond the chain's farthest point, if it falls only like a power."""
    rows = samples.reshape(len(samples), -1)
    offsets = rows - (middle := np.median(rows, axis=0))
    with np.errstate(all="ignore"):
        reach = np.nan_to_num(np.abs(offsets) / np.median(np.abs(offsets), axis=0), posinf=0)
    if p.at_one_point or reach.max() < _FAR:
        return None
    points = middle + np.outer([100, 1000], offsets[reach.max(axis=1).argmax()])
    points = np.where(p.whole, np.round(points), points).reshape(2, *samples.shape[1:])
    with suppress(Exception):
        near, far = p.probe(points).tolist()
        order = (near - far) / math.log(10) - rows.shape[1]
        return Tail(points, order) if order < 20 else None
    return None
