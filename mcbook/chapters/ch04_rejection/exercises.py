"""Exercises of chapter 4."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize, stats

from mcbook.exercises import _pictures
from mcbook.exercises._kit import (
    RNG,
    Attempt,
    Wrong,
    fits,
    function_exercise,
    number_exercise,
    plausible_count,
    require_independent,
    require_number,
    require_sample,
)
from mcbook.guards.arguments import Floats
from mcbook.guards.trials import is_trial

_DRAWS = 200_000
_BUDGET = 1.25  # evaluations of the density per draw
_BETA = stats.beta(2, 2)
_EDGES = np.linspace(0, 1, 1001)
_X = (_EDGES[:-1] + _EDGES[1:]) / 2
_P = 6 * _X * (1 - _X)
_CUT_OFF = "the top of the density is cut off: M is too small."
_SIGMAS = (0.0625, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.7, 1)


def _cdf(density: Floats) -> Callable[[Any], Any]:
    """The CDF of a density that is known up to a constant at the points _X."""
    area = np.r_[0, np.cumsum(density)]
    return lambda x: np.interp(x, _EDGES, area / area[-1])


def _q(sigma: float) -> Floats:
    """The proposal N(0.5, σ²) at the points _X. An infinite σ stands for the box."""
    return np.ones_like(_X) if math.isinf(sigma) else stats.norm.pdf(_X, 0.5, sigma)


def _draws(attempt: Attempt, *arguments: Any) -> Floats:
    """The result as a flat array, of whatever length."""
    result = attempt(*arguments)
    try:
        length = len(result)
    except TypeError:
        length = 1
    return attempt.shaped(result, (length,))


def _exactly(attempt: Attempt, n: int, *before: Any) -> Floats:
    x = _draws(attempt, *before, n, RNG)
    if len(x) < n:
        raise Wrong(
            f"{attempt.last} returned {len(x):,} draws, fewer than n. Some proposals are "
            "rejected, so no fixed number of them is sure to do: go on until n are accepted."
        )
    if len(x) > n:
        raise Wrong(f"{attempt.last} returned {len(x):,} draws, more than n. Keep the first n.")
    return x


def _require_rejected_dropped(call: str, x: Floats) -> None:
    """The ways in which a rejected proposal leaves a trace in a sample from Beta(2, 2)."""
    outside = np.count_nonzero((x < 0) | (x > 1))
    if np.mean(x == 0) > 0.01:
        fault = "Many draws are exactly 0. Drop a rejected proposal, and leave no 0 in its place."
    elif np.mean(x[1:] == x[:-1]) > 0.01:
        fault = (
            "Many draws repeat the last value. After a rejection, record nothing and propose again."
        )
    elif outside:
        fault = (
            f"{outside:,} draws lie outside [0, 1], where the target is 0. Are you keeping the "
            "rejected proposals?"
        )
    elif fits(x, stats.uniform.cdf):
        fault = (
            "The draws are uniform, so every proposal is kept. Either you are keeping the "
            f"rejected ones too, or all of {_CUT_OFF}"
        )
    elif np.mean(np.abs(x - 0.5) < 0.25) < 0.49:
        fault = (
            "The draws are thinnest where the target is highest. Are you keeping the rejected "
            "points, those above the curve?"
        )
    else:
        return
    raise Wrong(f"{call} has the wrong distribution. {fault}", _pictures.sample(x, _BETA, "x"))


def _low_envelope(x: Floats) -> tuple[str, Callable[[Any], Any]]:
    """The diagnosis and the CDF of the min(p, M q) that explains the draws best."""
    counts = np.histogram(x, _EDGES)[0]
    candidates = []
    for sigma in (math.inf, *_SIGMAS):
        q = _q(sigma)
        heights = np.linspace(0, min((_P / q).max(), 3), 151)[1:-1]
        shapes = np.minimum(_P, heights[:, None] * q)
        likelihood = np.log(shapes / shapes.sum(axis=1, keepdims=True)) @ counts
        candidates.append((likelihood.max(), sigma, heights[likelihood.argmax()]))
    _, sigma, M = max(candidates)
    words = f"It looks as if {_CUT_OFF} M q must reach p at every x."
    if (sigma == 0.5 and M < 1.5) or sigma == 0.0625:
        words += (
            f" The proposal seems to have a standard deviation near {sigma:.2g}. Has a variance "
            "been mixed up with a standard deviation? NumPy and SciPy take the deviation."
        )
    elif M * _q(sigma).max() > 1.5:
        words += " Under a narrow normal, the cut falls on the two shoulders."

    def misfit(logs: Floats) -> float:
        shape = np.minimum(_P, math.exp(logs[1]) * _q(math.exp(logs[0]))) + 1e-300
        return -float(np.log(shape / shape.sum()) @ counts)

    if math.isfinite(sigma):  # the true σ may lie between those tried
        sigma, M = np.exp(optimize.fmin(misfit, np.log([sigma, M]), maxfun=200, disp=False))
    return words, _cdf(np.minimum(_P, M * _q(sigma)))


def _require_full_height(attempt: Attempt, x: Floats) -> None:
    """A shallow cut escapes the general tests, but shows in a count of the draws that it thins."""
    for near, far in [(0, 0.08), (0.3, 0.4)]:  # the peak, then the shoulders
        chance = 2 * (_BETA.cdf(0.5 + far) - _BETA.cdf(0.5 + near))

        def count(draws: Floats, near: float = near, far: float = far) -> int:
            return int(np.count_nonzero((near <= abs(draws - 0.5)) & (abs(draws - 0.5) < far)))

        # Only a suspicious count pays for more draws, and the verdict rests on those alone.
        if stats.binom.cdf(count(x), len(x), chance) < 0.01:
            more = np.concatenate([_exactly(attempt, _DRAWS) for _ in range(5)])
            found = count(more)
            if found < chance * len(more) and not plausible_count(found, len(more), chance):
                raise Wrong(
                    f"{attempt.last} has slightly too few draws on the "
                    f"{'shoulders' if near else 'peak'}. It looks as if {_CUT_OFF}",
                    _pictures.sample(more, _BETA, "x"),
                )


@number_exercise
def half_normal_acceptance(answer: float) -> str:
    C, M = math.sqrt(math.pi / 2), math.sqrt(math.e)
    suspects = {
        "That is 1/M, the rate for a normalised target. What is the area under this one?": 1 / M,
        "That is M. The rate is a ratio of two areas.": M,
        "That is the mean number of tries. The rate is its reciprocal.": M / C,
        "A rate cannot exceed 1. The ratio of target to proposal is not largest at x = 0.": C,
        "A rate cannot exceed 1. The target lives on x ≥ 0 alone.": 2 * C / M,
    }
    require_number(answer, C / M, suspects)
    return "Give each draw a random sign, and you have a normal sampler that needs 1.32 tries."


@function_exercise("n, rng")
def beta22_rejection(attempt: Attempt) -> str:
    x = _exactly(attempt, _DRAWS)
    _require_rejected_dropped(attempt.last, x)
    suspects = {}
    if not fits(x, _BETA.cdf):
        words, cdf = _low_envelope(x)
        suspects = {
            words: cdf,
            "One uniform number seems to serve as both position and height. Draw two.": (
                stats.uniform(0, 0.75).cdf
            ),
            "The test has left out q. The height must be uniform up to M q(x).": _cdf(
                _P * _q(0.25)
            ),
        }
        for drawn, evaluated in [(0.5, 0.25), (0.25, 0.5)]:
            suspects[
                f"The proposals have standard deviation {drawn}, and q in the test has "
                f"{evaluated}. Has a variance been mixed up with a standard deviation?"
            ] = _cdf(_q(drawn) * np.minimum(1, _P / (1.3 * _q(evaluated))))
    require_sample(attempt.last, x, _BETA, suspects)
    _require_full_height(attempt, x)
    for n in [1000, 37, *[1, 2, 3] * 20]:  # a fixed surplus of proposals runs short at small n
        _exactly(attempt, n)
    return "Exactly n independent draws, with the whole arch of the density in place."


@function_exercise("variance, M, n, rng")
def beta22_survivors(attempt: Attempt) -> str:
    for variance, M in [(1 / 12, 1.2), (0.04, 2.1), (0.25, 1.9)]:
        x = _draws(attempt, variance, M, _DRAWS, RNG)
        if len(x) < 1000:
            raise Wrong(f"{attempt.last} kept only {len(x):,} proposals. About n / M should pass.")
        _require_rejected_dropped(attempt.last, x)
        right, wrong = _q(math.sqrt(variance)), _q(variance)
        narrow = "The proposal is too narrow for this M. Do NumPy and SciPy take a variance?"
        suspects = {
            words: _cdf(drawn * np.minimum(1, _P / (M * evaluated)))
            for words, drawn, evaluated in [
                (narrow, wrong, wrong),
                ("The draws are mended, but q in the test is still the old one.", right, wrong),
                ("q in the test is mended, but the draws are still the old ones.", wrong, right),
            ]
        }
        require_sample(attempt.last, x, _BETA, suspects)
        if not plausible_count(len(x), _DRAWS, 1 / M):
            raise Wrong(
                f"{attempt.last} returned {len(x):,} draws, where about {_DRAWS / M:,.0f} should "
                "survive. Make exactly n proposals, and use the M that is given."
            )
    return "The draws, the test and M now all belong to the same proposal."


class _Counted:
    """A density on [0, 1] that counts the points at which it is evaluated."""

    __name__ = "density"

    def __init__(self, formula: Callable[[Any], Any]) -> None:
        self.formula, self.points = formula, 0

    def __call__(self, x: Any) -> Any:
        self.points += 0 if is_trial() else np.size(x)
        return self.formula(np.asarray(x, dtype=float))


@function_exercise("density, n, rng")
def staircase_rejection(attempt: Attempt) -> str:
    cases = [
        ("7 exp(-5x)", lambda x: 7 * np.exp(-5 * x), stats.truncexpon(5, scale=1 / 5)),
        ("(1 - x)⁴⁰ / 50", lambda x: (1 - x) ** 40 / 50, stats.beta(1, 41)),
        (
            "1 / (x + 1/128)",
            lambda x: 1 / (x + 2**-7),
            stats.loguniform(2**-7, 1 + 2**-7, -(2**-7)),
        ),
    ]
    _exactly(attempt, 100, _Counted(cases[0][1]))  # the first call runs twice, so is not counted
    worst = 0.0
    for name, formula, dist in cases:
        density = _Counted(formula)
        x = _exactly(attempt, _DRAWS, density)
        call = f"{attempt.last}, for the density {name},"
        if x.min() < 0 or x.max() > 1 or not fits(x, dist.cdf):
            raise Wrong(
                f"{call} has the wrong distribution. Does your envelope cover the density all the "
                "way across, and is each proposal tested against the density at its own x?",
                _pictures.sample(x, dist, "x"),
            )
        require_independent(call, dist.cdf(x))
        cost = density.points / _DRAWS
        if cost > _BUDGET:
            raise Wrong(
                f"{call} has the right distribution, but took {cost:.3g} evaluations per draw, "
                f"over the budget of {_BUDGET}. Fit the envelope more closely, and propose no "
                "more than you still need."
            )
        worst = max(worst, cost)
    return f"Your dearest case took {worst:.2f} evaluations per draw. One box can need 41."
