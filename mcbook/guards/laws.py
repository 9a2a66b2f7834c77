"""One view of every kind of distribution, which is all that the methods see."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcbook.guards.arguments import Draws, Floats, Function
from mcbook.guards.floats import ABOVE_ZERO, BELOW_ONE
from mcbook.guards.functions import UserFunction
from mcbook.guards.integers import integers_if_whole

WHOLE_LINE = (-math.inf, math.inf)
_BLOCK = 2**15  # SciPy makes many passes over its input, so it is faster on what fits the cache


@dataclass(frozen=True)
class Law:
    """What the algorithms may ask of a distribution. None stands for "not known"."""

    source: Any
    log_density: Function
    sampler: Callable[[int, np.random.Generator], Any] | None = None
    quantile: Function | None = None
    support: tuple[float, float] | None = None
    dim: int | None = None
    discrete: bool | None = None
    gapless: bool = False  # known to be positive all across its support
    parts: tuple["Law", ...] = ()  # a mixture's components
    forgiving: Function | None = None  # a log_density that gives NaN in place of an error
    at_one_point: Callable[[Any], float] | None = None  # a log_density that needs no checks
    centre: Floats | None = None  # of a random vector that is symmetric about it
    box: Floats | None = None  # [low, high], of shape (2,) or (2, d), outside which it is 0
    whole_coordinates: NDArray[np.bool_] | None = None  # where only some are discrete
    slow_quantile: bool = False
    unnormalised: str = ""  # what is wrong, if it should integrate to 1 and does not

    @property
    def whole(self) -> Any:
        """Whether it is discrete, for all coordinates or for each."""
        return bool(self.discrete) if self.whole_coordinates is None else self.whole_coordinates

    def shape_of(self, n: int) -> tuple[int, ...]:
        return (n,) if self.dim == 1 else (n, self.dim or 1)

    def sample(self, n: int, rng: np.random.Generator) -> Draws:
        """Shape (n,) in one dimension, and (n, d) in more."""
        assert self.sampler is not None
        with np.errstate(over="ignore"):
            x = np.asarray(self.sampler(n, rng))
        return self._checked(x.reshape(n) if self.dim == 1 else x.reshape(n, -1))

    def quantiles(self, u: Floats) -> Draws:
        """The quantiles at u, kept off 0 and 1, where they may be infinite."""
        assert self.quantile is not None
        with np.errstate(over="ignore"):
            x = np.asarray(self.quantile(np.clip(u, ABOVE_ZERO, BELOW_ONE)))
        # Levels that lie close together give close quantiles, however wide the distribution is.
        return self._checked(x) if self.discrete or np.ptp(u) > 0.1 else x

    def _checked(self, x: Draws) -> Draws:
        if self.discrete:
            return integers_if_whole(x)
        some = x[:: max(len(x) // 32, 1)]
        low, high = some.min(axis=0), some.max(axis=0)
        if np.isnan(low).any():
            raise ValueError("The distribution draws NaN. Check its parameters.")
        with np.errstate(all="ignore"):  # a heavy tail may reach inf
            narrow = len(x) >= 16 and np.all((high - low < 3e-15 * np.abs(high)) | self.whole)
        if narrow:
            raise ValueError(
                f"The draws all lie within round-off of {high}: the distribution is too narrow "
                "for floats so far from 0. Subtract the location, and work with what is left."
            )
        return x

    def logpdf(self, x: Draws) -> Floats:
        rows = max(_BLOCK // x[:1].size, 1) if len(x) else 1
        if len(x) > rows and self.sampler and not isinstance(self.log_density, UserFunction):
            return np.concatenate([self.logpdf(x[i : i + rows]) for i in range(0, len(x), rows)])
        with np.errstate(all="ignore"):
            return np.asarray(self.log_density(x), dtype=float).reshape(len(x))

    def probe(self, x: Draws) -> Floats:
        """The log-density at points that were not drawn: -inf where the formula breaks down."""
        log_p = (self.forgiving or self.logpdf)(x)
        return np.where(np.isnan(log_p), -np.inf, log_p)


def is_scipys(dist: Any) -> bool:
    """False for a user's own class, and for a subclass of one of SciPy's."""
    return type(dist).__module__.startswith("scipy.")


def joint_log_density(logs: Floats) -> Floats:
    """Of independent coordinates, one to a column. A 0 in any makes it 0, whatever the rest are."""
    return np.where((logs == -np.inf).any(axis=1), -np.inf, logs.sum(axis=1))
