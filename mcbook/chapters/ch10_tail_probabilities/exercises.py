"""Exercises of chapter 10."""

import math
from collections.abc import Mapping

from scipy import stats

from mcbook.exercises._kit import (
    RNG,
    Attempt,
    function_exercise,
    number_exercise,
    require_mean,
    require_number,
    require_variance,
    runs,
)

_DRAWS = 10_000
_TARGET = 25  # relative variance per draw


def _require_tail(
    attempt: Attempt, case: tuple[float, ...], exact: float, suspects: Mapping[str, float]
) -> float:
    """Holds one case to no bias and the target variance, and gives its relative variance."""
    results = runs(attempt, 200, *case, _DRAWS, RNG)
    usual = {
        "This is the sum of the terms: divide by n.": _DRAWS * exact,
        "This is the chance of the opposite event.": 1 - exact,
    }
    require_mean(attempt.last, results, exact, {**suspects, **usual})
    advice = "Too few draws land just past the threshold: centre the proposal there, and use all n."
    require_variance(attempt.last, results, exact, _TARGET * exact**2 / _DRAWS, advice)
    return float(_DRAWS * results.var(ddof=1) / exact**2)


@number_exercise
def draws_for_two_percent(answer: float) -> str:
    P = stats.norm.sf(5)
    suspects = {
        "The error falls like 1/√n, so the 2% has to be squared.": 1 / (0.02 * P),
        "That is the number of hits. How many draws does each hit take?": 2500,
        "That puts a whole 95% interval within 2%. Relative error means one standard deviation.": (
            1.96**2 * 2500 / P
        ),
    }
    require_number(answer, 2500 / P, suspects)
    return "Tilting reaches the same 2% with about 14,000 draws."


@function_exercise("x0, n, rng")
def normal_tail(attempt: Attempt) -> str:
    for x0 in (2.0, 3.5, 6.0, 8.0):
        P = stats.norm.sf(x0)
        suspects = {
            "Half of your draws are hits, and each counts in full: the weights are missing.": 0.5,
            "It is twice too large. Do you average over the hits alone? Misses count too, as 0.": 2
            * P,
            "The weight has lost the constant factor exp(K(t)).": P * math.exp(-(x0**2) / 2),
            "The sign of K(t) in the weight is wrong.": P * math.exp(-(x0**2)),
            "A density has lost its constant 1/√(2π).": P * math.sqrt(2 * math.pi),
            "The exponential density has lost its factor λ.": P * x0,
            "The weights alone average to 1: multiply by the indicator of the event.": 1,
        }
        variance = _require_tail(attempt, (x0,), P, suspects)
    return f"At x0 = 8 your relative variance is about {variance:.2g}. Counting has {1 / P:.1e}."


@function_exercise("mu, sigma, x0, n, rng")
def scaled_tail(attempt: Attempt) -> str:
    for mu, sigma, x0 in [(5.0, 0.5, 6.5), (-1.0, 2.0, 7.0), (20.0, 3.0, 35.0)]:
        z = (x0 - mu) / sigma
        # The mean when draws centred at x0 get the weights of the tilt t = z.
        mismatched = math.exp(sigma * z * z * (sigma - 1) + stats.norm.logsf(sigma * z))
        suspects = {
            "The weights belong to a different tilt from the draws. Which t moves the mean "
            "to x0?": mismatched,
            "The weight has lost the term of K(t) that holds μ.": (
                stats.norm.sf(z) * math.exp(-mu * z / sigma)
            ),
        }
        _require_tail(attempt, (mu, sigma, x0), stats.norm.sf(z), suspects)
    return "The draws and the weights now come from the same tilt, whatever σ is."


@function_exercise("rate, k, n, rng")
def poisson_tail(attempt: Attempt) -> str:
    for rate, k in [(4.0, 15), (0.5, 8), (20.0, 59)]:
        P = stats.poisson.sf(k - 1, rate)
        suspects = {
            "This is P(N > k). The event includes N = k.": stats.poisson.sf(k, rate),
            "The weight has lost the constant factor exp(K(t)).": P * math.exp(rate - k),
        }
        variance = _require_tail(attempt, (rate, k), P, suspects)
    return f"For a probability of {P:.1e}, your relative variance is about {variance:.2g}."
