"""SciPy's distributions with their quirks, independent coordinates, and readers' own classes."""

import math

import numpy as np
import pytest
import scipy_sweep as sweep
from scipy import integrate, special, stats

import mcbook as mc
from mcbook.guards.distributions import as_law


def assert_near(e, exact):
    assert e.value == pytest.approx(exact, abs=4 * e.stderr)
    assert not e.caveats


def require_right(roles):
    outcomes = {role: sweep.outcome(*case) for role, case in roles.items()}
    assert {role: said for role, said in outcomes.items() if said[0] != "right"} == {}


@pytest.mark.parametrize("name", [*sorted(sweep.SHAPES)[1::12], "vonmises_line", "wrapcauchy"])
def test_part_of_the_sweep_in_both_styles(name):
    require_right(sweep.on_the_line(sweep.frozen(name, loc=3)))
    if made := sweep.new_style(name):
        require_right(sweep.on_the_line(made, sweep.frozen(name)))


@pytest.mark.parametrize("name", sweep.VECTORS)
def test_every_random_vector(name):
    roles = sweep.in_space(*sweep.VECTORS[name]())
    lacking = {
        "dirichlet_multinomial": (["drawn", "proposal"], "can only be evaluated"),
        "uniform_direction": (["target", "proposal"], "has no logpdf"),
    }
    impossible, cause = lacking.get(name, ([], ""))
    for role in impossible:
        assert cause in sweep.outcome(*roles.pop(role))[1]
    require_right(roles)


@pytest.mark.parametrize("name", sweep.MATRICES)
def test_random_matrices_are_refused(name):
    with pytest.raises(ValueError, match="numbers or vectors"):
        mc.monte_carlo(np.sum, sweep.MATRICES[name](), 10)


@pytest.mark.parametrize(("loc", "scale"), [(0, 1), (3, 1), (1, 2)])
def test_a_periodic_density_counts_one_turn(loc, scale):
    circle, exact = stats.vonmises(2, loc, scale), special.i1(2) / special.i0(2)

    def f(x):
        return np.cos((x - loc) / scale)

    assert_near(mc.importance(f, circle, stats.norm(0, 3 * scale), 20_000, rng=1), exact)
    assert_near(mc.monte_carlo(f, circle, 2000, rng=1), exact)
    assert_near(mc.antithetic(f, circle, 200, rng=1), exact)
    assert_near(mc.metropolis(circle, 1, 4000, step=2 * scale, rng=1).estimate(f), exact)


def test_a_periodic_density_as_proposal_and_under_an_envelope():
    with pytest.warns(UserWarning, match="support misses about 30%"):
        mc.snis(np.cos, stats.norm(0, 3), stats.vonmises(2), 1000, rng=1)
    M = mc.envelope_constant(stats.vonmises(2), stats.uniform(-np.pi, 2 * np.pi))
    assert pytest.approx(math.exp(2) / special.i0(2)) == M


@pytest.mark.parametrize("low", [8, 9, 30])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("method", [mc.monte_carlo, mc.antithetic])
def test_a_far_truncation_keeps_its_digits(low, sign, method):
    tail = sign * stats.truncate(stats.Normal(), lb=low)
    exact = math.exp(special.log_ndtr(-low - 0.1) - special.log_ndtr(-low))
    e = method(lambda x: sign * x > low + 0.1, tail, 20_000, rng=1)
    assert e.value == pytest.approx(exact, abs=4 * e.stderr)


def test_draws_beyond_the_floats_are_not_blamed_on_f():
    with pytest.raises(ValueError, match="The distribution drew"):
        mc.monte_carlo(np.log, stats.pareto(0.001), 100, rng=1)


class Bump(stats.rv_continuous):
    def _pdf(self, x, height):
        return height * x * (1 - x)


class Halving(stats.rv_discrete):
    def _pmf(self, k, height):
        return height * 0.5**k


class NewBump:
    __make_distribution_version__ = "1.16.0"
    parameters = {"height": (0, np.inf)}  # noqa: RUF012
    support = (0, 1)

    def pdf(self, x, *, height):
        return height * x * (1 - x)


@pytest.mark.parametrize(
    ("make", "right", "mean"),
    [
        (Bump(a=0, b=1), 6, 0.5),
        (Halving(a=0), 0.5, 1),
        (lambda height: stats.make_distribution(NewBump())(height=height), 6, 0.5),
    ],
)
def test_a_subclass_must_be_normalised_where_that_matters(make, right, mean):
    cover = stats.uniform() if mean == 0.5 else stats.geom(0.3, loc=-1)
    for wrong in (make(right / 6), make(right * 2)):
        for run in (
            lambda d: mc.monte_carlo(abs, d, 100),
            lambda d: mc.stratified(abs, d, 100),
            lambda d: mc.importance(abs, d, cover, 100),
            lambda d: mc.snis(abs, cover, d, 100),
            lambda d: mc.monte_carlo(np.sum, [d, cover], 100),
        ):
            with pytest.raises(ValueError, match=r"to (0\.1667|2), and SciPy needs it to be 1"):
                run(wrong)
        assert_near(mc.snis(abs, wrong, cover, 2000, rng=1), mean)
    assert_near(mc.monte_carlo(abs, make(right), 1000, rng=1), mean)


def test_a_subclass_written_with_the_math_module():
    class Waiting(stats.rv_continuous):
        def _pdf(self, x):
            return math.exp(-x)

    dist = Waiting(a=0)(scale=2)
    assert_near(mc.monte_carlo(abs, dist, 100, rng=1), 2)
    assert_near(mc.importance(abs, dist, stats.expon(0, 4), 500, rng=1), 2)


class Tent(stats.rv_continuous):
    def _pdf(self, x):
        return 1 - abs(x)


class Gapped(stats.rv_continuous):
    def _pdf(self, x):
        return 1.0 * (abs(x) > 0.5)


@pytest.mark.parametrize(
    "dist",
    [
        Bump(a=0, b=1)(6),
        Tent(a=-1, b=1)(),
        Gapped(a=-1, b=1)(),
        stats.norminvgauss(1.25, 0.5),
        stats.studentized_range(4, 7, 1, 2),
    ],
)
@pytest.mark.filterwarnings("ignore::scipy.integrate.IntegrationWarning")
def test_a_table_gives_scipys_own_quantiles_and_densities(dist):
    law, u = as_law("dist", dist), np.linspace(0.0005, 0.999, 1010)
    x = law.quantiles(u)
    assert dist.cdf(x[::40]) == pytest.approx(u[::40], abs=1e-6)
    assert law.logpdf(x)[::40] == pytest.approx(dist.logpdf(x[::40]), abs=1e-5)


def test_draws_from_a_table_are_those_that_scipy_would_make():
    seen, bump = [], Bump(a=0, b=1)(6)
    mc.monte_carlo(lambda x: seen.append(x) or x, bump, 50_000, rng=1)
    assert seen[0][:20] == pytest.approx(bump.rvs(20, random_state=np.random.default_rng(1)))


@pytest.mark.parametrize("dim", [1, 2])
def test_a_fitted_density(dim):
    data = np.random.default_rng(1).gamma(3, size=(dim, 40))
    kde, wide = stats.gaussian_kde(data), [stats.t(3, 3, 2)] * dim
    exact = np.mean(data[0] ** 2) + kde.covariance[0, 0]

    def f(x):
        return x.reshape(len(x), -1)[:, 0] ** 2

    assert_near(mc.monte_carlo(f, kde, 4000, rng=1), exact)
    e = mc.importance(f, kde, wide, 4000, rng=1)
    assert e.value == pytest.approx(exact, abs=4 * e.stderr)
    assert_near(mc.metropolis(kde, [3] * dim, 4000, step=3, rng=1).estimate(f), exact)


def bridge(u):
    """The shortest way across a network of five edges."""
    a, b, c, d, e = (u * [1, 2, 3, 1, 2]).T
    return np.min([a + d, a + c + e, b + c + d, b + e], axis=0)


CUBES = {
    "list": [stats.uniform()] * 5,
    "tuple": (stats.Uniform(a=0, b=1), stats.uniform(), stats.beta(1, 1), *[stats.uniform()] * 2),
    "arrays": stats.uniform(np.zeros(5), np.ones(5)),
    "new style": stats.Uniform(a=np.zeros(5), b=1),
}


@pytest.mark.parametrize("name", CUBES)
def test_independent_coordinates_are_a_random_vector_everywhere(name):
    cube, exact = CUBES[name], 1339 / 1440
    wide, both = stats.norm(np.full(5, 0.5), 0.35), mc.Mixture([cube, CUBES["list"]], [0.5, 0.5])
    assert_near(mc.monte_carlo(bridge, cube, 20_000, rng=1), exact)
    assert_near(mc.antithetic(bridge, cube, 20_000, rng=1), exact)
    assert_near(mc.importance(bridge, cube, wide, 20_000, rng=1), exact)
    assert_near(mc.snis(bridge, both, cube, 20_000, rng=1), exact)
    assert_near(mc.estimate(bridge(mc.rejection(cube, both, 5000, M=1, rng=1).samples)), exact)
    assert_near(mc.metropolis(cube, [0.5] * 5, 4000, step=0.3, rng=1).estimate(bridge), exact)
    assert mc.adapt(cube, [0.2] * 5, 20, scale=0.4, rng=1).means[-1] == pytest.approx(
        [0.5] * 5, abs=0.05
    )
    league = mc.explore.method_league(f=bridge, target=cube, n=2048)
    assert league.readout["its estimate"].startswith("0.9")
    assert "Sobol'" in league.readout["winner"]


def test_coordinates_may_be_discrete_or_not_but_must_match():
    mixed, wide = [stats.poisson(3), stats.gamma(2)], [stats.geom(0.2, loc=-1), stats.expon(0, 3)]

    def f(x):
        return x[:, 0] * x[:, 1]

    assert_near(mc.importance(f, mixed, wide, 20_000, rng=1), 6)
    assert_near(mc.metropolis(mixed, [3, 2], 6000, step=2.5, rng=1).estimate(f), 6)
    assert_near(mc.monte_carlo(f, stats.poisson([2, 3]), 4000, rng=1), 6)
    with pytest.raises(ValueError, match="in each coordinate"):
        mc.importance(f, mixed, wide[::-1], 100)


@pytest.mark.parametrize(
    "target",
    [
        stats.multivariate_normal([0, 0]),
        stats.norm([0, 0]),
        mc.Density(logpdf=lambda x: -x @ x / 2),
        mc.Density(logpdf=lambda x: -x @ x / 2, support=(-5, 5)),
    ],
)
def test_a_box_that_cuts_off_the_target_is_noticed(target):
    with pytest.warns(UserWarning, match="support"):
        mc.snis(np.sum, target, [stats.norm(0, 2), stats.uniform(-3.5, 7)], 100, rng=1)


@pytest.mark.parametrize(
    "support",
    [([0, 2], [1, 3]), [(0, 1), (2, 3)], (np.array([0, 2]), np.array([1, 3]))],
)
def test_a_box_as_support(support):
    target = mc.Density(pdf=lambda x: x[0] * x[1], support=support)
    assert target.pdf([0.5, 2.5]) == pytest.approx(1.25)
    assert target.pdf([[0.5, 1.5], [1.5, 2.5]]).tolist() == [0, 0]
    assert_near(mc.snis(lambda x: x[0], target, stats.uniform([0, 2], 1), 4000, rng=1), 2 / 3)


def test_a_mean_and_a_spread_with_a_step_for_each():
    y = 100 + 0.1 * np.array([-1.2, 0.3, 0.9, -0.4, 2.1, -0.8, 0.2, 0.5])

    def log_p(theta):
        return -len(y) * np.log(theta[1]) - np.sum((y - theta[0]) ** 2) / (2 * theta[1] ** 2)

    def marginal(s, power):
        return s ** (power + 1 - len(y)) * np.exp(-len(y) * y.var() / (2 * s**2))

    exact = integrate.quad(marginal, 0.01, 20, 1, points=[0.1])[0]
    exact /= integrate.quad(marginal, 0.01, 20, 0, points=[0.1])[0]
    for support in [([-np.inf, 0], np.inf), [(-np.inf, np.inf), (0, np.inf)]]:
        target = mc.Density(logpdf=log_p, support=support)
        e = mc.metropolis(target, [100, 0.1], 10_000, step=[0.08, 0.07], rng=1).estimate(
            lambda t: t[1]
        )
        assert e.value == pytest.approx(exact, abs=4 * e.stderr)


def test_langevin_with_a_step_for_each_coordinate():
    sd = np.array([0.01, 100])
    chain = mc.metropolis(
        stats.norm(0, sd), [0, 0], 4000, step=1.3 * sd, gradient=lambda x: -x / sd**2, rng=1
    )
    assert_near(chain.estimate(lambda x: np.sum((x / sd) ** 2, axis=1)), 2)
