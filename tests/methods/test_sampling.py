import math
import random
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import mcbook as mc

BELOW_ONE = np.nextafter(1.0, 0.0)


def always(u):
    return SimpleNamespace(random=lambda size: np.full(size, u))


@pytest.mark.parametrize("rng", [1, np.random.default_rng(2), mc.LCG.named("mmix")])
def test_inversion_has_the_right_distribution(rng):
    x = mc.inversion(lambda u: math.tan(math.pi * (u - 0.5)), 20_000, rng=rng)
    assert stats.kstest(x, stats.cauchy.cdf).pvalue > 1e-4


def test_a_uniform_of_zero_gives_a_finite_draw():
    assert mc.LCG.named("numerical_recipes", seed=634785765).random() == 0
    for quantile in (special.ndtri, np.log):
        g = mc.LCG.named("numerical_recipes", seed=634785765)
        assert np.isfinite(mc.inversion(quantile, 4, rng=g)).all()


def test_categorical_frequencies():
    p = np.array([0.2, 0.3, 0.4, 0.1])
    assert stats.chisquare(np.bincount(mc.categorical(p, 1e5, rng=1)), 1e5 * p).pvalue > 1e-4


def test_round_off_in_the_cdf():
    assert mc.categorical([0.1] * 10, 1, rng=always(BELOW_ONE))[0] == 9
    assert mc.categorical([0.1] * 10 + [0], 1, rng=always(BELOW_ONE))[0] == 9
    assert set(mc.categorical(np.full(3, 1 / 3, dtype=np.float32), 100, rng=1)) == {0, 1, 2}


@given(
    st.lists(st.integers(0, 9), min_size=1).filter(any),
    st.sampled_from([0.0, 0.25, 0.5, BELOW_ONE]),
)
def test_a_state_of_probability_zero_is_never_drawn(counts, u):
    assert counts[mc.categorical(np.divide(counts, sum(counts)), 1, rng=always(u))[0]] > 0


@pytest.mark.parametrize(
    ("p", "cause"),
    [
        ([0.2, 0.3], "sum is 0.5"),
        ([1.5, -0.5], "negative"),
        ([0.5, np.nan], "NaN"),
        ([], "empty"),
        ([[0.25] * 2] * 2, r"\(2, 2\)"),
    ],
)
def test_bad_probabilities(p, cause):
    with pytest.raises(ValueError, match=f"^p .*{cause}"):
        mc.categorical(p, 10)


@pytest.mark.parametrize("rng", [always(1.5), always(np.nan), random, "one", -1, 0.5])
def test_bad_sources_of_uniforms(rng):
    with pytest.raises((TypeError, ValueError), match="rng"):
        mc.categorical([0.5, 0.5], 3, rng=rng)


@pytest.mark.parametrize(("dist", "cure"), [(stats.norm(), "ppf"), (stats.Normal(), "icdf")])
def test_a_distribution_in_place_of_its_quantile(dist, cure):
    with pytest.raises(TypeError, match=cure):
        mc.inversion(dist, 3)


def test_box_muller_gives_independent_normals():
    z = mc.box_muller(100_001, rng=1)
    assert z.shape == (100_001,)
    assert stats.kstest(z, "norm").pvalue > 1e-4
    cells = np.histogram2d(special.ndtr(z[:-1:2]), special.ndtr(z[1::2]), 10, [[0, 1]] * 2)[0]
    assert stats.chisquare(cells.ravel()).pvalue > 1e-4


@pytest.mark.parametrize("u", [0.0, BELOW_ONE])
def test_box_muller_is_finite_at_the_ends(u):
    assert np.isfinite(mc.box_muller(2, rng=always(u))).all()
    assert np.isfinite(mc.box_muller(4, rng=mc.LCG(1664525, 1013904223, 2**32, 634785765))).all()
