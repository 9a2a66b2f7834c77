import math

import numpy as np
import pytest
from arviz_stats.base import array_stats
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import mcbook as mc


def test_underflow():
    w = mc.Weights([-1000, -1001])
    assert w.normalised == pytest.approx([0.73105858, 0.26894142])
    assert w.ess == pytest.approx(1.64805427)


@given(st.lists(st.floats(-800, 800), min_size=1), st.floats(-1e5, 1e5))
def test_a_shift_changes_only_the_mean(logs, shift):
    w = mc.Weights(np.add(logs, shift))
    assert w.normalised == pytest.approx(special.softmax(logs), abs=1e-9)
    assert w.log_mean - shift == pytest.approx(
        special.logsumexp(logs) - math.log(len(logs)), abs=1e-8
    )
    assert 1 <= w.ess <= len(logs) + 1e-9
    assert "effective sample size" in repr(w)


@pytest.mark.parametrize(
    ("logs", "cause"),
    [([0, np.nan], "NaN"), ([-np.inf] * 2, "all -inf"), ([0, np.inf], r"\+inf"), ([], "empty")],
)
def test_broken_weights(logs, cause):
    with pytest.raises(ValueError, match=cause):
        mc.Weights(logs)


def test_some_weights_may_be_zero():
    assert mc.Weights([0, -np.inf, 0]).normalised.tolist() == [0.5, 0, 0.5]


@pytest.mark.parametrize("noise", [0, 1e-15])
def test_constant_weights(noise):
    w = mc.Weights(np.random.default_rng(1).normal(0, noise, 1000))
    assert w.ess == pytest.approx(1000)
    assert w.pareto_k == -math.inf


def test_collapsed_weights_are_not_called_safe():
    for spread in (30, 300, 1e5):
        assert mc.Weights(np.random.default_rng(1).normal(0, spread, 1000)).pareto_k > 1


@pytest.mark.parametrize("sigma", [0.3, 0.6, 0.9, 1.5])
@pytest.mark.parametrize("n", [100, 4000])
def test_pareto_k_matches_arviz(sigma, n):
    x = np.random.default_rng(1).normal(0, sigma, n)
    log_w = stats.norm.logpdf(x) - stats.norm.logpdf(x, 0, sigma)
    _, expected = array_stats.psislw(-log_w)  # it negates what it is given
    assert mc.Weights(log_w).pareto_k == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("k", [0.2, 0.7, 1.5])
def test_pareto_k_finds_a_known_shape(k):
    log_w = k * np.random.default_rng(1).standard_exponential(10**6)
    assert mc.Weights(log_w).pareto_k == pytest.approx(k, abs=4 * (1 + k) / math.sqrt(3000))
