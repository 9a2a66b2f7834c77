"""Exercises of chapter 11."""

import math

import numpy as np
from scipy import special, stats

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

_OVERFLOW = "the weights overflowed: subtract the largest log-weight before you exponentiate."
_UNDERFLOW = (
    "the weights underflowed to 0: subtract the largest log-weight before you exponentiate."
)


@number_exercise
def draws_for_ess_1000(answer: float) -> str:
    rho = 9 / (0.5 * 5.5)
    suspects = {
        "ρ is defined by the normalised target. What is the constant C here?": 1000 * rho / 9,
        "The weight is squared in ρ, and so is the constant C.": 1000 * rho / 3,
        "That is what 1,000 draws are worth. How many would be worth 1,000?": 1000 / rho,
        "You have used the variance of the weights, which is ρ - 1.": 1000 * (rho - 1),
        "That is ρ, the number of draws that are worth one.": rho,
        "The proposal's density has lost its factor 1/2.": 500 * rho,
        "The mean of w² is taken under q, so one factor of q cancels.": 1000 * 36 / 5,
    }
    require_number(answer, 1000 * rho, suspects)
    return "ρ = 36/11, so each draw is worth about 0.3 of a draw from the target."


@function_exercise("values, log_weights")
def snis_estimate(attempt: Attempt) -> str:
    rng = np.random.default_rng(11)
    values = np.array([2.0, -1.0, 7.0, 4.0])
    logs = np.array([0.5, -1.25, 1.5, 0.0])
    for f, log_w in [(values, logs), (rng.normal(3, 2, 500), rng.normal(-2, 1.5, 500))]:
        w, lowered, share = np.exp(log_w), log_w - log_w.max(), special.softmax(log_w)
        by_n = "you are dividing by n. Divide by the sum of the weights, which cancels their scale."
        as_weights = "you are using the logs as weights. Exponentiate them first."
        no_divisor = "this is the numerator alone. Divide by the sum of the weights."
        mistakes = [
            (by_n, np.mean(w * f)),
            (by_n, np.mean(np.exp(lowered) * f)),
            (
                "normalised weights already sum to 1, so there is no dividing by n.",
                share @ f / len(f),
            ),
            (as_weights, log_w @ f / log_w.sum()),
            (as_weights, lowered @ f / lowered.sum()),
            (no_divisor, w @ f),
            (no_divisor, np.exp(lowered) @ f),
            ("this is the plain mean of the values: the weights play no part.", f.mean()),
            ("the weights are upside down. Check the sign.", special.softmax(-log_w) @ f),
        ]
        found = attempt.number(f, log_w, finite=False)
        if not math.isfinite(found):
            raise Wrong(
                f"{attempt.last} returned {found}. Values and log-weights may both be negative: "
                "do you take the log of either?"
            )
        for diagnosis, mistaken in mistakes:
            if matches(found, mistaken, 1e-7):
                raise Wrong(f"{attempt.last}: {diagnosis}")
        require_result(attempt.last, found, share @ f, {})

    # The formula is right by now, so a failure below is one of arithmetic.
    zero = "a log-weight of -inf is a weight of 0, and that draw should count for nothing."
    for log_w, diagnosis in [
        (logs + 1000, _OVERFLOW),
        (logs - 1000, _UNDERFLOW),
        (logs + 50_000, _OVERFLOW),
        (logs - 50_000, _UNDERFLOW),
        (np.array([-4000, 900, 901, -3]), f"{_OVERFLOW} No other shift is safe."),
        (np.array([-np.inf, 0.5, -np.inf, -1]), zero),
        (np.array([-2000, -np.inf, -2001, -2002]), zero),
        (np.array([-np.inf, -np.inf, 800, -np.inf]), zero),
    ]:
        found = attempt.number(values, log_w.astype(float), finite=False)
        exact = special.softmax(log_w) @ values
        if not matches(found, exact, 1e-7):
            raise Wrong(f"{attempt.last} gave {found:.8g} in place of {exact:.8g}: {diagnosis}")
    return "It holds with log-weights of ±50,000, and with weights of 0."


@function_exercise("low, high, rho, tolerance")
def snis_draws_needed(attempt: Attempt) -> str:
    for low, high, rho, tolerance in [
        (150.0, 200.0, 2.5, 0.7),
        (-0.3, 0.1, 1.3, 0.003),
        (0.0, 1.0, 7.0, 0.03),
    ]:
        half, scale = (high - low) / 2, 4 * rho / tolerance**2
        exact = scale * half**2
        suspects = {
            "the size of f is still unsquared. What are the units of a mean squared error?": (
                math.ceil(scale * half)
            ),
            "the tolerance is for the root of the MSE, so it must be squared.": (
                math.ceil(exact * tolerance)
            ),
            "that is enough, but fewer will do. Keep the step that centres f.": (
                math.ceil(scale * max(-low, high) ** 2)
            ),
            "a centred f reaches only half of its range on either side.": math.ceil(4 * exact),
            "ρ is already a second moment, and needs no square.": math.ceil(exact * rho),
            "round up: one draw fewer misses the tolerance.": math.floor(exact),
            "round up to a whole number of draws.": exact,
        }
        found = attempt.number(low, high, rho, tolerance)
        require_result(attempt.last, found, math.ceil(exact), suspects, rel=1e-12)
    return "The answer no longer depends on the units of f."


def _first_to_reach(values: Floats, shares: Floats, level: float) -> float:
    """The first value at which the running total of the shares reaches the level."""
    return float(values[np.argmax(np.cumsum(shares) >= level)])


@function_exercise("values, log_weights, level")
def snis_quantile(attempt: Attempt) -> str:
    rng = np.random.default_rng(11)
    values = rng.normal(0, 2, 200)
    logs = -((values - 1) ** 2) / 2 + rng.normal(0, 0.5, 200)
    order, shares = np.argsort(values), special.softmax(logs)
    ranked = values[order]
    for level in (0.5, 0.025, 0.3, 0.975):
        exact = _first_to_reach(ranked, shares[order], level)
        suspects = {
            "the running total must go through the values in increasing order.": (
                _first_to_reach(values, shares, level)
            ),
            "the values are sorted, but their weights stayed where they were.": (
                _first_to_reach(ranked, shares, level)
            ),
            "this is a quantile of the proposal: the weights play no part.": (
                np.quantile(values, level)
            ),
            "this is one value too early: the total there is still short of the level.": (
                ranked[ranked < exact][-1]
            ),
            "return one of the values itself, with no interpolation.": (
                np.interp(level, np.cumsum(shares[order]), ranked)
            ),
        }
        found = attempt.number(values, logs, level)
        require_result(attempt.last, found, exact, suspects)
    for offset, diagnosis in [(1000, _OVERFLOW), (-1000, _UNDERFLOW)]:
        try:
            survived = matches(attempt.number(values, logs + offset, level), exact)
        except Wrong:  # NaN weights surface as all sorts of errors
            survived = False
        if not survived:
            raise Wrong(f"It fails when the log-weights are near {offset}, where {diagnosis}")
    return "Levels 0.025 and 0.975 now give you a 95% posterior interval from weighted draws."


@function_exercise("flashes, n, rng")
def lighthouse_log_evidence(attempt: Attempt) -> str:
    n, rng = 200, np.random.default_rng(11)
    for position, count in [(-3.0, 40), (1.3, 350)]:
        flashes = position + rng.standard_cauchy(count)
        grid, step = np.linspace(position - 3, position + 3, 601, retstep=True)
        log_areas = stats.cauchy.logpdf(flashes, grid[:, None]).sum(axis=1) + math.log(step)
        exact = float(special.logsumexp(log_areas + stats.norm.logpdf(grid, 0, 2)))
        first = attempt.number(flashes, n, RNG, finite=False)
        if not math.isfinite(first):
            raise Wrong(
                f"{attempt.last} returned {first}. The likelihood underflows: add the logs of its "
                "factors, and take out the largest log-weight before you exponentiate."
            )
        if abs(first) < 10:
            raise Wrong(
                f"{attempt.last} returned {first:.3g}, and the answer is near {exact:.0f}. Return "
                "the log of the evidence, and add back whatever you took out of the log-weights."
            )
        results = runs(attempt, 200, flashes, n, RNG)
        advice = (
            "Centre the proposal on the posterior, make it a little wider, and use all n draws."
        )
        require_variance(attempt.last, results, exact, 2 / n, advice)
        suspects = {
            "This is the log of the sum of the weights: the evidence is their mean.": (
                exact + math.log(n)
            ),
            "The prior is missing from the weight. It cancels only when it is the proposal.": (
                float(special.logsumexp(log_areas))
            ),
            "The likelihood has lost its factors 1/π. Constants count in the evidence.": (
                exact + count * math.log(math.pi)
            ),
        }
        # The log of an unbiased estimate is low by about half of its variance.
        require_mean(attempt.last, results, exact, suspects, slack=2 / n)
    return f"With {count} flashes your standard deviation is about {results.std():.1g}."
