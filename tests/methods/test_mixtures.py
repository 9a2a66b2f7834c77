import numpy as np
import pytest
from scipy import stats

import mcbook as mc

OURS = mc.Mixture([stats.norm(-2, 0.5), stats.Normal(mu=1, sigma=2)], [0.3, 0.7])
SCIPYS = stats.Mixture(
    [stats.Normal(mu=-2, sigma=0.5), stats.Normal(mu=1, sigma=2)], weights=[0.3, 0.7]
)


def test_it_matches_scipy():
    x = np.array([[-200, -2], [0, 3.0]])
    assert OURS.logpdf(x) == pytest.approx(SCIPYS.logpdf(x))
    assert OURS.cdf(x) == pytest.approx(SCIPYS.cdf(x))
    assert OURS.pdf(0) == pytest.approx(SCIPYS.pdf(0))


def test_draws_are_right_and_in_no_order():
    x = OURS.rvs(50_000, 1)
    assert stats.kstest(x, SCIPYS.cdf).pvalue > 1e-4
    assert stats.pearsonr(x[1:], x[:-1]).pvalue > 1e-4


def test_vectors_counts_and_nesting():
    plane = mc.Mixture([stats.multivariate_normal([m, 0]) for m in (-1, 3)], [0.5, 0.5])
    assert plane.rvs(1, 1).shape == (1, 2)
    assert plane.pdf(np.zeros((4, 3, 2))).shape == (4, 3)
    counts = mc.Mixture([stats.poisson(1), stats.poisson(5)], [0.5, 0.5])
    for f, target, proposal, exact in [
        (lambda x: x[:, 0] ** 2, stats.multivariate_normal([0, 0]), plane, 1),
        (lambda k: k, stats.poisson(3), counts, 3),
        (lambda x: x, OURS, mc.Mixture([OURS, stats.cauchy()], [0.5, 0.5]), 0.1),
    ]:
        e = mc.importance(f, target, proposal, 20_000, rng=1)
        assert e.value == pytest.approx(exact, abs=4 * e.stderr)


def test_a_gap_or_an_unused_component_does_not_count_as_support():
    for proposal in (
        mc.Mixture([stats.uniform(0, 0.4), stats.uniform(0.6, 0.4)], [0.5, 0.5]),
        mc.Mixture([stats.uniform(0, 0.4), stats.norm()], [1, 0]),
    ):
        with pytest.warns(UserWarning, match="support"):
            mc.snis(np.sin, stats.uniform(), proposal, 100, rng=1)


def test_the_envelope_search_finds_a_light_narrow_component():
    target = mc.Mixture([stats.norm(), stats.norm(3.3, 1e-5)], [1 - 1e-4, 1e-4])
    exact = target.pdf(3.3) / stats.cauchy.pdf(3.3)
    assert mc.envelope_constant(target, stats.cauchy()) == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize(
    ("components", "weights", "cause"),
    [
        ([stats.norm()] * 2, [0.2, 0.3], "sum is 0.5"),
        ([stats.norm()] * 2, [1], "2 components but 1"),
        ([stats.norm(), stats.poisson(1)], [0.5, 0.5], "all discrete"),
        ([stats.norm(), stats.norm.pdf], [0.5, 0.5], r"components\[1\]"),
        (stats.norm(), [1], "list"),
    ],
)
def test_bad_mixtures(components, weights, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        mc.Mixture(components, weights)
