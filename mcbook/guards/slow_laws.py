"""Distributions for which SciPy solves an equation, or does an integral, at every single draw."""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import scipy
from scipy import special

from mcbook.guards.arguments import Draws, Floats, Function
from mcbook.guards.laws import Law
from mcbook.guards.notices import warn

_SLOW_DENSITIES = ("studentized_range", "levy_stable")
_TAIL = 1e-6  # beyond these levels SciPy's own CDFs have too few digits to interpolate
_NODES = 513


def hastened(name: str, law: Law, family: str, *, draws_by_inversion: bool) -> Law:
    """For many draws, looks in a table what SciPy would work out for each."""
    exact_quantile: Any = law.quantile
    many = 100 if family in _SLOW_DENSITIES else 1000
    table = cache(lambda: _Table(law))

    @cache
    def notice() -> None:
        warn(
            f"{name} is {family}, for which SciPy does an integral for every value, so this may "
            "take a minute or more. Use mc.monte_carlo if you can, which needs only the draws."
        )

    def quickly(exact: Function, look_up: Callable[[_Table, Floats], Floats]) -> Function:
        def call(x: Draws) -> Any:
            if np.size(x) <= many:
                return exact(x)
            with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
                values = look_up(table(), x)
            left = np.isnan(values)
            if family in _SLOW_DENSITIES and np.count_nonzero(left) > 1000:
                notice()
            values[left] = exact(x[left]) if left.any() else []
            return values

        return call

    quantile = quickly(exact_quantile, _Table.quantile)
    hasty = replace(law, quantile=quantile, slow_quantile=True)
    if family in _SLOW_DENSITIES:
        hasty = replace(hasty, log_density=quickly(law.log_density, _Table.log_density))
    if draws_by_inversion:
        hasty = replace(hasty, sampler=lambda n, rng: quantile(rng.random(n)))
    return hasty


class _Table:
    """The normal score of the CDF, as a spline. It gives NaN wherever that is not good to 1e-7.

    The spline runs along t, a stretched x on which a tail or an end of the support is smooth.
    """

    def __init__(self, law: Law) -> None:
        assert law.quantile is not None
        assert law.support is not None
        self._support = law.support
        try:
            first, lower, upper, last = law.quantile(np.array([_TAIL, 0.25, 0.75, 1 - _TAIL]))
        except (ValueError, RuntimeError):  # SciPy's search can lose its way so far out
            first, lower, upper, last = law.quantile(np.array([1e-3, 0.25, 0.75, 1 - 1e-3]))
        self._centre, self._scale = (lower + upper) / 2, upper - lower
        t = np.linspace(self._stretched(first), self._stretched(last), _NODES)
        z = special.ndtri(law.source.cdf(self._unstretched(t)[0]))
        kept = np.flatnonzero(np.abs(z) < 5)  # a CDF may round to 0 or 1 before that
        kept = kept[: (len(kept) - 1) // 2 * 2 + 1]
        self._t, self._z = t, z = t[kept], z[kept]
        self._sound = np.zeros(max(len(kept) - 1, 0), bool)
        if len(kept) > 100 and np.all(np.diff(z) > 0):
            spline = scipy.interpolate.CubicSpline
            self._z_at, self._t_at = spline(t, z), spline(z, t)
            # Half the nodes must already foretell the other half, both ways round.
            z_miss = spline(t[::2], z[::2])(t[1::2]) - z[1::2]
            t_miss = spline(z[::2], t[::2])(z[1::2]) - t[1::2]
            miss = np.maximum(np.abs(z_miss), np.abs(t_miss * self._z_at(t[1::2], 1)))
            self._sound = np.repeat(miss * np.exp(-(z[1::2] ** 2) / 2) < 1e-7, 2)

    def quantile(self, u: Floats) -> Floats:
        z, x = special.ndtri(u), np.full(np.shape(u), np.nan)
        if (known := self._covers(self._z, z)).any():
            x[known] = self._unstretched(self._t_at(z[known]))[0]
        return x

    def log_density(self, x: Floats) -> Floats:
        t, logs = self._stretched(x), np.where(x < self._support[0], -np.inf, np.nan)
        if (known := self._covers(self._t, t)).any():
            z, slope = (
                self._z_at(t[known]),
                self._z_at(t[known], 1) / self._unstretched(t[known])[1],
            )
            logs[known] = np.log(slope) - z**2 / 2 - math.log(2 * math.pi) / 2
        return logs

    def _covers(self, nodes: Floats, values: Floats) -> Any:
        return np.pad(self._sound, 1)[np.searchsorted(nodes, values)]

    def _stretched(self, x: Any) -> Any:
        low, high = self._support
        if math.isinf(low) and math.isinf(high):
            return np.arcsinh((x - self._centre) / self._scale)
        above, below = 1 if math.isinf(low) else x - low, 1 if math.isinf(high) else high - x
        return np.log(above) - np.log(below)

    def _unstretched(self, t: Floats) -> tuple[Floats, Floats]:
        """x, and dx / dt."""
        low, high = self._support
        if math.isinf(low) and math.isinf(high):
            return self._centre + self._scale * np.sinh(t), self._scale * np.cosh(t)
        if math.isinf(high):
            return low + np.exp(t), np.exp(t)
        if math.isinf(low):
            return high - np.exp(-t), np.exp(-t)
        share = special.expit(t)
        return low + (high - low) * share, (high - low) * share * (1 - share)
