"""Problems from outside the course, each with an exact answer that owes nothing to the package."""

import math

import numpy as np
import pytest
from scipy import special, stats

import mcbook as mc


def assert_near(estimate, exact):
    assert abs(estimate.value - exact) < 4 * estimate.stderr
    assert not estimate.caveats


def test_the_third_moment_of_a_photon_count():
    rate = 1e7  # the cubes pass 2**63
    e = mc.monte_carlo(lambda k: k**3, stats.poisson(rate), 5000, rng=1)
    assert_near(e, rate**3 + 3 * rate**2 + rate)


def test_word_ranks_under_zipfs_law():
    ranks = mc.Density(pdf=lambda k: 1 / k**4, support=(1, np.inf))
    run = mc.rejection(ranks, stats.zipf(2), 5000, rng=1)
    assert pytest.approx(math.pi**2 / 6) == run.M
    assert_near(mc.estimate(run.samples == 1), 90 / math.pi**4)


def test_a_conway_maxwell_count_written_with_factorials():
    counts = mc.Density(pdf=lambda k: 4**k / math.factorial(k) ** 2, support=(0, np.inf))
    run = mc.rejection(counts, stats.geom(0.3, loc=-1), 5000, rng=1)
    assert_near(mc.estimate(run.samples), 2 * special.i1(4) / special.i0(4))


@pytest.mark.parametrize("constant", [-1e5, 1e5])
def test_a_timestamp_with_logistic_error(constant):
    def log_p(t):
        return constant - 2 * np.logaddexp((t - 1e9) / 2, (1e9 - t) / 2)

    target, proposal = mc.Density(logpdf=log_p), stats.t(3, 1e9, 2)
    e = mc.snis(lambda t: (t - 1e9) ** 2, target, proposal, 20_000, rng=1)
    assert_near(e, math.pi**2 / 3)
    assert e.weights.log_mean == pytest.approx(constant, abs=0.02)
    run = mc.rejection(target, proposal, 5000, rng=1)
    assert_near(mc.estimate(run.samples > 1e9 + 1), special.expit(-1))
    assert "M = exp(" in repr(run)


def test_the_radius_of_an_electron_in_metres():
    a = 5.29e-11
    shell = mc.Density(logpdf=lambda r: 2 * np.log(r) - 2 * r / a, support=(0, np.inf))
    chain = mc.metropolis(shell, a, 5000, step=2 * a, rng=1)
    assert_near(chain.estimate(lambda r: r), 1.5 * a)
    assert mc.envelope_constant(shell, stats.expon(0, a)) / a**3 == pytest.approx(4 / math.e**2)


def test_allele_frequencies_on_a_simplex():
    posterior, flat = stats.dirichlet([2, 3, 4]), stats.dirichlet([1, 1, 1])
    e = mc.importance(lambda p: (p**2).sum(axis=1), posterior, flat, 20_000, rng=1)
    assert_near(e, (2 * 3 + 3 * 4 + 4 * 5) / (9 * 10))
    with pytest.raises(ValueError, match="simplex"):
        mc.metropolis(posterior, [0.2, 0.3, 0.5], 100, rng=1)


def test_a_die_that_never_shows_two_faces():
    fair, loaded = (
        stats.multinomial(60, [1 / 6] * 6),
        stats.multinomial(60, [0.01] * 2 + [0.245] * 4),
    )
    e = mc.importance(lambda k: k[:, 0] + k[:, 1] == 0, fair, loaded, 5000, rng=1)
    assert_near(e, (2 / 3) ** 60)


def test_an_orthant_in_mixed_units():
    tied = stats.multivariate_normal([0, 0, 0], 0.5 + 0.5 * np.eye(3))
    place, unit = np.array([1e9, 0, 0]), np.array([1, 1e-9, 1e9])
    e = mc.antithetic(lambda z: np.all(place + unit * z > place, axis=1), tied, 10_000, rng=1)
    assert_near(e, 1 / 4)


def test_the_length_of_a_nanometre_scale_ellipse():
    def speed(t):
        return np.hypot(2e-9 * np.sin(t), 1e-9 * np.cos(t))

    exact = 2e-9 * special.ellipe(3 / 4) / (math.pi / 2)
    assert_near(mc.stratified(speed, stats.uniform(0, math.pi / 2), 2000, rng=1), exact)
    assert_near(mc.quasi_monte_carlo(lambda u: speed(u * math.pi / 2), 1, 1024, rng=1), exact)


def test_an_ion_channel_that_opens_and_shuts():
    flips, seen = np.array([[0.9, 0.1], [0.1, 0.9]]), np.array([[0.8, 0.2], [0.3, 0.7]])
    readings = [0, 0, 1, 1, 1, 0, 1]
    forward = np.full(2, 0.5)
    for y in readings:
        forward = forward @ flips * seen[:, y]
    run = mc.bootstrap_filter(
        readings,
        lambda n, rng: rng.integers(2, size=n),
        lambda x, t, rng: x ^ (rng.random(len(x)) < 0.1),
        lambda y, x: np.log(seen[x, int(y)]) - 1e5,
        20_000,
        rng=1,
    )
    assert run.log_likelihood + 7e5 == pytest.approx(math.log(forward.sum()), abs=0.05)
    assert run.means[-1] == pytest.approx(forward[1] / forward.sum(), abs=0.02)
