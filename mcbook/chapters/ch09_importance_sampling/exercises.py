"""Exercises of chapter 9."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, special

from mcbook.exercises._kit import (
    RNG,
    Attempt,
    Wrong,
    function_exercise,
    number_exercise,
    require_mean,
    require_number,
    require_variance,
    runs,
)
from mcbook.guards.arguments import Floats
from mcbook.guards.trials import is_trial

_RUNS = 200
_DRAWS = 2000


def _require_integral(
    call: str,
    results: Floats,
    exact: float,
    suspects: Mapping[str, float],
    target: float,
    advice: str,
) -> float:
    """Holds runs to no bias and a variance per draw of target × I², and gives their multiple."""
    summed = {"This is the sum of the terms: divide by n.": _DRAWS * exact}
    require_mean(call, results, exact, {**suspects, **summed})
    require_variance(call, results, exact, target * exact**2 / _DRAWS, advice)
    return float(_DRAWS * results.var(ddof=1) / exact**2)


@number_exercise
def least_variance_per_draw(answer: float) -> str:
    suspects = {
        "The variance can reach 0 only if f keeps one sign, and this f does not.": 0,
        "That is the second moment of a term. Subtract the square of its mean.": 25 / 36,
        "That is the variance of plain Monte Carlo. A proposal can do better.": 3 / 4,
        "That is the standard deviation. The question asks for the variance.": 2 / 3,
        "The uniform density on an interval of length 3 is not 1.": 4,
    }
    require_number(answer, 4 / 9, suspects)
    return "Even the ideal proposal gains only a factor of 1.7 when the terms differ in sign."


@number_exercise
def rate_of_infinite_variance(answer: float) -> str:
    suspects = {
        "Past that rate the weights are unbounded, but the variance can still be finite.": 1,
        "That is the ideal rate, at which the variance is 0.": 0.75,
        "That is the edge for the weights alone. The terms hold f too.": 2,
        "The second moment has f squared, as well as p.": 1.75,
    }
    require_number(answer, 1.5, suspects)
    return "The edge is at twice the ideal rate."


@function_exercise("a, n, rng")
def singular_integral(attempt: Attempt) -> str:
    advice = "Does your proposal grow near 0 as the integrand does, for every a? Use all n draws."
    for a in (0.5, 0.7, 0.9):
        exact = integrate.quad(math.cos, 0, 1, weight="alg", wvar=(-a, 0))[0]
        suspects = {
            "The proposal has lost the constant that gives it area 1.": exact * (1 - a),
            "The proposal's constant is upside down.": exact * (1 - a) ** 2,
            "The draws are uniform, but the weights are those of another proposal.": (
                math.sin(1) / (1 - a)
            ),
        }
        results = runs(attempt, _RUNS, a, _DRAWS, RNG)
        variance = _require_integral(attempt.last, results, exact, suspects, 0.1, advice)
    return f"At a = 0.9 your variance per draw is about {variance:.2g} I², down from infinity."


@function_exercise("b, n, rng")
def cut_off_integral(attempt: Attempt) -> str:
    advice = "Use all n draws, from a proposal that covers the interval."
    for b in (1.0, 0.5, 3.0, 8.0):
        whole, kept = math.gamma(1.5), -math.expm1(-b)
        exact = whole * special.gammainc(1.5, b)
        suspects = {
            "The draws that you average do not have the density that you divide by.": exact / kept,
            "This is the integral to infinity. What should a draw beyond b contribute?": whole,
            "You have corrected twice for the draws beyond b.": exact * kept,
            "Draws beyond b are being moved to b. What should they contribute?": (
                exact + math.sqrt(b) * (1 - kept)
            ),
        }
        results = runs(attempt, _RUNS, b, _DRAWS, RNG)
        _require_integral(attempt.last, results, exact, suspects, 5, advice)
    return "The density in the weight is now the density of the draws."


class _Spectrum:
    """Normal lines on a sloping glow, with total area `scale`. It counts its evaluations."""

    __name__ = "spectrum"

    def __init__(self, scale: float, lines: dict[float, float], width: float, slope: float) -> None:
        self.scale, self.lines, self.width, self.slope = scale, lines, width, slope
        self.glow = 1 - sum(lines.values())
        self.evaluations = 0

    def __call__(self, points: ArrayLike) -> Floats:
        x = np.asarray(points, dtype=float)
        self.evaluations += 0 if is_trial() else x.size
        light = self.glow * (1 + self.slope * (x - 0.5))
        for centre, area in self.lines.items():
            height = area / (self.width * math.sqrt(2 * math.pi))
            light = light + height * np.exp(-0.5 * ((x - centre) / self.width) ** 2)
        return self.scale * light * ((x >= 0) & (x <= 1))


@function_exercise("spectrum, centres, width, n, rng")
def total_light(attempt: Attempt) -> str:
    advice = "Every line needs draws, and so does the glow. Divide by the whole mixture's density."
    for spectrum in (
        _Spectrum(3.0, {0.2: 0.1, 0.55: 0.3, 0.8: 0.15}, 0.001, -1.2),
        _Spectrum(0.7, {0.31: 0.35, 0.312: 0.2, 0.6: 0.1, 0.9: 0.2}, 0.002, 0.8),
    ):
        case = (spectrum, np.array(list(spectrum.lines)), spectrum.width, _DRAWS, RNG)
        attempt.number(*case)  # the very first call is made twice, so it cannot be counted
        spectrum.evaluations = 0
        attempt.number(*case)
        if spectrum.evaluations > _DRAWS:
            raise Wrong(
                f"{attempt.last} evaluated spectrum at {spectrum.evaluations:,} points, "
                "and may use only n."
            )
        results, exact = runs(attempt, _RUNS, *case), spectrum.scale
        try:
            variance = _require_integral(attempt.last, results, exact, {}, 2, advice)
        except Wrong as wrong:
            # Starving a region gives skewed results, which the median describes best.
            missing = 1 - np.median(results) / exact
            if 0.85 < missing / spectrum.glow < 1.02:
                extra = (
                    "A typical run lacks the light of the glow. Do any draws land there, and does "
                    "each term divide by the whole mixture's density?"
                )
            else:
                extra = "" if advice in wrong.message else advice
            raise Wrong(f"{wrong.message} {extra}".strip(), wrong.picture) from None
    return f"Your variance per draw is about {variance:.2g} I². Uniform draws have over 40 I²."
