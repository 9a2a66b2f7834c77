"""Finding out, by a few trial calls, how a user's function was meant to be called.

One that was written for a single draw may take a batch for coordinates, pair it off with its
data, or give all of it the same noise, and still return the right shape. So a few values from the
batch are held against calls on single draws, and on a batch of another size.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcbook.guards.arguments import Draws, Function
from mcbook.guards.calls import Calls, Form, Misshapen, as_points, as_rows, cure_for_mixing
from mcbook.guards.notices import warn
from mcbook.guards.randomness import Generators, Meter

_COPIES = 32
_OF_FORM = (TypeError, ValueError, AttributeError, IndexError, OverflowError)  # not a typo, say
_UNDER_WAY = ContextVar("trial", default=False)


def is_trial() -> bool:
    """Lets an exercise leave our trial calls out of a student's budget of evaluations."""
    return _UNDER_WAY.get()


class Trial:
    """Each `form_...` says how to call the function draw by draw. None means as a batch."""

    def __init__(self, calls: Calls, x: Draws) -> None:
        self._calls, self._x, self._generators = calls, x, Generators(calls.f)
        self.is_conclusive = True

    def form_after_failure(self, failure: Exception) -> tuple[Form, bool]:
        """The form, and whether f seems to sum over the draws. If so, it must be a constant."""
        x, calls = self._x, self._calls
        with self._under_way():
            form = self._working_form(x[:3], rows=calls.is_density)
            is_summed = (
                isinstance(failure, Misshapen)
                and failure.values.ndim == 0
                and not calls.is_density
                and (x.ndim == 1 or form is None)
                # If it fails at another size, it was its own data that it summed over.
                and not _has_raised(_tried(calls.batch, self._few(np.arange(3))))
            )
            form = form or (self._working_form(x[:3], rows=True) if is_summed else None)
        if form is None and (isinstance(failure, Misshapen) or not isinstance(failure, _OF_FORM)):
            raise failure
        return form or as_points, is_summed

    def form_given(self, values: NDArray[Any]) -> Form | None:
        """For a function that has returned these values, of the right shape, for the batch."""
        calls, picks = self._calls, _telling_draws(values)
        some, few = self._x[picks], self._few(picks)
        with self._under_way():
            before = self._generators.states()
            in_few = _tried(calls.batch, few)
            moved = self._generators.moved_since(before)
            if isinstance(in_few, Exception):
                return self._form_for_one_size(some, bool(moved))
            if moved:
                return self._form_for_noise(some, moved)
            alone = self._values_alone(some)
            pairs = [(values[picks[i]], value) for i, value in alone.items()]
            if in_few.dtype.kind == values.dtype.kind:  # np.vectorize may choose another type
                pairs += zip(values[np.resize(picks, len(few))], in_few, strict=True)
            if all(_agree(in_batch, apart, values) for in_batch, apart in pairs):
                # Equal values prove little, and a transition's noise may come at a later time.
                self.is_conclusive = len(picks) == 3 and not calls.moves_states
                return None
            if not np.array_equal(calls.batch(self._x), values, equal_nan=True):
                return self._form_for_noise(some, [])  # from a generator that we cannot see
            return self._form_for_mixed_draws(some, values, list(alone.values()))

    @contextmanager
    def _under_way(self) -> Iterator[None]:
        token = _UNDER_WAY.set(True)
        try:
            with self._generators.rewound():
                yield
        finally:
            _UNDER_WAY.reset(token)

    def _values_alone(self, some: Draws) -> dict[int, NDArray[Any]]:
        """In one dimension a batch of one is as good as a number, and more functions take it."""
        form = self._working_form(some[:1], rows=False) if some.ndim > 1 else None
        results = (_tried(self._calls.single, draw) for draw in (form or as_rows)(some))
        return {i: value for i, value in enumerate(results) if not isinstance(value, Exception)}

    def _form_for_one_size(self, some: Draws, is_random: bool) -> Form | None:
        form = self._working_form(some, rows=self._calls.is_density)
        # Noise may rightly come as n numbers. And one that now fails at any size has a budget.
        is_excused = is_random or self._calls.moves_states
        if not (form or is_excused or isinstance(_tried(self._calls.batch, self._x), Exception)):
            warn(
                f"{self._calls.name} works only on exactly {len(self._x):,} draws, so it seems to "
                "pair each draw with one entry of an array of your own. If that array is your "
                "data, sum over it for one draw, as in lambda x: np.sum(g(data, x))."
            )
        return form

    def _form_for_noise(self, some: Draws, generators: list[Any]) -> Form | None:
        """A batch will do only if it gives each draw noise of its own, and none that they share."""
        is_shared = self._takes_less_noise_as_a_batch(some[:1], generators) if generators else None
        if is_shared is None:  # all that we can see is whether copies of one draw come out alike
            batches = (_tried(self._calls.batch, np.repeat([x], _COPIES, axis=0)) for x in some[:3])
            is_shared = not any(
                np.any(np.ptp(1.0 * values, axis=0) > 0)
                for values in batches
                if not isinstance(values, Exception)
            )
        return self._working_form(some, rows=True) if is_shared else None

    def _takes_less_noise_as_a_batch(self, draw: Draws, generators: list[Any]) -> bool | None:
        """Than as single calls, by more than chance, since a sampler's appetite varies."""
        for copies in (16, 128, 1024):
            meter, readings = Meter(generators, most=100 * copies), [0.0]
            for calls in [[np.repeat(draw, copies, axis=0)], *[[draw] * (copies // 16)] * 16]:
                for x in calls:
                    _tried(self._calls.batch, x)
                readings.append(meter.reading())
            as_batch, *singly = np.diff(readings)
            if np.isnan(readings).any() or as_batch <= 2 * sum(singly) / copies:
                return None  # too much to count, or so little that it may only seed a generator
            saved, by_chance = sum(singly) - as_batch, np.std(singly) * np.sqrt(32)
            if abs(saved) + 3 * by_chance < copies / 4 or (saved == 0 and copies > 16):
                return False
        return bool(saved > max(copies / 4, 3.5 * by_chance))

    def _form_for_mixed_draws(self, some: Draws, values: Any, alone: list[Any]) -> Form | None:
        """A sum that takes in other draws was meant for coordinates, or else we cannot tell."""
        calls = self._calls
        mixed = f"{calls.name}'s value at one draw depends on the other draws"
        if values.dtype.kind in "iu" and np.any(np.mod(alone, 1)):
            return as_rows  # np.vectorize took its type from a first value of 0
        if len(np.unique(alone)) == 1 and len(np.unique(values)) > 2:  # as in x - np.mean(x)
            warn(
                f"{mixed}, as if it subtracted their mean or their largest, so the result may be "
                "wrong. Use a fixed number in place of one that comes from the draws."
            )
            return None
        is_meant_singly = calls.is_density or some.ndim > 1
        form = self._working_form(some, rows=calls.is_density) if is_meant_singly else None
        if form is None:
            warn(f"{mixed}, so the result is probably wrong. {cure_for_mixing(some)}")
        return form

    def _working_form(self, some: Draws, *, rows: bool) -> Form | None:
        for form in [as_points, as_rows][: 1 + rows]:
            results = (_tried(self._calls.single, draw) for draw in form(some))
            if not all(isinstance(result, Exception) for result in results):
                return form
        return None

    def _few(self, picks: NDArray[np.intp]) -> Draws:
        """A small batch, whose size is neither the number of draws nor their dimension."""
        size = next(size for size in (3, 4, 5) if size not in self._x.shape)
        return self._x[np.resize(picks, size) % len(self._x)]


def _tried(call: Function, argument: Any) -> Any:
    try:
        return call(argument)
    except Exception as error:
        return error


def _has_raised(outcome: Any) -> bool:
    return isinstance(outcome, Exception) and not isinstance(outcome, Misshapen)


def _telling_draws(values: NDArray[Any]) -> NDArray[np.intp]:
    """Three draws, two of them with extreme values. Many more, if the values show nothing."""
    first = values.reshape(len(values), -1)[:, 0]
    spaced = np.arange(0, len(first), max(len(first) // 4096, 1))
    finite = spaced[np.isfinite(first[spaced])]
    if len(finite) and first[finite].min() != first[finite].max():
        return finite[np.array([len(finite) // 2, first[finite].argmax(), first[finite].argmin()])]
    rare = np.flatnonzero(first != first[0])[:1]
    return np.r_[rare, np.linspace(0, len(first) - 1, 16).astype(np.intp)]


def _agree(in_batch: Any, apart: Any, values: NDArray[Any]) -> bool:
    """To within what round-off, single precision or a solver's tolerance could explain."""
    a, b = np.asarray(in_batch, float), np.asarray(apart, float)
    if np.array_equal(a, b, equal_nan=True):
        return True
    some = values[:: max(len(values) // 256, 1)].astype(float)
    some = some[np.isfinite(some)]
    size, spread = (np.median(np.abs(some)), np.ptp(some)) if len(some) else (0.0, 0.0)
    allowed = 1e-5 * np.minimum(np.abs(a) + size, spread or np.inf) + 1e-12 * np.abs(a)
    return bool(np.all((np.isfinite(a - b) & (np.abs(a - b) <= allowed)) | (a == b)))
