"""Exercises of chapter 16."""

import math

import numpy as np
from numpy.typing import ArrayLike

from mcbook.exercises._kit import (
    RNG,
    Attempt,
    Wrong,
    function_exercise,
    number_exercise,
    plausible_count,
    require_mean,
    require_number,
    require_variance,
    runs,
)
from mcbook.guards.arguments import Floats


def _exact(y: Floats, noise: ArrayLike, start: float = 4) -> tuple[float, float]:
    """The Kalman filter's last mean and log-likelihood, for readings with these variances."""
    m, v, last, log_C = 0.0, start, 0.0, 0.0
    for reading, r in zip(y, np.broadcast_to(noise, len(y)), strict=True):
        log_C -= ((reading - m) ** 2 / (v + r) + math.log(2 * math.pi * (v + r))) / 2
        last = m + v / (v + r) * (reading - m)
        m, v = 0.9 * last, 0.81 * v * r / (v + r) + 1
    return last, log_C


@number_exercise
def settled_filter_variance(answer: float) -> str:
    v = (math.sqrt(1.19**2 + 4 * 0.81) - 1.19) / (2 * 0.81)
    suspects = {
        "That is the variance just before an update. Take the reading into account.": 0.81 * v + 1,
        "That is the standard deviation. The question asks for the variance.": math.sqrt(v),
        "Multiplying a variable by 0.9 multiplies its variance by 0.9².": (
            (math.sqrt(1.1**2 + 4 * 0.9) - 1.1) / (2 * 0.9)
        ),
        "That is the variance of the state with no readings at all.": 1 / 0.19,
    }
    require_number(answer, v, suspects)
    return "A single reading has variance 1, so the earlier ones remove 40% of that."


def _copies(attempt: Attempt, w: Floats) -> Floats:
    n = len(w)
    parents = attempt.array(n, w, RNG)
    if not ((parents == parents.round()) & (parents >= 0) & (parents < n)).all():
        raise Wrong(f"{attempt.last} should return indices, whole numbers from 0 to {n - 1}.")
    return np.bincount(parents.astype(int), minlength=n).astype(float)


@function_exercise("w, rng")
def residual_parents(attempt: Attempt) -> str:
    for weights, repeats in [
        ([0.46, 0.06, 0.33, 0, 0.15], 2000),
        ([0.02, 0.3, 0.1, 0.07, 0.2, 0.09, 0.11, 0.11], 2000),
        ([0.25, 0, 0.5, 0.25], 20),
    ]:
        w = np.array(weights)
        whole, part = np.divmod(len(w) * w, 1)
        extra = np.array([_copies(attempt, w) for _ in range(repeats)]) - whole
        if extra.min() < 0:
            i = int(extra.min(axis=0).argmin())
            raise Wrong(
                f"{attempt.last} left particle {i} short. It is due {len(w) * w[i]:g} copies, so "
                f"its index must appear at least {whole[i]:g} times in every result."
            )
        places = round(part.sum())
        if not places:
            continue
        totals, chances = extra.sum(axis=0), part / places
        if not plausible_count(totals, repeats * places, chances):
            i = int(np.abs(totals / repeats - part).argmax())
            by_weight = plausible_count(totals, repeats * places, w)
            raise Wrong(
                f"{attempt.last} is biased: particle {i} gets {whole[i] + totals[i] / repeats:.2f} "
                f"copies on average, and is due {len(w) * w[i]:g}. "
                + (
                    "The last places are drawn with the original weights, part of which has "
                    "already been paid."
                    if by_weight
                    else "Do you round down, and then draw the rest with replacement?"
                )
            )
        if not plausible_count((extra == 0).sum(axis=0), repeats, (1 - chances) ** places):
            raise Wrong(
                f"{attempt.last} gives the right copies on average, but residual resampling fills "
                "the last places by draws with replacement, and yours are not independent."
            )
    return "Every particle gets its whole copies for certain, and the rest on average."


@number_exercise
def comb_variance_ratio(answer: float) -> str:
    suspects = {
        "That would be stratified resampling. Here all the pairs share one offset.": 1 / 3,
        "That is the systematic variance. Now divide by the multinomial one.": 1 / 16,
        "The ratio is upside down: systematic goes on top.": 1 / 40,
        "That compares standard deviations. The question asks about variances.": math.sqrt(40),
        "A multinomial draw picks a 1 more often than a 0. Use the weights.": 30,
    }
    require_number(answer, 40, suspects)
    return "The ratio is n/3, so more particles only widen the gap."


@function_exercise("y, n, threshold, rng")
def drift_means(attempt: Attempt) -> str:
    forgets = "The earlier readings are forgotten. What holds them when resampling is skipped?"
    twice = "The first reading counts twice. What should the copies weigh after resampling?"
    pair = np.array([3.0, 1.0])
    for y, threshold, suspects in [
        (pair, 0.0, {forgets: _exact(pair, [1e12, 1])[0]}),
        (pair, 1.0, {twice: _exact(pair, [0.5, 1])[0]}),
        (np.array([-1.0, -3.0, -3.5, -1.5]), 0.4, {}),
    ]:
        last = np.array([attempt.array(len(y), y, 2000, threshold, RNG)[-1] for _ in range(200)])
        call = f"The last mean of {attempt.last}"
        require_mean(call, last, _exact(y, 1)[0], suspects, slack=0.005)  # a ratio's own bias

    # Only a long series shows whether the threshold is obeyed: without resampling it collapses.
    y = 3 * np.sin(np.arange(60) / 3)
    exact = np.array([_exact(y[: t + 1], 1)[0] for t in range(30, 60)])
    errors = {}
    for threshold in (0.0, 0.5):
        means = np.array([attempt.array(60, y, 500, threshold, RNG)[30:] for _ in range(5)])
        errors[threshold] = math.sqrt(np.mean((means - exact) ** 2))
    if errors[0.5] > 0.3:
        raise Wrong(f"{attempt.last} loses the track on a long series. Does it ever resample?")
    if errors[0.0] < 0.3:
        raise Wrong(
            "With a threshold of 0 the weights should collapse on a long series, and yours do "
            "not. Use particles, and resample only when the ESS is below threshold * n."
        )
    return "Each reading now counts exactly once, in the weights or in the copies."


@function_exercise("y, sigma, n, rng")
def guided_log_likelihood(attempt: Attempt) -> str:
    readings = np.array([2.4, 1.5, 2.2, 0.6, -0.3, 0.4, -1.1, -2.3, -1.6, -1.9, -0.2, 0.5])
    for y, sigma in [(readings, 0.1), (-readings[::-1], 0.02)]:
        exact = _exact(y, sigma**2)[1]
        results = runs(attempt, 200, y, sigma, 100, RNG)
        advice = (
            "Do most particles land near the reading? Let every proposal see it, the first too, "
            "and divide each weight by the density of the proposal."
        )
        require_variance(attempt.last, results, exact, 0.1**2, advice)
        suspects = {
            "A normal density has lost its constant 1/√(2π).": exact + 6 * math.log(2 * math.pi),
            "Each step needs the mean of the weights, and this is their sum.": (
                exact + 12 * math.log(100)
            ),
            "The first state has variance 4, unlike a move.": _exact(y, sigma**2, start=1)[1],
            "This is the likelihood itself. Return its logarithm.": math.exp(exact),
        }
        # The log of an unbiased estimate is low by half its variance.
        require_mean(attempt.last, results, exact, suspects, slack=0.01)
    return f"At σ = 0.02 your log-likelihood has a standard deviation of {results.std():.1g}."
