"""Where integers wrap round, floats run out of range or digits, and SciPy surprises."""

import math

import numpy as np
import pytest
from scipy import stats

import mcbook as mc

P, PLANE = stats.norm(), stats.multivariate_normal([0, 0])
U = np.random.default_rng(1).random(2000)
NEEDLE = stats.norm(1e9, 1e-9)


def huge(x):
    return np.where(x > 0.5, 1.7e308, -1.7e308)


def offset_normal(constant):
    return mc.Density(logpdf=lambda x: constant - x**2 / 2)


@pytest.mark.parametrize("run", [mc.monte_carlo, mc.antithetic, mc.stratified])
@pytest.mark.parametrize(
    ("f", "dist"),
    [
        (lambda k: 2**k, stats.binom(100, 0.9)),
        (lambda k: 1e30 / k**4, stats.poisson(1e6)),
        (lambda k: k**3 % 7, stats.poisson(1e6)),
        (lambda k: np.arange(4.0)[k], stats.Binomial(n=3, p=0.5)),
    ],
)
def test_whole_draws_act_as_python_integers(run, f, dist):
    exact = run(lambda k: float(f(int(k))), dist, 100, rng=1)
    assert run(f, dist, 100, rng=1).value == pytest.approx(exact.value)


def test_a_random_f_keeps_its_first_values():
    rng, counts = np.random.default_rng(2), stats.randint(3, 4)
    e = mc.monte_carlo(rng.gamma, counts, 50, rng=1)
    assert e.value == pytest.approx(np.random.default_rng(2).gamma(np.full(50, 3)).mean())


@pytest.mark.parametrize(
    ("run", "cause"),
    [
        (lambda: mc.antithetic(huge, P, 100, rng=1), "beyond"),
        (lambda: mc.snis(huge, P, stats.norm(0, 2), 100, rng=1), "beyond"),
        (lambda: mc.quasi_monte_carlo(huge, 1, 64, rng=1), "beyond"),
        (lambda: mc.stratified(abs, P, 100, allocation=[1e308] * 10), "beyond"),
        (lambda: mc.chain_ess(huge(U)), "beyond"),
        (lambda: mc.control_variates(1e200 * U, 1e-200 * U, 0), "beyond"),
        (lambda: mc.draws_needed(1e308, 1e307), "within"),
        (lambda: mc.half_width(1, 10**400), "within"),
        (lambda: mc.half_width(1e-200, 9, method="bikelis", third_moment=1, A=1), "within"),
        (lambda: mc.adapt(PLANE, [1, 1], 2, scale=1e-200), "square"),
        (lambda: mc.metropolis(P, 0, 10, step=1e200, gradient=np.negative), "square"),
        (lambda: mc.normal_tail(1e-200, 10, method="shifted_exponential"), "square"),
        (lambda: mc.LCG(np.float32(1103515245), 1, 2**31), "exact"),
        (lambda: mc.importance(np.sign, NEEDLE, stats.norm(1e9, 2e-9), 100, rng=1), "too narrow"),
        (lambda: mc.stratified(np.sign, NEEDLE, 100, rng=1), "too narrow"),
        (lambda: mc.snis(abs, offset_normal(-1e20), stats.norm(0, 2), 100, rng=1), "constant"),
        (lambda: mc.metropolis(offset_normal(1e20), 0, 100, rng=1), "constant"),
        (lambda: mc.monte_carlo(abs, stats.poisson(3, loc=0.5), 100), "not whole"),
        (lambda: mc.monte_carlo(abs, stats.multivariate_normal([np.nan, 0]), 100), "draws NaN"),
        (lambda: mc.metropolis(stats.rv_discrete(values=([0, 0.5], [0.5] * 2)), 0, 9), "reach"),
    ],
)
def test_refusals(run, cause):
    with pytest.raises(ValueError, match=cause):
        run()


def test_faults_are_noticed_far_from_zero():
    assert "all but 3" in repr(mc.estimate(1e9 + (np.arange(2000) < 3)))
    assert "wrong mean" in mc.control_variates(np.exp(U), 1e9 + U, 1e9 + 0.9).caveats[0]
    assert "larger step" in repr(mc.metropolis(stats.norm(1e9), 1e9, 20, step=1e-9, rng=1))
    pole = mc.Density(pdf=lambda x: abs(x - 1e9 - 0.3123) ** -0.5, support=(1e9, 1e9 + 1))
    with pytest.raises(ValueError, match="without bound"):
        mc.envelope_constant(pole, stats.uniform(1e9, 1))


def test_an_error_in_f_names_the_draw():
    with pytest.raises(ValueError, match=r"the one draw -\d"):
        mc.monte_carlo(math.log, P, 100, rng=1)
    with pytest.raises(TypeError, match=r"shape \(100,\), f raised IndexError"):
        mc.monte_carlo(lambda x: x[:, 0], P, 100, rng=1)


def test_an_experiment_may_reuse_its_array():
    kept = np.empty(2)
    assert len(np.unique(mc.replicate(lambda rng: rng.random(out=kept), 3, rng=1))) == 6
