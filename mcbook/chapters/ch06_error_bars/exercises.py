"""Exercises of chapter 6."""

import math
from collections.abc import Callable

import numpy as np
from scipy import stats

from mcbook.exercises._kit import (
    RNG,
    Attempt,
    Wrong,
    function_exercise,
    number_exercise,
    plausible_count,
    require_number,
    require_result,
)
from mcbook.guards.arguments import Floats

_RUNS = 800  # of each problem, in a round
_MOST_ROUNDS = 8
_MISS_RATE = 0.06
_BUDGET = 2  # times the draws that a known σ would take


@number_exercise
def guaranteed_draws(answer: float) -> str:
    variance, alpha, epsilon = 0.25, 0.01, 0.02
    suspects = {
        "That is the CLT's plan, which is an approximation and guarantees nothing.": (
            stats.norm.isf(alpha / 2) ** 2 * variance / epsilon**2
        ),
        "That uses σ where the inequality has σ².": 0.5 / (alpha * epsilon**2),
        "That is safe, but an indicator's variance never reaches 1.": 1 / (alpha * epsilon**2),
        "The tolerance has to be squared.": variance / (alpha * epsilon),
        "α is the chance of a miss, 1 minus the level.": variance / (0.99 * epsilon**2),
    }
    require_number(answer, variance / (alpha * epsilon**2), suspects)
    return "The CLT would ask for 4,147, so this guarantee costs 15 times the draws."


@number_exercise
def clean_runs_needed(answer: float) -> str:
    limit = 1e-4
    suspects = {
        "That is the one-sided bound, with all 5% at the top. The interval puts α/2 there.": (
            math.log(0.05) / math.log1p(-limit)
        ),
        "At the limit, that many runs would all be clean 37% of the time.": 1 / limit,
        "That comes from the CLT, which cannot be used with no hits.": 1.96**2 / limit,
    }
    require_number(answer, math.log(0.025) / math.log1p(-limit), suspects)
    return "Each further factor of ten in the limit takes ten times the runs."


@function_exercise("values, level")
def mean_interval(attempt: Attempt) -> str:
    rng = np.random.default_rng(6)
    for n, scale, level in [(40, 12.0, 0.95), (8, 0.05, 0.9), (500, 3.0, 0.99)]:
        values = rng.exponential(scale, n)
        s = values.std(ddof=1)
        z, one_sided = stats.norm.ppf([(1 + level) / 2, level])
        units = "The half-width must have the units of the values, and a variance has their square."
        reaches = {
            units: z * s**2,
            f"{units} There is a second mistake too.": one_sided * s**2,
            "The units are right. But your z leaves α in each tail, 2α in all.": one_sided * s,
            "The sample variance divides by n - 1: use ddof=1.": z * values.std(),
            "That is the spread of one value. Their mean varies less.": z * s * math.sqrt(n),
            "The standard error falls like 1/√n, and yours like 1/n.": z * s / math.sqrt(n),
            "z has to follow the level.": 1.96 * s,
            "Student's t is a sound choice, but this exercise asks for the normal z.": (
                stats.t.ppf((1 + level) / 2, n - 1) * s
            ),
            "The lower end comes first.": -z * s,
        }
        sides = np.array([-1, 1]) / math.sqrt(n)
        suspects = {words: values.mean() + reach * sides for words, reach in reaches.items()}
        found = attempt.array(2, values, level)
        exact = values.mean() + z * s * sides
        require_result(attempt.last, found, exact, suspects, rel=0, atol=1e-4 * s / math.sqrt(n))
    return "See it at work with mc.explore.hundred_intervals(interval=mean_interval)."


@function_exercise("counts, means, stderrs")
def pooled_stderr(attempt: Attempt) -> str:
    rng = np.random.default_rng(6)
    for sizes in [(5, 12, 30), (10, 10), (200, 3, 40, 7)]:
        batches = [rng.exponential(10, size) for size in sizes]
        counts, n = np.array(sizes), sum(sizes)
        means = np.array([batch.mean() for batch in batches])
        stderrs = np.array([stats.sem(batch) for batch in batches])
        within = np.sum(counts * (counts - 1) * stderrs**2)
        exact = stats.sem(np.concatenate(batches))
        between = (
            "That counts only the spread within each batch. The batch means differ from the "
            "overall mean too."
        )
        suspects = {
            "More draws must shrink the error, and an average of errors does not.": stderrs.mean(),
            between: math.sqrt(within / (n * (n - 1))),
            "That is a fair error bar, but it is not the one that all the values would give: "
            "it ignores how far apart the batch means lie.": np.hypot.reduce(counts * stderrs) / n,
            "A larger batch has to count for more in the overall mean.": math.sqrt(
                (within + np.sum(counts * (means - means.mean()) ** 2)) / (n * (n - 1))
            ),
            "That is the variance of the mean. Take its square root.": exact**2,
            "That is s, the spread of one value.": exact * math.sqrt(n),
            "The sample variance divides by n - 1.": exact * math.sqrt((n - 1) / n),
        }
        found = attempt.number(counts, means, stderrs)
        require_result(attempt.last, found, exact, suspects)
    return "Three numbers a batch are enough, so a long run need never store its draws."


_Sampler = Callable[[int, np.random.Generator], Floats]
_PROBLEMS: list[tuple[_Sampler, float, float, float]] = [  # sampler, mean, σ, tolerance
    (lambda n, rng: rng.exponential(7.0, n), 7.0, 7.0, 0.25),
    (lambda n, rng: rng.uniform(2.0, 2.3, n), 2.15, 0.3 / math.sqrt(12), 0.002),
    (
        lambda n, rng: np.where(rng.random(n) < 0.05, 40.0, 0.0),
        2.0,
        40 * math.sqrt(0.05 * 0.95),
        0.25,
    ),
]


def _metered_runs(
    attempt: Attempt, sampler: _Sampler, tolerance: float, budget: float
) -> tuple[Floats, Floats]:
    """The results of many calls, and the number of terms that each drew."""
    used: list[int] = []

    def draw(n: int, rng: np.random.Generator) -> Floats:
        used[-1] += n
        if used[-1] > 100 * budget:  # before a wild plan fills the memory
            raise ValueError(f"{used[-1]:,.0f} draws are far over the budget of {budget:,.0f}.")
        return sampler(n, rng)

    results = []
    for _ in range(_RUNS + 1):
        used.append(0)
        results.append(attempt.number(draw, tolerance, RNG))
    # The first call may have been made twice, to see that it follows rng.
    return np.array(results[1:]), np.array(used[1:], dtype=float)


def _count_misses(
    attempt: Attempt, sampler: _Sampler, mean: float, sigma: float, tolerance: float
) -> tuple[int, float]:
    """The misses in a round that keeps to its budget, and its draws as a share of the ideal."""
    ideal = (1.96 * sigma / tolerance) ** 2
    results, used = _metered_runs(attempt, sampler, tolerance, _BUDGET * ideal)
    if used.mean() - 7 * used.std() / math.sqrt(_RUNS) > _BUDGET * ideal:
        raise Wrong(
            f"{attempt.last} is over budget: it averages {used.mean():,.0f} draws, and may "
            f"have {_BUDGET * ideal:,.0f}. Let the spread of the terms and the CLT set n."
        )
    return int(np.count_nonzero(abs(results - mean) > tolerance)), float(used.mean() / ideal)


def _miss_rate(attempt: Attempt, problem: tuple[_Sampler, float, float, float]) -> float:
    """The measured rate. Rounds are added for as long as it is above the one allowed."""
    misses = 0
    for trials in range(_RUNS, _RUNS * _MOST_ROUNDS + 1, _RUNS):
        missed, effort = _count_misses(attempt, *problem)
        misses += missed
        if misses <= _MISS_RATE * trials:
            break
        if not plausible_count(misses, trials, _MISS_RATE):
            if effort < 0.9:
                advice = "It draws too few terms. Check z, and what is squared, in your plan."
            else:
                advice = (
                    "Is the main run too short (check z), the pilot too small to judge σ, or the "
                    "estimate biased?"
                )
            raise Wrong(
                f"{attempt.last} missed by more than the tolerance in {misses / trials:.1%} of "
                f"{trials:,} runs, and {_MISS_RATE:.0%} is allowed. {advice}"
            )
    return misses / trials


@function_exercise("draw, tolerance, rng")
def mean_to_tolerance(attempt: Attempt) -> str:
    worst = max(_miss_rate(attempt, problem) for problem in _PROBLEMS)
    report = f"In your hardest problem you were within the tolerance in {1 - worst:.1%} of runs."
    if round(worst, 3) > _MISS_RATE:
        report += f" That is short of {1 - _MISS_RATE:.0%}, but near enough to be chance."
    return report
