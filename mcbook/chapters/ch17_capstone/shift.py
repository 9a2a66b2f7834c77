"""Finding, by pilot runs, where to shift the normals for importance sampling."""

import numpy as np

import mcbook as mc
from mcbook.guards.arguments import Floats, Function

FEWEST_HITS = 30
_PILOT = 1000


def find_shift(g: Function, dim: int, rng: np.random.Generator) -> tuple[Floats | None, int]:
    """The mean of the density ∝ |g| φ, or None if no one shift serves; and the draws spent."""
    for width in range(1, 6):  # widen the normal until it meets the region where g is not 0
        scouts = width * rng.standard_normal((_PILOT, dim))
        sizes = np.abs(g(scouts))
        if np.count_nonzero(sizes) >= FEWEST_HITS:
            break
    else:
        return None, width * _PILOT
    # Far from the origin a steep g would drag the start further out still.
    found = sizes if width == 1 else np.sign(sizes)
    shift, spent = found @ scouts / found.sum(), width * _PILOT
    for _ in range(5):
        z, spent = shift + rng.standard_normal((_PILOT, dim)), spent + _PILOT
        sizes = np.abs(g(z))
        hits = sizes > 0
        if hits.sum() < 10:
            return None, spent
        weights = mc.Weights(np.log(sizes[hits]) - z[hits] @ shift)
        shift = weights.normalised @ z[hits]
        if weights.ess > _PILOT / 8:
            break
    # A long shift never looks behind it, and would lose what the scouts saw there.
    two_sided = shift @ shift > 4 and found[scouts @ shift < 0].sum() > 0.02 * found.sum()
    return None if two_sided else shift, spent
