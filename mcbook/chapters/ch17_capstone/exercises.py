"""Exercises of chapter 17."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mcbook.exercises._kit import (
    RNG,
    Attempt,
    Wrong,
    function_exercise,
    matches,
    number_exercise,
    require_mean,
    require_number,
    require_result,
    require_variance,
    runs,
)
from mcbook.guards.arguments import Floats
from mcbook.guards.trials import is_trial

_DATES = np.arange(1, 13) / 12
_BUDGET = 2000
_GAIN = 30
# strike: the option's price and the variance of one payoff, both by quadrature
OPTIONS = {95: (11.190029, 204.79), 110: (4.54164, 95.45)}


@number_exercise
def break_even_error(answer: float) -> str:
    plain, shifted, pilot = 150 * 24, 18 * 25, 50_000
    suspects = {
        "That is the variance of the estimate. The question asks for its standard error.": (
            (plain - shifted) / pilot
        ),
        "Each path costs more than one unit, and the two methods differ in that cost.": math.sqrt(
            (150 - 18) / pilot
        ),
        "That is what plain Monte Carlo reaches for the price of the pilot. The shifted method "
        "has its own paths to pay for as well.": math.sqrt(plain / pilot),
        "That is a number of paths. What standard error do they give?": (
            150 * pilot / (plain - shifted)
        ),
    }
    require_number(answer, math.sqrt((plain - shifted) / pilot), suspects)
    return "For a rougher answer than that, plain Monte Carlo is the cheaper."


def _bridge(
    z: Floats, order: list[int], *, power: float = 0.5, year: int = 12, halfway: bool = False
) -> Floats:
    """The bridge construction, or with other keywords one of its usual mistakes."""
    b, known = np.zeros((len(z), 13)), [0]
    for column, month in zip(z.T, order, strict=True):
        left = max(other for other in known if other < month)
        right = min((other for other in known if other > month), default=None)
        if right is None:
            mean, variance = b[:, left], float(month - left)
        else:
            share = (month - left) / (right - left)
            mean = b[:, left] + (0.5 if halfway else share) * (b[:, right] - b[:, left])
            variance = share * (right - month)
        b[:, month] = mean + (variance / year) ** power * column
        known.append(month)
    return b[:, 1:]


@function_exercise("z, order")
def bridge_paths(attempt: Attempt) -> str:
    z = np.random.default_rng(17).standard_normal((5, 12))
    for order in (
        [12, 6, 3, 9, 1, 4, 7, 10, 2, 5, 8, 11],
        [12, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11],
        [12, 5, 11, 2, 8, 10, 1, 7, 3, 9, 6, 4],
    ):
        found, right = attempt.array((5, 12), z, order), _bridge(z, order)
        suspects = {
            "The noise is multiplied by its variance. It needs the standard deviation.": _bridge(
                z, order, power=1
            ),
            "Time is measured in years: month j is at j / 12.": _bridge(z, order, year=1),
            "A new month need not lie halfway between its neighbours. The nearer one should "
            "count for more.": _bridge(z, order, halfway=True),
            "The columns are in the order of construction. Return them from January to "
            "December.": right[:, np.subtract(order, 1)],
            "These paths are built month by month, and `order` is not used.": _bridge(
                z, list(range(1, 13))
            ),
        }
        if matches(found[:, -1], z[:, 0]) and not any(
            matches(found, paths, 1e-7, 1e-9) for paths in [right, *suspects.values()]
        ):
            month = next(m for m in order if not matches(found[:, m - 1], right[:, m - 1], 0, 1e-7))
            raise Wrong(
                f"{attempt.last}: December is right, and month {month} is the first to go wrong. "
                "Use its nearest settled neighbour on each side, for both mean and variance."
            )
        require_result(attempt.last, found, right, suspects, atol=1e-9)
    return "Now pass it to the explorer: mc.explore.path_sketch(bridge=bridge_paths)."


def _exponential_pair(slope: Floats) -> tuple[Callable[[Floats], Floats], ...]:
    def f(z: Floats) -> Floats:
        return np.exp(z @ slope) + 0.1 * np.exp(1.2 * z @ slope)

    def g(z: Floats) -> Floats:
        return np.exp(z @ slope)

    return f, g


@function_exercise("f, g, g_mean, m, n, rng")
def shifted_control(attempt: Attempt) -> str:
    n = 2000
    for slope in (np.array([0.6, 0.8]), np.array([-0.5, 0.4, 0.0, 0.6])):
        size = float(slope @ slope)
        g_mean, rest = math.exp(size / 2), 0.1 * math.exp(1.44 * size / 2)
        # With this shift the control leaves rest² (exp(|1.2 slope - m|²) - 1) a draw.
        m, variance = 0.8 * slope, rest**2 * math.expm1(0.16 * size)
        results = runs(attempt, 200, *_exponential_pair(slope), g_mean, m, n, RNG)
        suspects = {
            "The control's known mean has to be added back.": rest,
            "The draws are shifted, so the control needs the weight too.": (
                2 * g_mean + rest - g_mean * math.exp(0.8 * size)
            ),
        }
        require_mean(attempt.last, results, g_mean + rest, suspects, slack=2e-5)
        advice = (
            "Keep both the shift and the control, and ask which parts of a term are random: a "
            "known constant gains nothing but noise from a weight."
        )
        require_variance(attempt.last, results, g_mean + rest, 1.2 * variance / n, advice)
    return "The weight now multiplies only what was drawn."


class _Sealed:
    """The option's payoff in secretly turned coordinates. It counts the rows that it is given."""

    __name__ = "f"

    def __init__(self, strike: float) -> None:
        turn = np.linalg.qr(np.random.default_rng(int(strike)).standard_normal((12, 12)))[0]
        self._matrix = 0.3 * turn @ np.triu(np.ones((12, 12))) / math.sqrt(12)
        self._trend = 100 * np.exp(0.005 * _DATES) / 12
        self._strike, self.rows = strike, 0

    def __call__(self, z: Any) -> Floats:
        self.rows += 0 if is_trial() else np.size(z) // 12
        average = np.exp(np.asarray(z) @ self._matrix) @ self._trend
        return math.exp(-0.05) * np.maximum(average - self._strike, 0)


@function_exercise("f, n, rng")
def sealed_payoff_mean(attempt: Attempt) -> str:
    gains = []
    for strike, (price, variance) in OPTIONS.items():
        f = _Sealed(strike)
        attempt.number(f, _BUDGET, RNG)  # the first call of all is made twice
        f.rows = 0
        attempt.number(f, _BUDGET, RNG)
        _require_budget(attempt.last, f.rows)
        f.rows = 0
        results = runs(attempt, 200, f, _BUDGET, RNG)
        _require_budget(attempt.last, f.rows / 200)
        require_mean(attempt.last, results, price, {}, slack=1e-5)
        gains.append(float(f"{variance / _BUDGET / results.var(ddof=1):.2g}"))
        advice = (
            f"Your gain is about {gains[-1]:g}. Nearly all of the variance lies along one "
            "direction: find it, and spread the draws evenly along it. If you do so already, "
            "your direction is too rough: which of the pilot's points know the slope?"
        )
        require_variance(attempt.last, results, price, variance / _BUDGET / _GAIN, advice)
    if min(gains) < _GAIN:  # the comparison gives a noisy variance the benefit of the doubt
        return (
            f"Only just: your gain measures about {min(gains):g}, short of {_GAIN} by too little "
            "for the check to be sure. See whether you can raise it."
        )
    return f"A gain of about {min(gains):g}, on a function that you never saw."


def _require_budget(call: str, rows: float) -> None:
    if rows > _BUDGET:
        raise Wrong(f"{call} evaluates f at {rows:,.0f} points. The pilot counts towards n too.")
