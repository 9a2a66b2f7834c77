"""The exercise of chapter 0."""

import numpy as np

from mcbook.exercises._kit import (
    RNG,
    Attempt,
    function_exercise,
    require_mean,
    require_variance,
    runs,
)

_THROWS = 2000


def _chance(faces: range, total: int, dice: int = 3) -> float:
    return float(np.mean(sum(np.ix_(*[faces] * dice)) >= total))


@function_exercise("total, n, rng")
def three_dice_chance(attempt: Attempt) -> str:
    die = range(1, 7)
    for total in (12, 15, 7):
        exact, results = _chance(die, total), runs(attempt, 200, total, _THROWS, RNG)
        suspects = {
            "Your dice never show a 6: rng.integers leaves out its upper limit.": _chance(
                range(1, 6), total
            ),
            "Your dice run from 0 to 5.": _chance(range(6), total),
            "Your dice can show a 0.": _chance(range(7), total),
            "A sum of exactly `total` counts too.": _chance(die, total + 1),
            "One die is counted three times. Throw three.": _chance(range(3, 19, 3), total, 1),
            "That is the number of successes. The chance is their share.": _THROWS * exact,
        }
        require_mean(attempt.last, results, exact, suspects)
        limit = exact * (1 - exact) / _THROWS
        require_variance(
            attempt.last, results, exact, limit, "Make n separate throws of the three."
        )
    return "That is a Monte Carlo method. The rest of the course makes it better."
