"""Calling a user's function on many draws, whether or not it understands arrays."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mcbook.guards.arguments import Floats, real_array, require_finite

Function: TypeAlias = Callable[[Any], Any]
Draws: TypeAlias = NDArray[Any]  # shape (n,) or (n, d); integers for a discrete distribution

_LARGEST_PROBED_INTEGER = 10**4  # Python would work out 3**k or k! exactly, however long it took


def require_function(name: str, f: Any) -> None:
    if not callable(f):
        raise TypeError(f"{name} must be a function, such as lambda x: x**2, not {f!r:.60}.")


class Checked:
    """A user's function. Given n draws it returns n finite numbers, or says why it cannot."""

    def __init__(self, name: str, f: Function) -> None:
        require_function(name, f)
        self._name, self._f = name, f

    def __call__(self, x: Draws) -> Floats:
        return require_finite(self._name, evaluate(self._name, self._f, x), x)

    def only_where(self, wanted: NDArray[np.bool_], x: Draws) -> Floats:
        """At the other draws the function is not called, and its value is taken as 0."""
        if wanted.all():
            return self(x)
        values = np.zeros(len(x))
        values[wanted] = self(x[wanted])
        return values

    def probe(self, x: Draws) -> Floats:
        return probe(self._name, self._f, x)


def evaluate(name: str, f: Function, x: Draws) -> Floats:
    """One value of f for each draw, with shape (n,)."""
    if len(x) == 0:
        return np.empty(0)
    if x.ndim == 2 and len(x) == x.shape[1]:
        # In a square array, rows taken for columns would give the right shape by accident.
        return evaluate(name, f, np.vstack([x, x[:1]]))[:-1]
    # NumPy's warnings add nothing: callers judge the values that matter.
    with np.errstate(all="ignore"):
        result = _call(name, f, x)
        if result is None:
            raise TypeError(f"{name} returned None. Is its return statement missing?")
        values = real_array(f"the values of {name}", result)
        if values.ndim == 0 and _is_constant(f, x, float(values)):
            return np.full(len(x), values)
    if values.shape not in [(len(x),), (len(x), 1)]:
        cure = (
            "Each row is a draw: write x[:, 0] for the first coordinate, and sum with axis=1."
            if x.ndim == 2
            else "Do not sum or average over the draws inside it."
        )
        raise ValueError(
            f"{name} must return one number for each draw, shape ({len(x)},), but given shape "
            f"{x.shape} it returned shape {values.shape}. {cure}"
        )
    values = values.reshape(-1)
    return _without_wraparound(f, x, values) if x.dtype.kind in "iu" else values


def probe(name: str, f: Function, x: Draws) -> Floats:
    """Like evaluate, at points that the user did not ask for: NaN where f breaks down."""

    def forgiving(point: Any) -> Any:
        huge = isinstance(point, int) and abs(point) > _LARGEST_PROBED_INTEGER
        try:
            value = f(float(point) if huge else point)
        except TypeError:
            if not huge:
                raise
            return np.nan
        except (ArithmeticError, ValueError, LookupError):
            if np.ndim(point) == x.ndim:
                raise ValueError from None  # makes evaluate try the draws one at a time
            return np.nan
        return np.nan if isinstance(value, complex) else value

    return evaluate(name, forgiving, x)


def _call(name: str, f: Function, x: Draws) -> Any:
    """f of all the draws at once, or else of each in turn."""
    try:
        return f(x.copy())  # a copy, since f may work in place
    except (TypeError, ValueError, AttributeError, IndexError, OverflowError) as error:
        at_once = f"Given all the draws, shape {x.shape}, {name} raised {error!r}."
    results = []
    for draw in x.tolist() if x.ndim == 1 else x.copy():
        try:
            results.append(f(draw))
        except Exception as error:
            error.add_note(f"{at_once} Given the one draw {draw}, it raised the error above.")
            raise
    return results


def _without_wraparound(f: Function, x: Draws, values: Floats) -> Floats:
    """NumPy's integers overflow in silence, as in k**3 or 2**k. The same draws as floats do not."""
    # Any failure means that f needs integers, for an index perhaps.
    with np.errstate(all="ignore"), suppress(Exception):
        floats = np.asarray(f(x.astype(float)), dtype=float).reshape(len(x))
        if np.array_equal(values, floats):
            return values
        differ = np.flatnonzero(~np.isclose(values, floats, atol=0, equal_nan=True))
        if len(differ) == 0 or not np.array_equal(np.ravel(f(x.copy())), values, equal_nan=True):
            return values  # only round-off, or else f is random
        # In k**3 % 7 it is the floats that fail, so Python's exact integers judge one case.
        i = differ[np.abs(x[differ]).reshape(len(differ), -1).max(axis=1).argmin()]
        with suppress(Exception):
            if np.isclose(float(np.ravel(f(x[i : i + 1].astype(object)))[0]), values[i], atol=0):
                return values
        return floats
    return values


def _is_constant(f: Function, x: Draws, value: float) -> bool:
    """Tells `lambda x: 1` from a function that reduces all the draws to one number."""
    return all(f(x[i : i + 1].copy()) == value for i in range(len(x)))


def flat_if_1d(points: Floats) -> Floats:
    """Rows of points, in the shape that a user's function takes: (n,) in one dimension."""
    return points[:, 0] if points.shape[1] == 1 else points
