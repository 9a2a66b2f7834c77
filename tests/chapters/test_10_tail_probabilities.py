import numpy as np
import pytest
from scipy import integrate, optimize, stats

import mcbook as mc
from mcbook.chapters.ch10_tail_probabilities.explorers import (
    shifted_relative_variance,
    tilt_relative_variance,
)


def by_quadrature(x0, proposal):
    """Variance per draw over P², from the densities alone."""

    def integrand(x):
        return np.exp(2 * (stats.norm.logpdf(x) - stats.norm.logsf(x0)) - proposal.logpdf(x))

    return integrate.quad(integrand, x0, x0 + 15)[0] - 1


@pytest.mark.parametrize(
    ("x0", "P", "best_t", "plain", "tilt", "shifted"),
    [
        (3, 1.349898e-3, 3.15485, 739.80, 3.3337, 0.023972),
        (6, 9.865877e-10, 6.08167, 1.0136e9, 6.8421, 0.0027599),
        (10, 7.619853e-24, 10.04963, 1.3124e23, 11.733, 0.00043645),
    ],
)
def test_the_variances_of_the_three_methods(x0, P, best_t, plain, tilt, shifted):
    assert stats.norm.sf(x0) == pytest.approx(P, rel=1e-6, abs=0)
    best = optimize.minimize_scalar(lambda t: tilt_relative_variance(x0, t), bounds=(x0, x0 + 1))
    assert best.x == pytest.approx(best_t, abs=2e-5)
    for stated, formula, proposal in [
        (plain, tilt_relative_variance(x0, 0), stats.norm()),
        (tilt, best.fun, stats.norm(best_t)),
        (shifted, shifted_relative_variance(x0, x0), stats.expon(x0, 1 / x0)),
    ]:
        assert (formula, by_quadrature(x0, proposal)) == pytest.approx((stated, stated), rel=1e-4)


@pytest.mark.parametrize("rate", [1, 2, 8, 12])
def test_the_error_curve_at_other_rates(rate):
    assert shifted_relative_variance(4, rate) == pytest.approx(
        by_quadrature(4, stats.expon(4, 1 / rate))
    )


def test_figures_in_the_prose():
    rates = np.linspace(1, 8, 701)
    assert rates[shifted_relative_variance(4, rates).argmin()] == pytest.approx(4.4, abs=0.05)
    assert max(shifted_relative_variance(4, [2, 8])) < tilt_relative_variance(4, rates).min()
    assert 3 < np.sqrt(tilt_relative_variance(4, 8) / 1000) < 4
    assert np.sqrt(shifted_relative_variance(4, 1) / 1000) < 0.04
    assert tilt_relative_variance(5, 5) / 0.02**2 == pytest.approx(14_000, rel=0.03)
    assert tilt_relative_variance(25, 25) == pytest.approx(np.sqrt(np.pi / 2) * 25, rel=0.04)
    assert shifted_relative_variance(25, 25) == pytest.approx(5 / 25**4, rel=0.04)


def test_over_tilting_is_nearly_always_flagged():
    runs = mc.replicate(lambda rng: mc.normal_tail(4, 1000, t=9, rng=rng), 200, rng=1)
    assert all(run.caveats for run in runs)
    assert np.median([run.value for run in runs]) < stats.norm.sf(4) / 1000
