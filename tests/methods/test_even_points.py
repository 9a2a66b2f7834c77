import math

import numpy as np
import pytest
from scipy import special, stats

import mcbook as mc


def product(u):
    return np.exp(u).prod(axis=1)


@pytest.mark.parametrize("neyman", [False, True])
def test_the_stratified_variance_matches_theory(neyman):
    edges = np.linspace(0, 1, 6)
    means, squares = (5 * np.diff(edges ** (k + 1)) / (k + 1) for k in (4, 8))
    sigma = np.sqrt(squares - means**2)
    e = mc.stratified(
        lambda u: u**4,
        stats.uniform(),
        200_000,
        strata=5,
        allocation=sigma if neyman else None,
        rng=1,
    )
    assert e.n * e.stderr**2 == pytest.approx(
        sigma.mean() ** 2 if neyman else np.mean(sigma**2), rel=0.02
    )
    assert e.value == pytest.approx(0.2, abs=4 * e.stderr)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("shift", "scale"), [(0, 1), (0, 0.1), (-3.5, 1 / 7), (0, 1e200)])
def test_with_no_variance_at_all_the_interval_holds_the_answer(shift, scale, seed):
    def f(k):
        return scale * (k + shift)

    die = stats.randint(1, 7)
    for e in (mc.stratified(f, die, 600, strata=6, rng=seed), mc.antithetic(f, die, 600, rng=seed)):
        low, high = e.interval()
        assert low <= scale * (3.5 + shift) <= high <= low + 1e-11 * scale
        assert "exact only if" in e.caveats[0]


def test_strata_that_never_vary_do_not_pass_for_certainty():
    assert mc.stratified(lambda u: u < 0.3001, stats.uniform(), 100, rng=1).caveats
    assert mc.quasi_monte_carlo(lambda u: u < 0.50001, 1, 64, rng=1).caveats
    assert mc.quasi_monte_carlo(lambda u: u > 1, 1, 64, rng=1).interval()[1] > 0


@pytest.mark.parametrize("method", ["sobol", "latin_hypercube"])
def test_intervals_cover(method):
    def experiment(rng):
        return mc.quasi_monte_carlo(product, 4, 256, scrambles=4, method=method, rng=rng).interval()

    low, high = mc.replicate(experiment, 800, rng=1).T
    covered = np.mean((low <= (math.e - 1) ** 4) & ((math.e - 1) ** 4 <= high))
    assert covered == pytest.approx(0.95, abs=4 * math.sqrt(0.95 * 0.05 / 800))


@pytest.mark.parametrize(
    ("error", "slope"),
    [
        (lambda m: mc.stratified(np.exp, stats.uniform(), 4 * m, strata=m, rng=m), -1.5),
        (
            lambda m: mc.quasi_monte_carlo(
                lambda u: u.sum(axis=1) ** 2, 2, 256 * m, scrambles=256, rng=m
            ),
            -1.5,
        ),
        (
            lambda m: mc.quasi_monte_carlo(
                lambda u: (u**2).sum(axis=1) < 1, 2, 64 * m, scrambles=64, rng=m
            ),
            -0.75,
        ),
        (
            lambda m: mc.quasi_monte_carlo(
                product, 2, 64 * m, scrambles=64, method="latin_hypercube", rng=m
            ),
            -0.5,
        ),
    ],
)
def test_errors_fall_at_the_rates_of_theory(error, slope):
    sizes = 2 ** np.arange(5, 13)
    fit = stats.linregress(np.log(sizes), np.log([error(int(m)).stderr for m in sizes]))
    assert fit.slope == pytest.approx(slope, abs=0.05 + 4 * fit.stderr)


def test_points_can_be_fed_to_the_normal_quantile():
    e = mc.quasi_monte_carlo(lambda u: np.exp(special.ndtri(u)), 1, 2**16, rng=1)
    assert e.value == pytest.approx(math.exp(0.5), abs=5 * e.stderr)


@pytest.mark.parametrize(
    ("run", "cause"),
    [
        (lambda: mc.quasi_monte_carlo(product, 2, 1000), "Try n = 512"),
        (lambda: mc.quasi_monte_carlo(product, 2, 64, scrambles=1), "scrambles"),
        (lambda: mc.quasi_monte_carlo(np.abs, 2, 64), "shape"),
        (lambda: mc.stratified(np.exp, stats.uniform(), 15), "two draws in each"),
        (lambda: mc.stratified(np.exp, stats.uniform(), 99, allocation=[1, 2]), "allocation"),
        (lambda: mc.stratified(product, stats.multivariate_normal([0, 0]), 99), "one-dimensional"),
    ],
)
def test_refusals(run, cause):
    with pytest.raises(ValueError, match=cause):
        run()
