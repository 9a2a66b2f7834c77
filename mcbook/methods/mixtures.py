"""Mixtures of distributions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcbook.guards.arguments import (
    Draws,
    Floats,
    Seed,
    generator,
    probabilities,
    real_array,
    sample_size,
)
from mcbook.guards.distributions import as_sampler, require_normalised
from mcbook.guards.laws import WHOLE_LINE, Law
from mcbook.methods.inversion import categorical


class Mixture:
    """The density Σ weights[k] p_k(x): choose component k with chance weights[k], then draw.

    It serves as a target or as a proposal, and its methods are named as SciPy's are. Components
    share one dimension, and are all continuous or all discrete.

    >>> from scipy import stats
    >>> two = Mixture([stats.norm(-2), stats.norm(2)], [0.25, 0.75])
    >>> print(f"{two.rvs(100_000, random_state=1).mean():.1f} {two.pdf(0):.4f}")
    1.0 0.0540
    """

    def __init__(self, components: Sequence[Any], weights: ArrayLike) -> None:
        if not isinstance(components, list | tuple):
            raise TypeError("components must be a list of distributions, as in [first, second].")
        self.components = tuple(components)
        self.weights = probabilities("weights", weights)
        self.weights.flags.writeable = False
        if len(self.weights) != len(components):
            raise ValueError(
                f"There are {len(components)} components but {len(self.weights)} weights."
            )
        laws = [as_sampler(f"components[{k}]", part) for k, part in enumerate(components)]
        if any(law.dim != laws[0].dim or np.any(law.whole != laws[0].whole) for law in laws):
            raise ValueError(
                "components must share one dimension, and be all continuous or all discrete."
            )
        require_normalised(*laws)
        self._used = self.weights[self.weights > 0]
        parts = tuple(law for law, weight in zip(laws, self.weights, strict=True) if weight > 0)
        ends = [law.support or WHOLE_LINE for law in parts]
        support = (min(low for low, _ in ends), max(high for _, high in ends))
        self._law = Law(
            self,
            self._log_density,
            self._sample,
            support=support if laws[0].dim == 1 else None,
            dim=laws[0].dim,
            discrete=laws[0].discrete,
            gapless=any(law.gapless and law.support == support for law in parts),
            parts=parts,
            whole_coordinates=laws[0].whole_coordinates,
        )

    def rvs(self, size: int, random_state: Seed = None) -> Draws:
        """Independent draws, shape (size,) or (size, d)."""
        n = sample_size(size, dim=self._law.dim or 1, name="size")
        return self._sample(n, generator(random_state))

    def logpdf(self, x: ArrayLike) -> Floats:
        """The log-density at points of any shape. In d dimensions their last axis has length d."""
        points, dim = real_array("x", x), self._law.dim or 1
        if dim == 1:
            return self._log_density(points.ravel()).reshape(points.shape)[()]
        if points.shape[-1:] != (dim,):
            raise ValueError(f"x must have shape (..., {dim}), not {points.shape}.")
        return self._log_density(points.reshape(-1, dim)).reshape(points.shape[:-1])[()]

    def pdf(self, x: ArrayLike) -> Floats:
        """The density at x, or the probability of x if the components are discrete."""
        with np.errstate(over="ignore"):
            return np.exp(self.logpdf(x))

    def cdf(self, x: ArrayLike) -> Floats:
        """Σ weights[k] F_k(x)."""
        has_cdf = (hasattr(law.source, "cdf") for law in self._law.parts)
        if not all(has_cdf) or any(law.dim != 1 and law.box is not None for law in self._law.parts):
            raise TypeError("The mixture has no cdf, because one of its components has none.")
        parts = [law.source.cdf(real_array("x", x)) for law in self._law.parts]
        return np.tensordot(self._used, parts, axes=1)[()]

    def _sample(self, n: int, rng: np.random.Generator) -> Draws:
        chosen = categorical(self._used, n, rng=rng)
        counts = np.bincount(chosen, minlength=len(self._used))
        pairs = zip(self._law.parts, counts.tolist(), strict=True)
        grouped = np.concatenate([law.sample(count, rng) for law, count in pairs if count])
        x = np.empty_like(grouped)
        x[np.argsort(chosen, kind="stable")] = grouped  # left grouped, they would be dependent
        return x

    def _log_density(self, x: Draws) -> Floats:
        pairs = zip(self._law.parts, self._used, strict=True)
        with np.errstate(invalid="ignore"):  # NaN in, NaN out
            return np.logaddexp.reduce([np.log(weight) + law.logpdf(x) for law, weight in pairs])

    def __repr__(self) -> str:
        weights = ", ".join(f"{weight:.4g}" for weight in self.weights)
        return f"<Mixture of {len(self.components)} distributions, with weights {weights}>"
