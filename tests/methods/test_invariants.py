"""What must hold for every input: changes of units, and the generalised inverse."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mcbook as mc

P, Q = stats.norm(), stats.norm(0, 2)
Z = np.random.default_rng(1).standard_normal(256)
CHAIN = mc.metropolis(P, 0, 256, step=2, rng=1)
ESTIMATORS = {
    "monte_carlo": lambda f: mc.monte_carlo(f, P, 256, rng=1),
    "antithetic": lambda f: mc.antithetic(f, P, 256, rng=1),
    "stratified": lambda f: mc.stratified(f, P, 256, rng=1),
    "quasi_monte_carlo": lambda f: mc.quasi_monte_carlo(f, 1, 64, scrambles=4, rng=1),
    "control_variates": lambda f: mc.control_variates(f(Z), Z, 0),
    "importance": lambda f: mc.importance(f, P, Q, 256, rng=1),
    "snis": lambda f: mc.snis(f, P, Q, 256, rng=1),
    "chain": CHAIN.estimate,
}


@pytest.mark.parametrize("name", ESTIMATORS)
@settings(max_examples=20)
@given(st.integers(-290, 290), st.sampled_from([-1, 1]), st.floats(-1e8, 1e8))
def test_estimates_follow_a_change_of_units(name, power, sign, shift):
    scale = sign * 10.0**power
    shift = 0 if name == "importance" else shift  # its weights do not sum to 1
    before = ESTIMATORS[name](np.exp)
    after = ESTIMATORS[name](lambda x: scale * (np.exp(x) + shift))
    assert after.value / scale - shift == pytest.approx(before.value, abs=1e-4)
    assert after.stderr / abs(scale) == pytest.approx(before.stderr, rel=1e-4)


@pytest.mark.parametrize("measure", [mc.chain_ess, mc.r_hat, lambda x: mc.autocorrelation(x, 3)])
def test_diagnostics_ignore_a_shift(measure):
    counts = np.round(3 * CHAIN.samples)
    assert measure(counts + 1e15) == pytest.approx(measure(counts))


@given(st.lists(st.integers(0, 8), min_size=1, max_size=8), st.integers(0, 127))
def test_categorical_is_the_generalised_inverse(counts, level):
    counts = np.array([*counts, 64 - sum(counts)])  # sixty-fourths, so that ties are exact
    source = SimpleNamespace(random=lambda size: np.full(size, level / 128))
    (k,) = mc.categorical(counts / 64, 1, rng=source)
    assert 2 * counts[:k].sum() <= level < 2 * counts[: k + 1].sum()
