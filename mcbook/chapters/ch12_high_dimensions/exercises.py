"""Exercises of chapter 12."""

import math

import numpy as np
from scipy import stats

from mcbook.exercises._kit import (
    RNG,
    Attempt,
    Wrong,
    function_exercise,
    number_exercise,
    require_mean,
    require_number,
    require_result,
    require_variance,
    runs,
)

_DRAWS = 1000
_TARGET = 25  # relative variance per draw


@number_exercise
def grid_cost_factor(answer: float) -> str:
    suspects = {
        "That is the factor for the points on one axis. The grid has ten axes.": 20**0.25,
        "That is Monte Carlo's factor. The grid's error falls at another rate.": 20**2,
        "The exponent is upside down. It is the error that goes like n^(-r/d).": 20**0.4,
        "That is for a rule of order 2. What is the order of Simpson's?": 20**5,
        "That is for a rule of order 1. What is the order of Simpson's?": 20**10,
    }
    require_number(answer, 20**2.5, suspects)
    return "Monte Carlo pays a factor of 400 for the same gain, in any dimension."


@function_exercise("sigmas")
def product_weight_variance(attempt: Attempt) -> str:
    for case in ([1.2] * 100, [1.5, 0.9, 2.0], [0.75], [1.0, 1.0, 3.0, 1.1]):
        sigmas = np.array(case)
        each = sigmas**2 / np.sqrt(2 * sigmas**2 - 1)
        rho = each.prod()
        suspects = {
            "this is ρ² - 1, as if there were twice as many coordinates. Work out E w² for one "
            "coordinate again.": rho**2 - 1,
            "this is the second moment ρ. The variance also involves the mean weight.": rho,
            "the weights of the coordinates multiply, so their variances do not add.": (
                (each - 1).sum()
            ),
            "second moments of independent factors multiply. Variances do not.": (each - 1).prod(),
            "the coordinates have different widths, and each needs its own factor.": (
                each[0] ** len(each) - 1
            ),
        }
        found = attempt.number(sigmas)
        require_result(attempt.last, found, rho - 1, suspects, rel=1e-5)
    for case in ([0.5, 0.6, 1.2], [2.0, 0.7]):
        found = attempt.number(np.array(case), finite=False)
        if found != math.inf:
            raise Wrong(
                f"{attempt.last} gave {found:.6g}. For which σ does the integral of p²/q "
                "converge, and what is the variance if it diverges in even one coordinate?"
            )
    return "With 100 coordinates at σ = 1.2 you get 133.39, and one too narrow makes it infinite."


def _roots(d: float, share: float) -> tuple[float, float]:
    """The narrow and the wide σ at which 1/ρ equals `share`."""
    gap = math.sqrt(1 - share ** (2 / d))
    return (1 + gap) ** -0.5, (1 - gap) ** -0.5


@function_exercise("d, share")
def widest_sigma(attempt: Attempt) -> str:
    for d, share in [(10, 0.5), (100, 0.1), (1, 0.2), (3, 0.9), (1000, 0.5)]:
        narrow, wide = _roots(d, share)
        suspects = {
            "this is the narrowest σ that will do. The equation has another root.": narrow,
            "this is the variance σ². Return the standard deviation.": wide**2,
            "this σ suits twice as many coordinates. Check the exponent in ρ.": (
                _roots(2 * d, share)[1]
            ),
            "this makes rejection accept that share. Weighting can afford more.": share ** (-1 / d),
            "this comes from the approximation for σ near 1. Solve the exact equation.": (
                1 + math.sqrt(-math.log(share) / (2 * d))
            ),
            "this sets Var w to 1/share. The effective sample size is n/ρ.": (
                _roots(d, share / (1 + share))[1]
            ),
        }
        found = attempt.number(d, share)
        require_result(attempt.last, found, wide, suspects, rel=0, atol=1e-4)
    return f"To keep half of the draws at d = 1,000, σ may be only {wide - 1:.1%} too large."


@function_exercise("d, n, rng")
def ball_volume_by_weights(attempt: Attempt) -> str:
    for d in (5, 20, 100):
        volume = math.pi ** (d / 2) / math.gamma(d / 2 + 1)
        inside = stats.chi2.cdf(d, d)
        suspects = {
            "This is the ball's share of the cube. The exercise asks for its volume.": (
                volume / 2**d
            ),
            "This is the share of the draws that hit: the weights are missing.": inside,
            "Do you average over the hits alone? Misses count too, as 0.": volume / inside,
            "The proposal's density has lost its constant, a power of 2π.": (
                volume / (2 * math.pi) ** (d / 2)
            ),
            "This is P(‖Z‖ ≤ 1). For a volume, no normal density belongs on top of the weight.": (
                stats.chi2.cdf(1, d)
            ),
            "This is the sum of the terms: divide by n.": _DRAWS * volume,
        }
        results = runs(attempt, 200, d, _DRAWS, RNG)
        require_mean(attempt.last, results, volume, suspects)
        advice = "Nearly all of the volume is just inside radius 1. Where is your proposal's shell?"
        require_variance(attempt.last, results, volume, _TARGET * volume**2 / _DRAWS, advice)
    variance = _DRAWS * (results / volume).var(ddof=1)
    return (
        f"At d = 100 the volume is {volume:.2e}, and your relative variance is about "
        f"{variance:.2g}. Darts in the cube have {2**d / volume:.0e}."
    )
