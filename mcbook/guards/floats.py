"""Arithmetic that stays within the range and the digits of floats."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from mcbook.guards.arguments import Floats

Method = TypeVar("Method", bound=Callable[..., Any])

BELOW_ONE = 1 - 2.0**-53  # the largest float under 1
ABOVE_ZERO = 2.0**-53  # the smallest uniform that NumPy draws, 0 apart


def without_float_warnings(method: Method) -> Method:
    """For a method whose guards look at each NaN and inf, and can say more than NumPy would."""
    return np.errstate(all="ignore")(method)


def norm(v: Floats) -> float:
    """√(Σ v²), even where the squares would underflow or overflow."""
    total = float(np.einsum("i,i", v, v))
    if 1e-200 < total < 1e200 or not v.any():
        return math.sqrt(total)
    largest = float(np.abs(v).max())
    return largest * norm(v / largest)


def in_a_safe_unit(y: Floats) -> tuple[Floats, float]:
    """y in a unit in which its squares are still floats, and the log of that unit."""
    unit = float(np.abs(y).max())
    unit = 1.0 if 1e-100 < unit < 1e100 else unit  # any other unit costs a little round-off
    return y / unit, math.log(unit)


def times_weights(y: Floats, log_w: Floats) -> tuple[Floats, float]:
    """y × w in some unit, and the log of that unit. The product itself may be beyond floats."""
    # The unit is the largest weight that counts: where y is 0, weights may be vastly larger.
    counted = np.where(y != 0, log_w, -np.inf)
    log_unit = float(counted.max())
    if log_unit == -math.inf:
        return np.zeros(len(y)), 0.0
    counted -= log_unit
    return y * np.exp(counted, out=counted), log_unit
