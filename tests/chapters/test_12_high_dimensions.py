import numpy as np
import pytest
from scipy import integrate, special, stats

import mcbook as mc
from mcbook.chapters.ch12_high_dimensions.explorers import arch, grid_error, log_weights, rho
from mcbook.methods.self_normalised import self_normalised_average

SIMPSON, MIDPOINT = "Simpson (order 4)", "midpoint (order 2)"


def weights(d, rng, n=10_000):
    squared_radii = 1.44 * rng.chisquare(d, n)
    return squared_radii, mc.Weights(log_weights(squared_radii, d, 1.2))


def figure(text):
    return float(text.split()[0].replace(",", ""))


def rho_by_quadrature(d, sigma):
    """From the densities of the two radii alone."""
    r = np.linspace(1e-9, 60, 60_001)
    log_terms = 2 * stats.chi.logpdf(r, d) - stats.chi.logpdf(r, d, scale=sigma)
    return integrate.simpson(np.exp(log_terms), x=r)


@pytest.mark.parametrize("m", [3, 5, 9])
def test_the_grid_errors_against_whole_grids(m):
    def on_grid(axis):
        return arch(np.stack(np.meshgrid(axis, axis, axis))).prod(axis=0)

    axis = np.linspace(0, 1, m)
    total = on_grid(axis)
    for _ in range(3):
        total = integrate.simpson(total, x=axis)
    assert grid_error(SIMPSON, m, 3) == pytest.approx(total - 1)
    assert grid_error(MIDPOINT, m, 3) == pytest.approx(on_grid((np.arange(m) + 0.5) / m).mean() - 1)


@pytest.mark.parametrize(("rule", "order"), [(SIMPSON, 4), (MIDPOINT, 2)])
@pytest.mark.parametrize("d", [1, 8, 16])
def test_the_slope_is_the_order_over_d(rule, order, d):
    slope = np.log(grid_error(rule, 201, d) / grid_error(rule, 101, d)) / (d * np.log(201 / 101))
    assert slope == pytest.approx(-order / d, rel=0.01)


def test_the_variance_of_the_arches():
    second = integrate.quad(lambda x: arch(x) ** 2, 0, 1)[0]
    assert second == pytest.approx(np.pi**2 / 8)
    assert [second**10 - 1, second**100] == pytest.approx([7.2, 1.3e9], rel=0.02)
    assert grid_error(SIMPSON, 5, 6) == pytest.approx(np.sqrt((second**6 - 1) / 5**6), rel=0.1)


@pytest.mark.parametrize(("d", "sigma"), [(1, 1.2), (100, 1.2), (100, 0.8), (500, 1.05)])
def test_rho_and_the_weights_against_the_densities(d, sigma):
    assert rho(d, sigma) == pytest.approx(rho_by_quadrature(d, sigma))
    x = np.random.default_rng(1).normal(0, sigma, (5, d))
    direct = (stats.norm.logpdf(x) - stats.norm.logpdf(x, 0, sigma)).sum(axis=1)
    assert log_weights(np.square(x).sum(axis=1), d, sigma) == pytest.approx(direct)


def test_figures_in_the_prose():
    acceptance = (stats.norm.pdf(0, 0, 1.2) / stats.norm.pdf(0)) ** 100
    assert acceptance == pytest.approx(1.2075e-8, rel=1e-4, abs=0)
    assert rho_by_quadrature(100, 1.2) - 1 == pytest.approx(133.39, abs=0.005)
    assert rho_by_quadrature(200, 1.2) - 1 == pytest.approx(1.8e4, rel=0.01)
    assert rho(1, 1.2) == pytest.approx(1.05, abs=0.001)
    assert np.log(2) / np.log(rho(1, 1.2)) == pytest.approx(14, abs=0.2)
    assert 5000 / rho([10, 100, 300], 1.2) == pytest.approx([3000, 37, 0.002], rel=0.04)
    assert np.log(rho(10_000, 1.005)) == pytest.approx(2 * 10_000 * 0.005**2, rel=0.02)
    assert np.sqrt((rho(1000, 1.2) - 1) / 10_000) > 1e8
    assert stats.chi.std(100) == pytest.approx(0.71, abs=0.005)
    assert stats.chi.interval(0.95, 100) == pytest.approx((8.6, 11.4), abs=0.05)
    assert stats.chi.cdf(5, 100) == pytest.approx(1e-15, rel=0.2, abs=0)
    shares = [np.diff(stats.chi.cdf(stats.chi.interval(0.95, d), d, scale=1.2)) for d in (100, 500)]
    assert np.ravel(shares) == pytest.approx([1 / 4, 1 / 9000], rel=0.02)


def test_the_ball_in_the_challenge():
    d, r = 100, np.linspace(0.5, 1, 5001)
    share = np.pi**50 / special.factorial(50) / 2.0**d
    assert share == pytest.approx(2e-70, rel=0.1, abs=0)
    second = integrate.simpson((d * r ** (d - 1)) ** 2 / stats.chi.pdf(r, d, scale=0.1), x=r)
    assert second - 1 == pytest.approx(8, abs=0.5)


def test_the_log_weights_at_a_thousand_dimensions():
    log_w = weights(1000, np.random.default_rng(2))[1].log_weights
    assert log_w.mean() == pytest.approx(-37.7, abs=5 * stats.sem(log_w))
    assert log_w.std() == pytest.approx(9.84, abs=5 * 9.84 / np.sqrt(2 * len(log_w)))


def test_collapse_misleads_in_nearly_every_run():
    rng = np.random.default_rng(3)
    runs = [weights(1000, rng) for _ in range(200)]
    assert all(1.05 < w.normalised @ r2 / 1000 < 1.3 for r2, w in runs)
    assert all(w.ess < 20 and w.pareto_k > 0.7 for _, w in runs)
    assert np.median([w.log_mean for _, w in runs]) < np.log(1e-3)


def test_the_explorers_measure_what_theory_says():
    readout = mc.explore.weight_collapse(d=10, sigma=1.2).readout
    chance = 1.2**-10
    assert abs(figure(readout["accepted (expected)"]) - 5000 * chance) < 5 * np.sqrt(5000 * chance)
    spread = np.std([weights(10, np.random.default_rng(s), 5000)[1].ess for s in range(50)])
    assert abs(figure(readout["measured ESS"]) - 5000 / rho_by_quadrature(10, 1.2)) < 5 * spread
    assert mc.explore.weight_collapse(d=100).readout["exact Var w"] == "133.39"

    expected = 5000 * np.diff(stats.chi.cdf(stats.chi.interval(0.95, 100), 100, scale=1.2))[0]
    found = figure(mc.explore.parting_shells(d=100).readout["of 5,000 draws, in it"])
    assert abs(found - expected) < 5 * np.sqrt(expected)


@pytest.mark.parametrize(
    ("d", "n", "rule", "grid"),
    [
        (3, 1000, MIDPOINT, "10 points"),
        (3, 1000, SIMPSON, "9 points"),
        (9, 20_000, SIMPSON, "3 points"),
        (10, 20_000, SIMPSON, "needs at least 59,049"),
    ],
)
def test_the_grid_is_the_largest_within_the_budget(d, n, rule, grid):
    assert mc.explore.grid_against_draws(d=d, n=n, rule=rule).readout["grid"].startswith(grid)


def test_the_range_of_the_measured_ess_at_a_hundred_dimensions():
    rng = np.random.default_rng(4)
    ess = np.array([weights(100, rng)[1].ess for _ in range(300)])
    assert np.mean((ess > 20) & (ess < 250)) > 0.9


def test_the_measured_ess_is_typically_twice_the_theory():
    rng = np.random.default_rng(5)
    ess = [weights(100, rng, 5000)[1].ess for _ in range(300)]
    assert 1.5 < np.median(ess) / (5000 / rho_by_quadrature(100, 1.2)) < 2.5


def test_about_two_runs_in_three_earn_a_caution():
    def cautioned(rng):
        squared_radii, w = weights(100, rng)
        return bool(self_normalised_average(squared_radii / 100, w).caveats)

    share = mc.estimate(mc.replicate(cautioned, 400, rng=1))
    assert share.value == pytest.approx(2 / 3, abs=4 * share.stderr)
