"""Checks of the observations and the three functions that make a particle filter's model."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcbook.guards.arguments import Floats, real_array, require_finite, sample_size
from mcbook.guards.functions import Draws, evaluate, require_function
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
        data = np.atleast_1d(real_array("observations", observations))
        self.observations = require_finite("observations", data)
        if data.size == 0:
            raise ValueError("observations is empty.")
        require_function("initial", initial)
        require_function("transition", transition)
        require_function("log_likelihood", log_likelihood)
        self._initial, self._transition, self._log_likelihood = initial, transition, log_likelihood

    def particle_count(self, n: int) -> int:
        """n, if there is room to keep that many particles for every observation."""
        return sample_size(n, least=2, dim=len(self.observations))

    def initial(self, n: int, rng: np.random.Generator) -> Draws:
        x = _states("initial", self._initial(n, rng), n)
        sample_size(n, dim=len(self.observations) * x[0].size)
        return x

    def transition(self, x: Draws, t: int, rng: np.random.Generator) -> Draws:
        return _states("transition", self._transition(x, t, rng), len(x), x.shape)

    def log_likelihood(self, y: Any, x: Draws) -> Floats:
        return evaluate("log_likelihood", partial(self._log_likelihood, y), x)


def checked_update(log_w: Floats, t: int) -> Floats:
    """The log-weights after observation t, if none is undefined and some particle is left."""
    try:
        require_log_weights(log_w)
    except ValueError as error:
        raise ValueError(f"log_likelihood broke the weights at observation {t}: {error}") from None
    return log_w


def _states(name: str, result: Any, n: int, shape: tuple[int, ...] | None = None) -> Draws:
    checked = real_array(f"the result of {name}", result)
    if checked.shape != (shape or (n, *checked.shape[1:2])):
        wanted = shape or f"({n},) or ({n}, d)"
        raise ValueError(f"{name} must return states of shape {wanted}, not {checked.shape}.")
    require_finite(f"the result of {name}", checked)
    return np.array(result)  # in its own type, since states may be whole numbers
