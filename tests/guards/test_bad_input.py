"""Each kind of awkward input, put to every function that it can reach."""

import math
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import mcbook as mc

P, Q, PLANE = stats.norm(), stats.norm(0, 2), stats.multivariate_normal([0, 0])

AVERAGES = {
    "monte_carlo": lambda f, n: mc.monte_carlo(f, P, n, rng=1),
    "antithetic": lambda f, n: mc.antithetic(f, P, n, rng=1),
    "stratified": lambda f, n: mc.stratified(f, P, n, rng=1),
    "importance": lambda f, n: mc.importance(f, P, Q, n, rng=1),
    "snis": lambda f, n: mc.snis(f, P, Q, n, rng=1),
}
ESTIMATORS = {
    **{name: lambda n, run=run: run(np.sin, n).n for name, run in AVERAGES.items()},
    "quasi_monte_carlo": lambda n: (
        mc.quasi_monte_carlo(np.sin, 1, n, scrambles=10, method="latin_hypercube").n
    ),
    "metropolis": lambda n: len(mc.metropolis(P, 0, n).samples),
    "normal_tail": lambda n: mc.normal_tail(3, n, rng=1).n,
}
TAKE_N = {
    **ESTIMATORS,
    "inversion": lambda n: len(mc.inversion(np.sqrt, n, rng=1)),
    "box_muller": lambda n: len(mc.box_muller(n, rng=1)),
    "Mixture": lambda n: len(mc.Mixture([P], [1]).rvs(n, 1)),
    "adapt": lambda n: len(mc.adapt(P, 0, n, n=2, rng=1).ess),
    "categorical": lambda n: len(mc.categorical([1], n, rng=1)),
    "rejection": lambda n: len(mc.rejection(P, Q, n, rng=1).samples),
    "states": lambda n: len(mc.LCG(5, 1, 16).states(n)),
    "random": lambda n: len(mc.LCG(5, 1, 16).random(n)),
    "replicate": lambda n: len(mc.replicate(lambda rng: 1, n)),
}


@pytest.mark.parametrize("name", TAKE_N)
def test_sample_sizes(name):
    assert TAKE_N[name](1e3) == TAKE_N[name](np.int16(1000)) == 1000
    for n, cause in [
        (2.5, "whole"),
        (0, "at least"),
        (-3, "at least"),
        (1e12, "limit"),
        (np.nan, "whole"),
    ]:
        with pytest.raises(ValueError, match=cause):
            TAKE_N[name](n)
    for n in ("10", True, [10]):
        with pytest.raises(TypeError, match="whole number"):
            TAKE_N[name](n)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_one_draw_has_no_error_bar(name):
    with pytest.raises(ValueError, match="error bar needs two"):
        ESTIMATORS[name](1)


def test_the_limit_counts_coordinates():
    with pytest.raises(ValueError, match="limit"):
        mc.monte_carlo(np.sin, PLANE, 10**8)


def doubled_in_place(x):
    x *= 2
    return x


@pytest.mark.parametrize("name", AVERAGES)
@pytest.mark.parametrize(
    ("f", "same"),
    [
        (math.exp, np.exp),
        (lambda x: 1 if x > 1 else 0, lambda x: 1.0 * (x > 1)),
        (lambda x: x > 1, lambda x: 1.0 * (x > 1)),
        (lambda x: max(x, 0), lambda x: np.maximum(x, 0)),
        (lambda x: list(x), lambda x: x),
        (lambda x: x[:, None], lambda x: x),
        (lambda x: 2, lambda x: np.full(len(x), 2.0)),
        (doubled_in_place, lambda x: 2 * x),
    ],
)
def test_ways_of_writing_f(name, f, same):
    assert AVERAGES[name](f, 500).value == pytest.approx(AVERAGES[name](same, 500).value)


@pytest.mark.parametrize("name", AVERAGES)
@pytest.mark.parametrize(
    ("f", "cause"),
    [
        (np.sum, r"returned shape \(\)"),
        (lambda x: np.outer(x, x), r"returned shape \((25, 25|50, 50)\)"),
        (lambda x: None, "return statement"),
        (np.log, "NaN or infinite"),
        (lambda x: 1j * x, "real numbers"),
        (3.0, "must be a function"),
    ],
)
def test_broken_functions(name, f, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        AVERAGES[name](f, 50)


@pytest.mark.parametrize("n", [2, 50])
def test_rows_are_not_taken_for_columns(n):
    ways = (lambda x: x[0] + x[1], lambda x: x.sum(axis=1))
    assert len({mc.monte_carlo(f, PLANE, n, rng=1).value for f in ways}) == 1


@pytest.mark.parametrize("values", [[1, 0, 1, 1], [True, False, True, True], [[1], [0], [1], [1]]])
def test_ways_of_writing_values(values):
    assert mc.estimate(values).value == 0.75
    assert mc.control_variates(values, [1, 0, 1, 1], 0.5).value == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ([], "empty"),
        ([1], "two independent values"),
        ([1, np.inf], "index 1"),
        (np.ones((3, 2)), r"\(3, 2\)"),
        (["1", "2"], "real numbers"),
        ([1, None], "real numbers"),
        ([[1], [2, 3]], "regular shape"),
        (np.ma.masked_less([1, 2, 3], 2), "masked"),
    ],
)
def test_broken_values(values, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        mc.estimate(values)


def test_controls_of_the_wrong_shape():
    u = np.linspace(0, 1, 10)
    with pytest.raises(ValueError, match="column_stack"):
        mc.control_variates(u, [u, u], [0.5, 0.5])
    with pytest.raises(ValueError, match="one entry for each control"):
        mc.control_variates(u, np.column_stack([u, u]), 0.5)


def test_a_level_in_percent():
    with pytest.raises(ValueError, match=r"0\.95"):
        mc.estimate([1, 2, 3]).interval(level=95)


@pytest.mark.parametrize(
    ("target", "proposal", "cause"),
    [
        (P.pdf, Q, r"Density\(pdf=\.\.\.\).*Density\(logpdf=\.\.\.\)"),
        (P, mc.Density(pdf=P.pdf), "drawn from"),
        (stats.gamma, Q, "Give it parameters"),
        (stats.Normal, Q, "Give it parameters"),
        (stats.multivariate_normal, Q, "Give it parameters"),
        (P, stats.norm(0, -1), "invalid parameters"),
        (stats.norm(np.eye(2)), Q, "must be flat"),
        (PLANE, Q, "dimension"),
        (stats.poisson(3), Q, "discrete"),
        (mc.Density(pdf=lambda x: 1 - x**2), Q, "negative"),
        (mc.Density(logpdf=lambda x: np.log(x) - x**2), Q, "NaN"),
        ([1, 2], Q, "SciPy distribution"),
    ],
)
def test_broken_distributions(target, proposal, cause):
    for run in (
        lambda: mc.rejection(target, proposal, 100, rng=1),
        lambda: mc.importance(np.sin, target, proposal, 100, rng=1),
        lambda: mc.snis(np.sin, target, proposal, 100, rng=1),
    ):
        with pytest.raises((TypeError, ValueError), match=cause):
            run()


@pytest.mark.parametrize(
    ("unnamed", "named"), [([abs], {}), ([], {}), ([], {"pdf": abs, "logpdf": abs})]
)
def test_a_density_must_say_which_it_is(unnamed, named):
    with pytest.raises(TypeError, match="by name"):
        mc.Density(*unnamed, **named)


@pytest.mark.parametrize(
    ("x0", "options", "cause"),
    [
        (3, {"method": "tilted"}, "method must be"),
        (3, {"method": "crude", "t": 3}, "t belongs"),
        (-1, {"method": "shifted_exponential"}, "positive rate"),
        (np.nan, {}, "x0 must be finite"),
        (1e200, {}, "within"),
    ],
)
def test_bad_tail_requests(x0, options, cause):
    with pytest.raises(ValueError, match=cause):
        mc.normal_tail(x0, 100, **options)


def test_the_mathematics_loads_no_plotting_or_widgets():
    code = "import sys, mcbook; print({'matplotlib', 'ipywidgets', 'sympy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
