import math

import numpy as np
import pytest
from scipy import stats

import mcbook as mc


def test_n_counts_evaluations_and_the_error_comes_from_pairs():
    seen = []
    e = mc.antithetic(lambda u: seen.extend(u) or np.exp(u), stats.uniform(), 200_000, rng=1)
    assert len(seen) - 6 == e.n == 200_000  # the six try out how f was written
    assert e.stderr**2 * 100_000 == pytest.approx(0.0039125, rel=0.02)


@pytest.mark.parametrize(
    ("f", "dist", "exact"),
    [
        (np.sqrt, stats.expon(), math.gamma(1.5)),
        (np.exp, stats.Normal(mu=1, sigma=0.5), math.exp(1.125)),
        (lambda k: np.array([5, 7, 1])[k], stats.binom(2, 0.5), 5),
        (lambda x: np.exp(x[:, 1]), stats.multivariate_normal([3, -1]), math.exp(-0.5)),
        (lambda x: x[:, 0] > 3, stats.multivariate_t([2, 0], df=3), stats.t(3).sf(1)),
    ],
)
def test_every_kind_of_mirror(f, dist, exact):
    e = mc.antithetic(f, dist, 20_000, rng=1)
    assert e.value == pytest.approx(exact, abs=4 * e.stderr)


def test_no_hits_counts_pairs_as_the_trials():
    e = mc.antithetic(lambda x: x > 9, stats.norm(), 2000, rng=1)
    assert e.interval() == pytest.approx((0, 0.00368208), abs=1e-8)


def test_perfect_cancellation_is_not_taken_for_a_rare_event():
    u = np.linspace(0, 1, 200)
    for e in (
        mc.antithetic(lambda x: x, stats.norm(), 200, rng=1),
        mc.control_variates(u - 0.5, u, 0.5),
    ):
        assert e.interval() == (0, 0)
        assert "cancelled" in str(e)


def test_refusals():
    with pytest.raises(ValueError, match="even"):
        mc.antithetic(np.exp, stats.uniform(), 101)
    with pytest.raises(ValueError, match="mirror"):
        mc.antithetic(np.sum, stats.dirichlet([1, 2]), 100)
