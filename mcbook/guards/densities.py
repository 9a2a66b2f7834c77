"""A user's own density."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcbook.guards.arguments import Draws, Floats, Function, real_array
from mcbook.guards.functions import UserFunction, require_function
from mcbook.guards.laws import Law


class Density:
    """A target that you can evaluate, normalised or not. Give `pdf` or `logpdf`, by name.

    The function takes draws of shape (n,) or (n, d) and returns shape (n,); one written for a
    single draw works too, more slowly. Prefer `logpdf` when values may be very small or large.

    `support=(low, high)` makes the density 0 outside those limits. In d dimensions each may have
    an entry for each coordinate: `support=([-np.inf, 0], [np.inf, np.inf])` keeps the second one
    positive. So does a list of pairs, `support=[(-np.inf, np.inf), (0, np.inf)]`.

    >>> bump = Density(pdf=lambda x: x * (1 - x), support=(0, 1))
    >>> bump.pdf([0.5, 2.0])
    array([0.25, 0.  ])
    """

    def __init__(
        self,
        *unnamed: Any,
        pdf: Function | None = None,
        logpdf: Function | None = None,
        support: Any = None,
    ) -> None:
        function = logpdf if pdf is None else pdf
        if unnamed or function is None or (pdf is not None and logpdf is not None):
            raise TypeError("Give one function, by name: Density(pdf=...) or Density(logpdf=...).")
        self._kind, self._function = "logpdf" if pdf is None else "pdf", function
        require_function(self._kind, function)
        self._box = None if support is None else _corners(support)

    def logpdf(self, x: ArrayLike) -> Floats:
        """The log of the density at x: -inf where the density is 0."""
        law, points = self._law, real_array("x", x)
        if points.ndim == (0 if law.dim is None else 1):
            return law.log_density(points[None])[0]
        return law.log_density(np.asarray(x))  # in its own type, since it may be an index

    def pdf(self, x: ArrayLike) -> Floats:
        """The density at x."""
        with np.errstate(over="ignore"):
            return np.exp(self.logpdf(x))

    @property
    def _law(self) -> Law:
        """Made anew for each run, since the function's data may have changed."""
        log = partial(self._log, UserFunction(self._kind, self._function, is_density=True))
        is_interval = self._box is not None and self._box.ndim == 1
        return Law(
            self,
            log,
            support=tuple(self._box.tolist()) if self._box is not None and is_interval else None,
            box=self._box,
            dim=None if self._box is None or is_interval else self._box.shape[1],
            forgiving=partial(log, forgiving=True),
        )

    def _log(self, f: UserFunction, x: Draws, *, forgiving: bool = False) -> Floats:
        if self._box is None:
            values = f(x, forgiving=forgiving).astype(float, copy=False)
        elif self._box.ndim == 2 and x.shape[1:] != self._box.shape[1:]:
            dim = self._box.shape[1]
            raise ValueError(f"support has {dim} coordinates, but the draws have shape {x.shape}.")
        else:
            inside = ((x >= self._box[0]) & (x <= self._box[1])).reshape(len(x), -1).all(axis=1)
            values = np.full(len(x), 0.0 if self._kind == "pdf" else -np.inf)
            values[inside] = f(x[inside], forgiving=forgiving)
        if self._kind == "logpdf":
            return values
        if not forgiving and np.any(values < 0):
            first = np.argmax(values < 0)
            raise ValueError(
                f"pdf is negative, {values[first]:g}, at {x[first]}. If the formula holds only "
                "within limits, add support=(low, high). If it is a logarithm, pass it as logpdf=."
            )
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log(values)

    def __repr__(self) -> str:
        support = "" if self._box is None else f", support={tuple(self._box.tolist())}"
        return f"Density({self._kind}={getattr(self._function, '__name__', '...')}{support})"


def _corners(support: Any) -> Floats:
    """[low, high], of shape (2,) or (2, d), from that or from a pair for each coordinate."""
    if isinstance(support, list | tuple) and len(support) == 2:
        sides = [real_array("support", side) for side in support]
        support = np.broadcast_arrays(*sides) if sides[0].ndim != sides[1].ndim else support
    ends = real_array("support", support)
    readings = [
        box
        for box in (ends, ends.T)
        if box.ndim in (1, 2) and len(box) == 2 and box.size and np.all(box[0] < box[1])
    ]
    if not readings:
        raise ValueError(
            f"support must be (low, high) with low < high, not {ends.tolist()}. Each is a number, "
            "or a list with an entry for each coordinate. For no limit write np.inf or -np.inf."
        )
    if len(readings) == 2 and not np.array_equal(ends, ends.T):  # two coordinates and two ends
        kinds = (type(support), type(support[0]))
        if kinds not in [(list, tuple), (tuple, list), (tuple, np.ndarray)]:
            raise ValueError(
                f"support = {ends.tolist()} could be two corners, or a pair for each coordinate. "
                "Write ([low, low], [high, high]), or else [(low, high), (low, high)]."
            )
        readings = readings[1:] if kinds == (list, tuple) else readings
    return readings[0].ravel() if readings[0].size == 2 else readings[0].copy()
