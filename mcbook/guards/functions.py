"""The one way in which the package calls a user's function on draws."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from mcbook.guards.arguments import Draws, Floats, Function, require_finite
from mcbook.guards.calls import Calls, Form, Misshapen, as_numpy_points, as_rows
from mcbook.guards.trials import Trial


def require_function(name: str, f: Any) -> None:
    if not callable(f):
        raise TypeError(f"{name} must be a function, such as lambda x: x**2, not {f!r:.60}.")


def flat_if_1d(points: Floats) -> Floats:
    """Rows of points, in the shape that a user's function takes: (n,) in one dimension."""
    return points[:, 0] if points.shape[1] == 1 else points


class Checked:
    """A user's function. Given n draws it returns n finite numbers, or says why it cannot."""

    def __init__(self, name: str, f: Function) -> None:
        self._name, self._f = name, UserFunction(name, f)

    def __call__(self, x: Draws) -> Floats:
        values = self._f(x).astype(float, copy=False)
        try:
            return require_finite(self._name, values, x)
        except ValueError as error:
            if np.isfinite(x).all():
                raise
            raise ValueError(
                f"The distribution drew a number too large for a float, and so {error}"
            ) from None

    def only_where(self, wanted: NDArray[np.bool_], x: Draws) -> Floats:
        """At the other draws the function is not called, and its value is taken as 0."""
        if wanted.all():
            return self(x)
        values = np.zeros(len(x))
        values[wanted] = self(x[wanted])
        return values

    def probe(self, x: Draws) -> Floats:
        return self._f.probe(x)


class UserFunction:
    """Gives f's value at each draw, whether it was written for one draw or for a batch."""

    def __init__(
        self,
        name: str,
        f: Function,
        *,
        each: tuple[int, ...] = (),
        is_density: bool = False,
        moves_states: bool = False,
    ) -> None:
        require_function(name, f)
        self._calls = Calls(name, f, each, is_density, moves_states)
        self._takes_batches = False
        self._forms_alone: list[Form] = [as_numpy_points, as_rows]

    def __call__(self, x: Draws, *, forgiving: bool = False) -> NDArray[Any]:
        try:
            return self._values(x, forgiving)
        except Misshapen as error:  # a class that only the trials need to know
            raise ValueError(" ".join([str(error), *getattr(error, "__notes__", [])])) from None

    def _values(self, x: Draws, forgiving: bool) -> NDArray[Any]:
        if len(x) == 0:
            return np.empty((0, *self._calls.each))
        with np.errstate(all="ignore"):  # NumPy's warnings add nothing: callers judge the values
            if len(x) == 1 and not forgiving:
                return self._calls.unwrapped(self._alone, x, self._alone(x))
            try:
                values = self._calls.batch(x)  # first, so that a random f keeps its numbers
            except Exception as error:
                failure = error
            else:
                return self._if_sound(x, values, forgiving)
            return self._without_a_batch(x, failure, forgiving)

    def probe(self, x: Draws) -> Floats:
        """The values at points that the user did not ask for: NaN where f breaks down."""
        return self(x, forgiving=True).astype(float, copy=False)

    def rebound(self, f: Function, *, try_again: bool = False) -> Self:
        """The same function, with other arguments bound to it."""
        self._takes_batches &= not try_again
        self._calls.f = f
        return self

    def _if_sound(self, x: Draws, values: NDArray[Any], forgiving: bool) -> NDArray[Any]:
        if not self._takes_batches:
            trial = Trial(self._calls, x)
            if form := trial.form_given(values):
                return self._calls.one_by_one(x, form, forgiving=forgiving)
            self._takes_batches = trial.is_conclusive
        return self._calls.unwrapped(self._calls.f, x, values)

    def _without_a_batch(self, x: Draws, failure: Any, forgiving: bool) -> NDArray[Any]:
        form, is_summed = Trial(self._calls, x).form_after_failure(failure)
        try:
            values = self._calls.one_by_one(x, form, forgiving=forgiving)
        except Exception as error:
            name = self._calls.name
            error.add_note(f"Given all the draws, shape {x.shape}, {name} raised {failure!r}.")
            raise
        if is_summed and np.any(values != failure.values):
            raise failure
        return values

    def _alone(self, x: Draws) -> NDArray[Any]:
        """For a lone draw, as in a chain, where there are no others to mix it with."""
        errors = []
        for form in self._forms_alone:
            try:
                value = self._calls.single(form(x)[0])
            except Exception as error:
                errors.append(error)
                continue
            # In one dimension the two forms cannot differ in meaning, so either will always do.
            others = [other for other in self._forms_alone if other is not form and x.ndim == 1]
            self._forms_alone = [form, *others]
            return value[None]
        self._calls.add_notes(errors[0], x[0])
        for other in errors[1:]:
            errors[0].add_note(f"As a batch of one, it raised {other!r}.")
        raise errors[0]
