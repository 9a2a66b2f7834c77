"""A user's own density."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcbook.guards.arguments import Floats, real_array, vector
from mcbook.guards.functions import Draws, Function, evaluate, probe, require_function


class Density:
    """A target that you can evaluate, normalised or not. Give `pdf` or `logpdf`, by name.

    The function takes draws of shape (n,) or (n, d) and returns shape (n,); one written for a
    single number works too, more slowly. Prefer `logpdf` when values may be very small or large.
    In one dimension, `support=(low, high)` makes the density 0 outside that interval.

    >>> bump = Density(pdf=lambda x: x * (1 - x), support=(0, 1))
    >>> bump.pdf([0.5, 2.0])
    array([0.25, 0.  ])
    """

    def __init__(
        self,
        *unnamed: Any,
        pdf: Function | None = None,
        logpdf: Function | None = None,
        support: tuple[float, float] | None = None,
    ) -> None:
        function = logpdf if pdf is None else pdf
        if unnamed or function is None or (pdf is not None and logpdf is not None):
            raise TypeError("Give one function, by name: Density(pdf=...) or Density(logpdf=...).")
        self._kind, self._function = "logpdf" if pdf is None else "pdf", function
        require_function(self._kind, function)
        self._support = None
        if support is not None:
            ends = vector("support", support)
            if len(ends) != 2 or not ends[0] < ends[1]:
                raise ValueError(f"support must be (low, high) with low < high, not {support}.")
            self._support = (float(ends[0]), float(ends[1]))

    def logpdf(self, x: ArrayLike) -> Floats:
        """The log of the density at x: -inf where the density is 0."""
        points = real_array("x", x)
        if points.ndim == 0:
            return self._log(points.reshape(1), evaluate)[0]
        return self._log(np.asarray(x), evaluate)  # in its own type, since it may be an index

    def pdf(self, x: ArrayLike) -> Floats:
        """The density at x."""
        with np.errstate(over="ignore"):
            return np.exp(self.logpdf(x))

    def _probe(self, x: Draws) -> Floats:
        return self._log(x, probe)

    def _log(self, x: Draws, call: Callable[[str, Function, Draws], Floats]) -> Floats:
        if self._support is None:
            values = call(self._kind, self._function, x)
        elif x.ndim > 1:
            raise ValueError(f"support is for one dimension, but the draws have shape {x.shape}.")
        else:
            inside = (x >= self._support[0]) & (x <= self._support[1])
            values = np.full(len(x), 0.0 if self._kind == "pdf" else -np.inf)
            values[inside] = call(self._kind, self._function, x[inside])
        if self._kind == "logpdf":
            return values
        if call is evaluate and np.any(values < 0):
            first = np.argmax(values < 0)
            raise ValueError(
                f"pdf is negative, {values[first]:g}, at {x[first]}. If the formula holds only on "
                "an interval, add support=(low, high). If it is a logarithm, pass it as logpdf=."
            )
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log(values)

    def __repr__(self) -> str:
        support = f", support={self._support}" if self._support else ""
        return f"Density({self._kind}={getattr(self._function, '__name__', '...')}{support})"
