"""Exercises of chapter 5."""

import itertools
import math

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
    require_variance,
    runs,
)
from mcbook.guards.arguments import Floats


@number_exercise
def roomy_board_cost(answer: float) -> str:
    ratio = (16 - math.pi) / (4 - math.pi)
    suspects = {
        "That is the ratio of the areas. Compare the variances of one dart's score.": 4,
        "That is the ratio of the errors at equal n. How many darts undo it?": math.sqrt(ratio),
        "Those are the variances of the indicators. What does a hit score on each board?": (
            ratio / 16
        ),
        "A hit is worth more on the large board, but its chance has changed too.": 16,
        "That is upside down: the large board needs more darts.": 1 / ratio,
    }
    require_number(answer, ratio, suspects)
    return "Four times the area costs fifteen times the darts, so keep the board tight."


def _product(x: Floats) -> Floats:
    return np.prod(x, axis=1)


def _sum_of_squares(x: Floats) -> Floats:
    return np.sum(x**2, axis=1)


@function_exercise("f, low, high, n, rng")
def box_integral(attempt: Attempt) -> str:
    n = 1000
    for f, corners in [
        (_product, [[1, 2], [3, 5]]),
        (_sum_of_squares, [[-1, 0, 2], [2, 0.5, 5]]),
        (_sum_of_squares, [[-3], [1]]),
    ]:
        low, high = np.array(corners, dtype=float)
        middle, sides = (low + high) / 2, high - low
        volume = sides.prod()
        if f is _product:
            mean, second = middle.prod(), np.prod(middle**2 + sides**2 / 12)
            variance = second - mean**2
            suspects = {
                "The points lie on the box's diagonal. Each coordinate needs a draw of its own.": (
                    volume * (mean + volume / 12)
                ),
                "The points start from 0. Shift them by low.": volume * np.prod(sides / 2),
                "The points fill the unit cube. Stretch and shift them to the box.": volume / 4,
            }
        else:
            mean = np.sum(middle**2 + sides**2 / 12)
            variance = np.sum((middle * sides) ** 2 / 3 + sides**4 / 180)
            suspects = {}
        suspects["This is the average of f. What is the density of a uniform point?"] = mean
        suspects["The volume of a box is the product of its sides."] = mean * sides.sum()
        results = runs(attempt, 200, f, low, high, n, RNG)
        require_mean(attempt.last, results, volume * mean, suspects)
        limit = 1.2 * volume**2 * variance / n
        require_variance(attempt.last, results, volume * mean, limit, "Use n independent points.")
    return "The same few lines serve in any number of dimensions."


@function_exercise("x, y")
def dart_scores(attempt: Attempt) -> str:
    batches, size = 2000, 100
    x, y = np.random.default_rng(5).uniform(-1, 1, (2, batches * size))
    scores = attempt.array(len(x), x, y)
    if np.ptp(scores) < 1e-9:
        raise Wrong("Every dart has the same score. Let the score depend on where the dart lands.")
    means = scores.reshape(batches, size).mean(axis=1)
    suspects = {
        "This is the share of the board in the disc. The board has area 4.": math.pi / 4,
        "This is half of the disc. It has a lower half too.": math.pi / 2,
        "The edge of the disc is at a square root of 1 − x².": 8 / 3,
    }
    call = f"The average of {size} values of dart_scores"
    require_mean(call, means, math.pi, suspects)
    advice = "Scores that jump between 0 and 4 vary too much. Give each dart partial credit."
    require_variance(call, means, math.pi, 1 / size, advice)
    variance = scores.var()
    return (
        f"Your variance is about {variance:.2g}, so each dart does the work of "
        f"{math.pi * (4 - math.pi) / variance:.2g} that score 0 or 4."
    )


@function_exercise("hits")
def squared_area(attempt: Attempt) -> str:
    for n in (2, 3, 8):
        # Every possible outcome, so that the mean is exact.
        outcomes = np.array(list(itertools.product((0, 1), repeat=n)))
        results = np.array([attempt.number(hits) for hits in outcomes])
        count = outcomes.sum(axis=1)
        for area in (math.pi, 1.0, 2.5):
            chances = (area / 4) ** count * (1 - area / 4) ** (n - count)
            mean, excess = chances @ results, area * (4 - area) / n
            if not matches(mean, area**2, 1e-6):
                suspects = {
                    "The excess is σ²/n: each dart is still multiplied by itself.": (
                        area**2 + excess
                    ),
                    "That corrects for only part of the excess.": area**2 + excess / n,
                    "This is the square of the share. The board has area 4.": area**2 / 16,
                    "This is the mean of the squared scores.": 4 * area,
                }
                why = next((words for words, v in suspects.items() if matches(mean, v)), "")
                raise Wrong(
                    f"squared_area is biased: with {n} darts and an area of {area:.5g}, its "
                    f"expectation is {mean:.5g} in place of {area**2:.5g}. {why}".strip()
                )
        table = results.reshape((2,) * n)  # one axis for each dart
        if ignored := sum(np.ptp(table, axis=dart).max() < 1e-9 for dart in range(n)):
            raise Wrong(f"squared_area ignores {ignored} of {n} darts. Use them all.")
    return "It is exactly unbiased, whatever the area."


@function_exercise("d, n, rng")
def ball_volume(attempt: Attempt) -> str:
    n, target = 2000, 100
    for d in (3, 10, 20):
        volume, one_fewer = (math.pi ** (k / 2) / math.gamma(k / 2 + 1) for k in (d, d - 1))
        suspects = {
            "This is the ball's share of the cube. Each side has length 2.": volume / 2**d,
            "This is the volume in d − 1 dimensions: a factor is missing.": one_fewer,
            "This is the last ratio of volumes alone.": volume / one_fewer,
        }
        results = runs(attempt, 200, d, n, RNG)
        # Noise first: the mean of very noisy runs is too skewed to be judged.
        advice = "Avoid waiting for rare hits, and give each average its own draws."
        scale = max(volume, abs(results.mean()))
        require_variance(attempt.last, results, volume, target * scale**2 / n, advice)
        require_mean(attempt.last, results, volume, suspects)
    error = results.std(ddof=1) / volume
    return f"In 20 dimensions your typical error is {error:.0%}. Darts would nearly always give 0."
