"""Exercises of chapter 13."""

import math
from collections.abc import Callable

import numpy as np
from scipy import integrate, special, stats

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


@number_exercise
def rho_after_five_steps(answer: float) -> str:
    m = 2 * 0.8**5
    suspects = {
        "That is the distance from the target's mean. What is ρ there?": m,
        "That is the proposal's mean. What is ρ there?": 1 + m,
        "That is log ρ. Exponentiate it.": m**2,
        "The gradient has lost a factor of 2.": math.exp((2 * 0.9**5) ** 2),
        "The exponent of ρ has no factor of 1/2.": math.exp(m**2 / 2),
        "That is after four steps.": math.exp((m / 0.8) ** 2),
        "The target's mean is 1, and ρ depends on the distance from it.": math.exp(
            (3 * 0.8**5) ** 2
        ),
    }
    require_number(answer, math.exp(m**2), suspects)
    return "Five steps have raised the effective share of the draws from 2% to 65%."


@function_exercise("x, log_w, m, scale")
def log_rho_gradient(attempt: Attempt) -> str:
    rng = np.random.default_rng(13)
    for d, scale, shift in [(2, 1.0, 0), (3, 2.0, 0), (5, 0.7, -1000), (2, 1.5, 1000)]:
        m = rng.normal(size=d)
        x, log_w = rng.normal(m, scale, (40, d)), rng.normal(size=40)
        exact = special.softmax(2 * log_w) @ (m - x) / scale**2
        suspects = {
            "this points downhill. The gradient points uphill, and a step subtracts it.": -exact,
            "the weights are not squared.": special.softmax(log_w) @ (m - x) / scale**2,
            "the scale is missing. Differentiate log q with respect to m.": exact * scale**2,
            "the power of the scale is wrong. Differentiate log q again.": exact * scale,
            "this is the gradient of ρ. For log ρ, divide by the estimate of ρ.": (
                exact * np.mean(np.exp(2 * log_w))
            ),
            "normalise after squaring: the squared weights must sum to 1.": (
                special.softmax(log_w) ** 2 @ (m - x) / scale**2
            ),
        }
        found = attempt.array(d, x, log_w + shift, m, scale)
        require_result(attempt.last, found, exact, suspects)
    return "See it walk: mc.explore.proposal_walk(gradient=log_rho_gradient)."


@function_exercise("x0, start, n, rng")
def refitted_tail(attempt: Attempt) -> str:
    n, target = 4000, 15
    for x0, start in [(4.0, 2.0), (3.0, 1.0), (6.0, 4.0)]:
        P, results = stats.norm.sf(x0), runs(attempt, 200, x0, start, n, RNG)
        m = stats.norm.pdf(x0) / P
        # The mean when draws about `start` are weighted as if they had been made about m.
        stale = math.exp(m * (m - start)) * stats.norm.sf(x0 - start + m)
        suspects = {
            "The weights belong to a proposal that did not make these draws.": stale,
            "It is twice too large. Do you average over the hits alone?": 2 * P,
            "It is half the answer. Do you divide by more draws than you add up?": P / 2,
        }
        require_mean(attempt.last, results, P, suspects)
        advice = "The pilot draws seldom hit. Let the refitted proposal make draws of its own."
        require_variance(attempt.last, results, P, target * P**2 / n, advice)
    return "The proposal is now fixed before the draws that it weighs are made."


def _route(name: str, angle: float, distance: float, slope: float) -> Callable[[Floats], Floats]:
    """A score that reaches 0 on a straight line, at this distance from the origin."""

    def score(z: Floats) -> Floats:
        return slope * (np.asarray(z) @ [math.cos(angle), math.sin(angle)] - distance)

    score.__name__ = name
    return score


def _both(a: float, b: float, angle: float) -> float:
    """P(U > a and V > b), for standard normals with correlation cos(angle)."""

    def density(u: float) -> float:
        given_u = special.ndtr((u * math.cos(angle) - b) / math.sin(angle))
        return given_u * math.exp(-u * u / 2) / math.sqrt(2 * math.pi)

    return integrate.quad(density, a, a + 8, epsabs=0)[0]


@function_exercise("first, second, n, rng")
def either_failure(attempt: Attempt) -> str:
    n, target = 2000, 20
    for heading, angle, a, b in [(0.5, 2.4, 4.2, 4.0), (4.0, 0.25, 3.8, 3.9)]:
        first, second = _route("first", heading, a, 1), _route("second", heading + angle, b, 5)
        alone = stats.norm.sf([a, b])
        P = alone.sum() - _both(a, b, angle)
        results = runs(attempt, 200, first, second, n, RNG)
        suspects = {
            "This is the first way alone: no draws reach the second.": alone[0],
            "This is the second way alone: no draws reach the first.": alone[1],
            "Points where both scores reach 0 are counted twice.": alone.sum(),
            "It is half the answer. A mixture's density includes the shares of its parts.": P / 2,
        }
        require_mean(attempt.last, results, P, suspects)
        advice = "Give each way to fail a proposal of its own, and a fair share of the draws."
        require_variance(attempt.last, results, P, target * P**2 / n, advice)
    return "Both ways to fail are covered, whether they lie apart or overlap."
