"""Whether a user's own subclass of a SciPy distribution adds up to 1."""

import itertools
import math
import warnings
from dataclasses import replace

import numpy as np
import scipy

from mcbook.guards.arguments import Draws
from mcbook.guards.laws import Law

_TOLERANCE = 1e-3


def if_normalised(name: str, law: Law, *, has_own_sampler: bool) -> Law:
    """SciPy takes a user's formula on trust, and draws from whatever part of it adds up to 1."""
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        marks = law.sample(1000, np.random.default_rng(0)) if has_own_sampler else np.empty(0)
        total, error = _sum(law) if law.discrete else _integral(law, marks)
    if not abs(total - 1) > _TOLERANCE + 10 * error:
        return law
    fault = (
        f"{name}'s {'probabilities sum' if law.discrete else 'density integrates'} to {total:.4g}, "
        "and SciPy needs it to be 1. Divide the formula by that, or make it the target of mc.snis, "
        "mc.rejection or mc.metropolis, which need no normalising."
    )
    law = replace(law, unnormalised=fault)
    return law if has_own_sampler else replace(law, sampler=None, quantile=None)


def _integral(law: Law, marks: Draws) -> tuple[float, float]:
    """The integral of the density, and its error. `marks` are draws from it, if there are any."""
    assert law.support is not None
    cuts = np.quantile(marks, [0, 0.25, 0.5, 0.75, 1]) if len(marks) else marks
    edges = np.unique(np.clip([*law.support, *cuts], *law.support))
    pieces = [
        scipy.integrate.quad(lambda x: np.exp(law.logpdf(np.array([x]))[0]), a, b, epsabs=1e-6)
        for a, b in itertools.pairwise(edges)
    ]
    total, error = np.sum(pieces, axis=0)
    # Quadrature can step over a sliver beyond the last draw, and be sure of itself.
    return total, error + (1 / len(marks) if len(marks) else 0)


def _sum(law: Law) -> tuple[float, float]:
    assert law.support is not None
    low, high = law.support
    low = max(low, min(high, 5e4) - 1e5) if math.isinf(low) else low
    chances = np.exp(law.probe(np.arange(low, min(high, low + 1e5) + 1).astype(np.int64)))
    total, cut = float(chances.sum()), [law.support[0] < low, high > low + 1e5]
    if any(cut) and total < 1:  # the rest may lie farther out
        edges = chances[:50_000].sum() * cut[0] / 1e5 + chances[50_000:].sum() * cut[1]
        return total, math.inf if total == 0 or edges > 1e-5 else 0.0
    return total, 0.0
