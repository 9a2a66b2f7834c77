"""Calling a user's function on a batch or on single draws, and saying what is wrong with a result.

Nothing here decides which way is right. `trials` does that, for `functions`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mcbook.guards.arguments import Draws, Function, real_array
from mcbook.guards.integers import without_wraparound

Form: TypeAlias = Callable[[Draws], list[Any]]  # turns draws into the arguments of single calls

_LARGEST_PROBED_INTEGER = 10**4  # Python would work out 3**k or k! exactly, however long it took


def as_points(x: Draws) -> list[Any]:
    return x.tolist() if x.ndim == 1 else list(x.copy())


def as_numpy_points(x: Draws) -> list[Any]:
    """NumPy's floats overflow to inf, as its arrays do, where Python's would raise an error."""
    return list(x.copy()) if x.dtype.kind == "f" else as_points(x)


def as_rows(x: Draws) -> list[Any]:
    """Batches of one."""
    return list(x.copy()[:, None])


class Misshapen(ValueError):
    """A function returned something other than one value for each draw."""

    def __init__(self, message: str, values: Any = None) -> None:
        super().__init__(message)
        self.values = values


@dataclass
class Calls:
    """One value of `f` has the shape `each`, and is usually a number.

    A density has no use for other draws than its own, so there a sum over "the draws" can only
    have been meant for coordinates or data. Of any other function that would be a guess. One that
    `moves_states` is a filter's transition.
    """

    name: str
    f: Function
    each: tuple[int, ...]
    is_density: bool
    moves_states: bool

    def batch(self, x: Draws) -> NDArray[Any]:
        return self._shaped(self.f(x.copy()), x)  # a copy, since f may work in place

    def single(self, draw: Any) -> NDArray[Any]:
        value = self._numbers(self.f(draw))
        most_axes = len(self.each) + 1 + (np.ndim(draw) > 0)  # a batch of one may give a column
        if value.size != math.prod(self.each) or value.ndim > most_axes:
            raise Misshapen(
                f"{self.name} must return {self._wanted} for each draw, but given one draw of "
                f"shape {np.shape(draw)} it returned shape {value.shape}."
            )
        return value.reshape(self.each)

    def one_by_one(self, x: Draws, form: Form, *, forgiving: bool) -> NDArray[Any]:
        """If it is `forgiving`, the value is NaN wherever f breaks down."""

        def each(draws: Draws) -> list[Any]:
            results = []
            for draw in form(draws):
                try:
                    results.append(_forgiven(self.f, draw) if forgiving else self.f(draw))
                except Exception as error:
                    self.add_notes(error, draw)
                    raise
            return results

        results = each(x)
        if self.each or not all(isinstance(result, float | int) for result in results):
            size, arrays = math.prod(self.each), map(self._numbers, results)
            results = [a.reshape(self.each) if a.size == size else a for a in arrays]
        values = self._shaped(results, x)
        is_exact = form is as_points and x.ndim == 1  # Python's integers cannot overflow
        return values if is_exact else self.unwrapped(each, x, values)

    def unwrapped(self, f: Function, x: Draws, values: NDArray[Any]) -> NDArray[Any]:
        """A transition is left alone, since a second pass would use up the filter's generator."""
        return values if self.moves_states else without_wraparound(f, x, values)

    def add_notes(self, error: Exception, draw: Any) -> None:
        error.add_note(f"Given the one draw {draw}, {self.name} raised the error above.")
        if self.name in ("pdf", "logpdf") and type(error) in (ValueError, ZeroDivisionError):
            error.add_note("If the density is 0 there, give it support=(low, high).")

    def _numbers(self, result: Any) -> NDArray[Any]:
        if result is None:
            raise TypeError(f"{self.name} returned None. Is its return statement missing?")
        if result is Ellipsis:
            raise ValueError(f"{self.name} returned Ellipsis. Finish writing it first.")
        floats = real_array(f"the values of {self.name}", result)
        as_given = np.asarray(result)  # a filter's states may be whole numbers
        return as_given if as_given.dtype.kind in "biu" else floats

    def _shaped(self, result: Any, x: Draws) -> NDArray[Any]:
        values, wanted = self._numbers(result), (len(x), *self.each)
        if values.shape not in (wanted, (*wanted, 1)):
            raise Misshapen(
                f"{self.name} must return {self._wanted} for each draw, shape {wanted}, but given "
                f"shape {x.shape} it returned shape {values.shape}. {cure_for_mixing(x)}",
                values,
            )
        return values.reshape(wanted)

    @property
    def _wanted(self) -> str:
        return f"an array of shape {self.each}" if self.each else "one number"


def cure_for_mixing(x: Draws) -> str:
    if x.ndim > 1:
        return "Each row is a draw: write x[:, 0] for the first coordinate, and sum with axis=1."
    return (
        "Do not sum or average over the draws inside it. If it is written for one draw, and sums "
        "over something else, pass np.vectorize(your_function, otypes=[float])."
    )


def _forgiven(f: Function, draw: Any) -> Any:
    huge = isinstance(draw, int) and abs(draw) > _LARGEST_PROBED_INTEGER
    try:
        value = f(float(draw) if huge else draw)
    except TypeError:
        if not huge:
            raise
        return np.nan
    except (ArithmeticError, ValueError, LookupError):
        return np.nan
    return np.nan if isinstance(value, complex) else value
