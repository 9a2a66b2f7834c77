"""Exercises of chapter 8."""

import math
from functools import cache

import numpy as np
from scipy import integrate

from mcbook.exercises._kit import (
    RNG,
    Attempt,
    function_exercise,
    number_exercise,
    require_mean,
    require_number,
    require_result,
    require_variance,
    runs,
)
from mcbook.guards.arguments import Floats

_CUBE_GAIN = 100
_MOST_RUNS = 3200  # enough to tell a gain of 80 from one of 100


@number_exercise
def gain_of_costly_control(answer: float) -> str:
    left, cost = 1 - 0.9**2, 1.5
    suspects = {
        "That is the gain if the control is free. Allow for its cost.": 1 / left,
        "A controlled draw pays for both Y and W.": 1 / (left * 0.5),
        "The cost counts against the control: you can afford fewer draws.": cost / left,
        "The share of the variance that is left depends on the square of ρ.": 1 / (0.1 * cost),
        "That is upside down: a gain above 1 means that the control pays.": left * cost,
        "That compares standard errors. A gain compares variances.": (left * cost) ** -0.5,
        "That takes α = -1. Another coefficient does better.": 9 / (2.2 * cost),
    }
    require_number(answer, 1 / (left * cost), suspects)
    return "The control would still break even at over four times the cost of Y."


def _best_alpha(y: Floats, w: Floats) -> float:
    return float(-np.cov(y, w)[0, 1] / w.var(ddof=1))


@function_exercise("y, w, mean")
def cross_fitted_mean(attempt: Attempt) -> str:
    rng = np.random.default_rng(8)
    for n, mean, slope in [(12, 0.5, 1.0), (40, -2.0, -0.7), (500, 3.0, 0.4)]:
        w = rng.normal(mean, 1, n)
        y = np.exp(slope * w) + rng.random(n)
        found = attempt.number(y, w, mean)
        half = n // 2
        alphas = np.array([_best_alpha(y[:half], w[:half]), _best_alpha(y[half:], w[half:])])
        gaps = w.reshape(2, half).mean(axis=1) - mean
        plain, correction = y.mean(), alphas[::-1] @ gaps / 2
        suspects = {
            "The correction goes the wrong way. Check the sign of α.": plain - correction,
            "Each half is corrected with its own α, so the bias is still there.": (
                plain + alphas @ gaps / 2
            ),
            "One α is fitted to all the draws, so the bias is still there.": (
                plain + _best_alpha(y, w) * gaps.mean()
            ),
            "The two α are averaged, so each half helps to choose its own.": (
                plain + alphas.mean() * gaps.mean()
            ),
            "The first half serves only as a pilot. Its values should count too.": (
                y[half:].mean() + alphas[0] * gaps[1]
            ),
            "np.cov divides by the count minus 1, and np.var by the count. Make them agree.": (
                plain + correction * half / (half - 1)
            ),
            "This is the plain mean of y. Is w centred on its known mean?": plain,
            "The known mean has not been subtracted from w.": (
                plain + correction + alphas.mean() * mean
            ),
        }
        require_result(attempt.last, found, plain + correction, suspects)
    return "No draw is corrected by a coefficient that it helped to choose, and none is wasted."


@function_exercise("n, rng")
def ball_between_planes(attempt: Attempt) -> str:
    exact, near = math.pi / 6, 1 / 6
    far = ((3 - math.sqrt(3)) ** 3 - 3 * (2 - math.sqrt(3)) ** 3) / 6
    # The far control's coefficient, times the error in its mean when the sides are confused.
    shift = (exact - near) / (1 - near - far) * (1 - 2 * far)
    suspects = {
        "Does each control really have the mean stated for it? Both mistakes remain.": (
            exact + shift
        ),
        "One control does not have the mean stated for it. Print their averages.": exact - shift,
        "That is the whole ball. Only an eighth of it lies in the cube.": 8 * exact,
    }
    plain = exact * (1 - exact)
    for n, count in [(500, 400), (1200, 200)]:
        results = runs(attempt, count, n, RNG)
        # Fitted coefficients may bring a bias of order 1/n.
        require_mean(attempt.last, results, exact, suspects, slack=1 / n)
        gain = plain / (n * results.var(ddof=1))
        advice = (
            "That is worse than no controls at all. Which way does the correction push?"
            if gain < 0.7
            else "Use both controls, with fitted coefficients and all n darts."
        )
        require_variance(attempt.last, results, exact, plain / (2 * n), advice)
    return "The means now belong to their controls, and the correction opposes the error."


@cache
def mean_distance(d: int) -> float:
    """E √S, for the squared distance S between two uniform points of the d-dimensional cube.

    √S = ∫ (1 - exp(-t² S)) / t² dt / √π over t > 0, and E exp(-t² S) factors over coordinates.
    """

    def integrand(t: float) -> float:
        one_axis = math.sqrt(math.pi) * math.erf(t) / t + math.expm1(-t * t) / t**2
        return (1 - one_axis**d) / t**2

    return integrate.quad(integrand, 0, math.inf)[0] / math.sqrt(math.pi)


def _cube_gain(attempt: Attempt, d: int, n: int) -> float:
    """The measured gain. The runs are doubled for as long as it may be short of the target."""
    exact = mean_distance(d)
    plain = d / 6 - exact**2
    suspects = {
        "That is the mean of the squared distance.": d / 6,
        "That is the root of the mean square. Take the root before averaging.": (d / 6) ** 0.5,
    }
    results = runs(attempt, 200, d, n, RNG)
    # Fitted coefficients bring a bias of order 1/n. This is several times the usual one.
    require_mean(attempt.last, results, exact, suspects, slack=math.sqrt(plain) / n)
    while True:
        gain = float(plain / (n * results.var(ddof=1)))
        advice = f"You cut the variance {gain:.2g} times. " + (
            "Plot what is left against your control: what shape would another have to match?"
            if gain > 10
            else "Look for a control that rises and falls with the distance, and check α's sign."
        )
        require_variance(attempt.last, results, exact, plain / (_CUBE_GAIN * n), advice)
        doubt = math.sqrt(2 / len(results))  # the relative standard error of a variance
        if gain > _CUBE_GAIN * (1 + 2 * doubt) or len(results) >= _MOST_RUNS:
            return gain
        results = np.append(results, runs(attempt, len(results), d, n, RNG))


@function_exercise("d, n, rng")
def controlled_cube_distance(attempt: Attempt) -> str:
    gain, d = min((_cube_gain(attempt, d, n), d) for d, n in [(4, 2000), (7, 1000), (10, 1000)])
    gain = float(f"{gain:.2g}")
    report = f"At d = {d}, your hardest case, you cut the variance about {gain:,.0f} times."
    if gain < _CUBE_GAIN:
        report += f" That is short of {_CUBE_GAIN}, but near enough to be chance."
    return report
