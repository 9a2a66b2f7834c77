"""Whole-number draws, which NumPy lets overflow in silence."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray


def integers_if_whole(x: NDArray[Any]) -> NDArray[Any]:
    whole = x.dtype.kind == "f" and np.all((x == np.round(x)) & (np.abs(x) < 2**63))
    return x.astype(np.int64) if whole else x


def without_wraparound(
    f: Callable[[Any], Any], x: NDArray[Any], values: NDArray[Any]
) -> NDArray[Any]:
    """f(x), given as `values`. Integers wrap round, as in k**3 or 2**k. The same floats do not."""
    if x.dtype.kind not in "iu":
        return values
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
