"""Repeating a whole experiment, to see how its result varies."""

import numbers
import os
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from mcbook.guards.arguments import Seed, generator, sample_size

_PATIENCE = 2.0  # seconds before a progress bar appears


def replicate(
    experiment: Callable[[np.random.Generator], Any], repeats: int, *, rng: Seed = None
) -> Any:
    """Call `experiment(rng)` many times, each with its own independent Generator.

    Numbers, or arrays or tuples of one shape, come back as one array with a row for each repeat.
    Other results, such as Estimates, come back as a list. With the same seed, more repeats
    extend the same results. A run that lasts over two seconds shows a progress bar, unless
    the environment variable TQDM_DISABLE is set.

    >>> means = replicate(lambda rng: rng.random(12).mean(), 10_000, rng=1)
    >>> print(means.shape, f"{means.std():.2f}")  # 1/12 = 0.083
    (10000,) 0.08
    """
    if not callable(experiment):
        raise TypeError(
            "experiment must be a function of a generator, such as lambda rng: rng.random(), "
            f"not {type(experiment).__name__}."
        )
    repeats = sample_size(repeats, name="repeats")

    # Drawing the root from rng, unlike rng.spawn, makes the results follow its current state.
    root = np.random.SeedSequence(generator(rng).integers(2**63, size=4).tolist())
    results = []
    for _ in _with_progress(repeats):
        result = experiment(np.random.default_rng(root.spawn(1)[0]))
        if result is None:
            raise TypeError("experiment returned None. Is its return statement missing?")
        # A copy, since the experiment may fill the same array every time.
        results.append(result.copy() if isinstance(result, np.ndarray | list) else result)
    if all(map(_is_numeric, results)) and len(set(map(np.shape, results))) == 1:
        return np.array(results)
    return results


def _with_progress(repeats: int) -> Iterator[int]:
    started = time.monotonic()
    for done in range(repeats):
        # In a notebook tqdm ignores its own switch.
        if time.monotonic() - started > _PATIENCE and not os.environ.get("TQDM_DISABLE"):
            from tqdm.auto import tqdm

            yield from tqdm(
                range(done, repeats), initial=done, total=repeats, unit="run", leave=False
            )
            return
        yield done


def _is_numeric(result: Any) -> bool:
    if isinstance(result, list | tuple):
        return all(map(_is_numeric, result)) and len(set(map(np.shape, result))) <= 1
    return isinstance(result, numbers.Number | np.generic | np.ndarray)
