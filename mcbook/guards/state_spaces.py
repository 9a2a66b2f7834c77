"""Checks of the observations and the three functions that make a particle filter's model."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcbook.guards.arguments import Draws, Floats, real_array, require_finite, sample_size
from mcbook.guards.functions import UserFunction, require_function
from mcbook.guards.ratios import require_log_weights


class Model:
    """A user's model, whose functions return what they should or else raise an error."""

    def __init__(
        self,
        observations: ArrayLike,
        initial: Callable[..., Any],
        transition: Callable[..., Any],
        log_likelihood: Callable[..., Any],
    ) -> None:
        self.observations = data = np.atleast_1d(
            real_array("observations", _with_nan(observations))
        )
        require_finite("observations", np.nan_to_num(data, posinf=np.inf, neginf=-np.inf))
        if data.size == 0:
            raise ValueError("observations is empty.")
        require_function("initial", initial)
        require_function("transition", transition)
        self._initial, self._transition, self._log_likelihood = initial, transition, log_likelihood
        self._fit = UserFunction("log_likelihood", log_likelihood, is_density=True)

    def particle_count(self, n: int) -> int:
        """n, if there is room to keep that many particles for every observation."""
        return sample_size(n, least=2, dim=len(self.observations))

    def initial(self, n: int, rng: np.random.Generator) -> Draws:
        x = _states("initial", self._initial(n, rng), n)
        sample_size(n, dim=len(self.observations) * x[0].size)
        self._move = UserFunction(
            "transition", self._transition, each=x.shape[1:], moves_states=True
        )
        return x

    def transition(self, x: Draws, t: int, rng: np.random.Generator) -> Draws:
        transition, before = self._transition, rng.bit_generator.state
        # It may change with time, so it is tried at t = 1, 2, 4, 8, ...
        move = self._move.rebound(
            lambda states: transition(states, t, rng), try_again=not t & t - 1
        )
        moved = _states("transition", move(x), len(x))
        if x.dtype.kind not in "iu" or moved.dtype.kind not in "iu":
            return moved
        # Fractions that are written into whole-number states get cut off. Floats would show them.
        after, rng.bit_generator.state = rng.bit_generator.state, before
        with suppress(Exception):
            if np.any((as_floats := move(x.astype(float))) % 1):
                return _states("transition", as_floats, len(x))
        rng.bit_generator.state = after
        return moved

    def log_likelihood(self, y: Any, x: Draws) -> Floats:
        """It is 0 for a missing observation, which says nothing about the state."""
        if np.isnan(y).all():
            return np.zeros(len(x))
        fit = self._fit.rebound(partial(self._log_likelihood, y))(x).astype(float, copy=False)
        if np.isnan(y).any() and np.isnan(fit).any():
            raise ValueError(
                f"The observation {y} is partly missing, and log_likelihood gave NaN for it. "
                "Leave the missing entries out of its sum, with np.nansum."
            )
        return fit


def checked_update(log_w: Floats, t: int) -> Floats:
    """The log-weights after observation t, if none is undefined and some particle is left."""
    try:
        require_log_weights(log_w)
    except ValueError as error:
        raise ValueError(f"log_likelihood broke the weights at observation {t}: {error}") from None
    return log_w


def _states(name: str, result: Any, n: int) -> Draws:
    checked = real_array(f"the result of {name}", result)
    if checked.shape != (n, *checked.shape[1:2]):
        raise ValueError(
            f"{name} must return states of shape ({n},) or ({n}, d), not {checked.shape}."
        )
    require_finite(f"the result of {name}", checked)
    return np.array(result)  # in its own type, since states may be whole numbers


def _with_nan(observations: Any) -> Any:
    """NaN in place of the other ways to write a missing reading: None, and a mask."""
    if np.ma.isMaskedArray(observations):
        return np.ma.filled(observations.astype(float), np.nan)
    if isinstance(observations, list | tuple):
        return list(map(_with_nan, observations))
    return np.nan if observations is None else observations
