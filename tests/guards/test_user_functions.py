"""However a reader writes a function, for one draw or for a batch, the answer is right."""

import math
import random

import numpy as np
import pytest
from scipy import stats

import mcbook as mc

P, PLANE = stats.norm(), stats.multivariate_normal([0, 0])
WIDE = stats.multivariate_t([0, 0], df=5)
W = np.array([0.3, -0.2])


def assert_near(e, exact):
    assert e.value == pytest.approx(exact, abs=4 * e.stderr)


def coupled(x):
    """A normal with the precision [[5, -4], [-4, 5]], so that E x₀x₁ = 4/9."""
    return -np.sum(x**2) / 2 - 2 * np.sum((x[1:] - x[:-1]) ** 2)


def coupled_rows(x):
    return -np.sum(x**2, axis=1) / 2 - 2 * (x[:, 1] - x[:, 0]) ** 2


def product(x):
    return x[:, 0] * x[:, 1]


TAKE_A_DENSITY = {
    "metropolis": lambda p: mc.metropolis(p, [0, 0], 500, rng=1).samples,
    "langevin": lambda p: mc.metropolis(p, [0, 0], 500, gradient=np.negative, rng=1).samples,
    "importance": lambda p: mc.importance(product, p, WIDE, 300, rng=1).value,
    "snis": lambda p: mc.snis(product, p, WIDE, 300, rng=1).value,
    "snis at n = d": lambda p: mc.snis(product, p, WIDE, 2, rng=1).value,
    "rejection": lambda p: mc.rejection(p, WIDE, 50, M=20, rng=1).samples,
    "adapt": lambda p: mc.adapt(p, [1, 1], 3, n=100, rng=1).means,
    "logpdf": lambda p: p.logpdf([[0, 1], [2, 5]]),
}


@pytest.mark.parametrize("method", TAKE_A_DENSITY)
@pytest.mark.parametrize(
    "written",
    [
        coupled,
        lambda x: -(x[0] ** 2 + x[1] ** 2) / 2 - 2 * (x[1] - x[0]) ** 2,
        lambda x: -x @ np.array([[5, -4], [-4, 5]]) @ x / 2,
        lambda x: coupled(x) + 0 * (x @ W),  # on a batch this has the right shape
        lambda x: math.fsum([-(v**2) / 2 for v in x]) - 2 * math.pow(x[1] - x[0], 2),
        lambda x: -np.sum(x**2) / 2 - 2 * (x[:, 1] - x[:, 0]) ** 2,  # axis=1 is forgotten
    ],
)
def test_a_density_written_for_one_point(method, written):
    run = TAKE_A_DENSITY[method]
    assert run(mc.Density(logpdf=written)) == pytest.approx(run(mc.Density(logpdf=coupled_rows)))


def test_the_chain_on_a_density_for_one_point_finds_the_covariance():
    chain = mc.metropolis(mc.Density(logpdf=coupled), [0, 0], 20_000, rng=1)
    assert_near(chain.estimate(lambda x: x[0] * x[1]), 4 / 9)


TAKE_F = {
    "monte_carlo": lambda f, n: mc.monte_carlo(f, PLANE, n, rng=1).value,
    "antithetic": lambda f, n: mc.antithetic(f, PLANE, 2 * n, rng=1).value,
    "importance": lambda f, n: mc.importance(f, PLANE, WIDE, n, rng=1).value,
    "snis": lambda f, n: mc.snis(f, PLANE, WIDE, n, rng=1).value,
    "quasi_monte_carlo": lambda f, n: mc.quasi_monte_carlo(f, 2, 2 * n, scrambles=2, rng=1).value,
    "chain": lambda f, n: mc.metropolis(PLANE, [0, 1], n + 2, rng=1).estimate(f).value,
}


@pytest.mark.parametrize("method", TAKE_F)
@pytest.mark.parametrize("n", [2, 4, 64])
@pytest.mark.parametrize(
    ("written", "same"),
    [
        (lambda x: x[0] * x[1], product),
        (np.linalg.norm, lambda x: np.hypot(*x.T)),
        (lambda x: x @ W + np.sum(x**2), lambda x: x @ W + np.sum(x**2, axis=1)),
        (lambda x: x @ W + np.sum(x**2) < 1, lambda x: x @ W + np.sum(x**2, axis=1) < 1),
        (lambda x: max(x), lambda x: x.max(axis=1)),
    ],
)
def test_an_f_written_for_one_point(method, n, written, same):
    assert TAKE_F[method](written, n) == pytest.approx(TAKE_F[method](same, n))


@pytest.mark.parametrize("n", [2, 3, 4, 5, 999, 1000])
@pytest.mark.parametrize("tosses", [3, 4, 1000])
@pytest.mark.parametrize("prior", [lambda p: 0, lambda p: np.log(p)])
def test_draws_never_pair_off_with_data(n, tosses, prior):
    y = np.arange(tosses) % 4 == 1

    def written(p):
        return prior(p) + np.sum(y * np.log(p) + (1 - y) * np.log(1 - p))

    def counted(p):
        return prior(p) + y.sum() * np.log(p) + (tosses - y.sum()) * np.log(1 - p)

    def results(log_p):
        e = mc.snis(lambda p: p, mc.Density(logpdf=log_p), stats.uniform(), n, rng=1)
        return e.value, mc.monte_carlo(log_p, stats.uniform(), n, rng=1).value

    assert results(written) == pytest.approx(results(counted))


@pytest.mark.parametrize("seen", [True, False])
@pytest.mark.parametrize("dist", [P, PLANE])
@pytest.mark.parametrize(
    ("noise", "mean", "variance"),
    [(lambda rng: rng.normal(), 0, 1), (lambda rng: 10 * (rng.random() < 0.3), 3, 21)],
)
def test_noise_written_for_one_draw_is_not_shared_by_all(seen, dist, noise, mean, variance):
    rng = np.random.default_rng(2)
    hidden = {"rng": rng}

    def first(x):
        return x if dist is P else x[..., 0]

    f = (lambda x: first(x) + noise(rng)) if seen else (lambda x: first(x) + noise(hidden["rng"]))
    e = mc.monte_carlo(f, dist, 4000, rng=1)
    assert_near(e, mean)
    assert e.n * e.stderr**2 == pytest.approx(1 + variance, rel=0.1)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("make", [np.random.default_rng, np.random.RandomState])
def test_noise_that_is_only_partly_shared(make, seed):
    g = make(seed)
    for f, dist, exact in [
        (lambda k: g.binomial(k, 0.5) * g.exponential(1), stats.poisson(4), 2),
        (lambda x: g.normal(x, 1) + g.exponential(2), P, 2),
        (lambda x: g.gamma(np.exp(x)) + 100 * (g.random() < 0.01), P, math.exp(0.5) + 1),
    ]:
        e = mc.monte_carlo(f, dist, 3000, rng=1)
        assert_near(e, exact)


@pytest.mark.parametrize("seed", range(20))
def test_samplers_with_a_varying_appetite_are_not_taken_for_shared_noise(seed):
    def noisy(x, g):
        return g.poisson(g.gamma(8 + x * x)) + g.binomial(40, stats.norm.cdf(x)) + g.normal(x)

    g, twin = np.random.default_rng(seed), np.random.default_rng(seed)
    e = mc.monte_carlo(lambda x: noisy(x, g), P, 100, rng=g)
    assert e.value == np.mean(noisy(P.rvs(100, random_state=twin), twin))


@pytest.mark.parametrize("seed", range(6))
def test_vectorize_does_not_cut_values_to_the_type_of_the_first(seed):
    f, same = np.vectorize(lambda x: max(0, x)), lambda x: np.maximum(x, 0)
    assert mc.monte_carlo(f, P, 500, rng=seed).value == mc.monte_carlo(same, P, 500, rng=seed).value


@pytest.mark.parametrize("draw", [np.random.normal, lambda: random.gauss(0, 1)])
def test_shared_noise_from_a_global_generator(draw):
    np.random.seed(1)  # noqa: NPY002
    random.seed(1)
    e = mc.monte_carlo(lambda x: x + draw(), P, 4000, rng=1)
    assert e.n * e.stderr**2 == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize(
    "noisy",
    [
        lambda x, rng: x + rng.normal(size=len(x)),
        lambda x, rng: x + rng.normal(size=500),
        lambda x, rng: rng.random(np.shape(x)) < 1e-3 * x,
    ],
)
def test_trial_calls_leave_a_random_functions_numbers_as_they_were(noisy):
    rng, twin = np.random.default_rng(1), np.random.default_rng(1)
    e = mc.monte_carlo(lambda x: noisy(x, rng), P, 500, rng=rng)
    assert e.value == np.mean(noisy(P.rvs(500, random_state=twin), twin))
    assert rng.random() == twin.random()


@pytest.mark.parametrize("method", TAKE_F)
def test_a_function_that_counts_its_calls_sees_only_a_few_more(method):
    sizes = []
    value = TAKE_F[method](lambda x: sizes.append(len(np.atleast_2d(x))) or product(x), 1024)
    assert value == TAKE_F[method](product, 1024)
    assert 0 < sum(size for size in sizes if size < 1024) <= 8


def test_a_function_that_stops_at_its_budget_still_gives_its_answer():
    left = [100]

    def f(x):
        left[0] -= np.size(x)
        assert left[0] >= 0
        return x

    assert (
        mc.monte_carlo(f, P, 100, rng=1).value == mc.monte_carlo(np.positive, P, 100, rng=1).value
    )


def test_single_precision_and_a_solvers_tolerance_are_no_disagreement():
    def solved(x):  # stops when the whole batch has converged
        y = np.ones_like(x)
        while np.abs(y - (y := np.cos(y) / 2 + x)).max() > 1e-8:
            pass
        return y.astype(np.float32)

    assert mc.monte_carlo(solved, P, 1000, rng=1).stderr > 0


@pytest.mark.parametrize(
    ("f", "dist"),
    [(np.cumsum, P), (lambda x: x * np.mean(x), P), (lambda x: x[:, 0] + np.sum(x), PLANE)],
)
def test_an_f_that_mixes_its_draws_is_warned_of(f, dist):
    with pytest.warns(UserWarning, match="depends on the other draws"):
        mc.monte_carlo(f, dist, 100, rng=1)


@pytest.mark.parametrize(
    ("f", "dist"), [(lambda x: np.mean(x**2), P), (lambda x: np.mean(x[:, 0]), PLANE)]
)
def test_an_f_that_averages_its_draws_is_refused(f, dist):
    with pytest.raises(ValueError, match=r"returned shape \(\)"):
        mc.monte_carlo(f, dist, 100, rng=1)


def test_centring_on_the_batch_is_warned_of_and_not_made_into_zeros():
    with pytest.warns(UserWarning, match="subtracted their mean"):
        assert_near(mc.monte_carlo(lambda x: (x - np.mean(x)) ** 2, P, 4000, rng=1), 1)
    steadied = mc.Density(logpdf=lambda x: -(x**2) / 2 - np.max(-(x**2) / 2))
    with pytest.warns(UserWarning, match="their largest"):
        assert_near(mc.snis(np.square, steadied, stats.t(4), 4000, rng=1), 1)
    with pytest.warns(UserWarning, match="their largest"):
        mc.metropolis(steadied, 1, 10, rng=1)


def test_a_gradient_and_a_score_may_be_written_either_way():
    def chain(gradient):
        return mc.metropolis(PLANE, [1, 1], 50, gradient=gradient, rng=1).samples

    assert np.array_equal(chain(lambda x: np.c_[-x[:, 0], -x[:, 1]]), chain(np.negative))
    climbs = [mc.cross_entropy(s, 4, 2, rng=1).means for s in (np.sum, lambda z: z.sum(axis=1))]
    assert np.array_equal(*climbs)


@pytest.mark.parametrize("n", [3, 4000])
def test_a_filters_likelihood_may_be_written_for_one_particle(n):
    def means(log_likelihood):
        data = np.random.default_rng(1).normal(size=(2, n))  # as many sensors as particles
        model = (lambda n, rng: rng.normal(size=n), lambda x, t, rng: x, log_likelihood)
        return mc.bootstrap_filter(data, *model, n, rng=1).means

    summed = means(lambda y, x: 0 * x - np.sum((y - x) ** 2) / 2)
    assert summed == pytest.approx(means(lambda y, x: x * y.sum() - len(y) * x**2 / 2))


@pytest.mark.parametrize(
    ("shape", "transition"),
    [
        ((), lambda x, t, rng: x + rng.normal()),
        ((), lambda x, t, rng: math.fsum([x, rng.normal()])),
        ((2,), lambda x, t, rng: x + rng.normal(size=2)),
        ((2,), lambda x, t, rng: np.eye(2) @ x + rng.normal(size=2)),
        ((), lambda x, t, rng: x + rng.normal(size=4000)),
        ((), lambda x, t, rng: rng.normal(x, 0.6) + 0.8 * rng.normal()),
        ((), lambda x, t, rng: x + (math.sqrt(3) * rng.normal() if t == 3 else 0)),
        ((2,), lambda x, t, rng: np.c_[x[:, 0] + rng.normal(size=len(x)), x[:, 1] + rng.normal()]),
    ],
)
def test_each_particle_gets_its_own_noise(shape, transition):
    def initial(n, rng):
        return np.zeros((n, *shape))

    run = mc.bootstrap_filter([0] * 4, initial, transition, lambda y, x: 0, 4000, rng=1)
    assert run.particles[-1].var(axis=0) == pytest.approx(3, abs=4 * 3 * math.sqrt(2 / 4000))


def test_whole_number_states_keep_their_seeded_run_and_lose_no_fractions():
    def run(start, transition):
        model = (lambda n, rng: np.full(n, start), transition, lambda y, x: -((y - x) ** 2) / 2)
        return mc.bootstrap_filter([0, 1, 2, 1], *model, 200, rng=1).particles

    def in_place(x, t, rng):
        x[:] = x + rng.normal(size=len(x))
        return x

    def steps(x, t, rng):
        return x + rng.integers(-1, 2, len(x))

    assert np.array_equal(run(0, in_place), run(0.0, in_place))
    assert np.array_equal(run(0, steps), run(0.0, steps))
    assert run(0, steps).dtype.kind == "i"


def test_functions_given_to_explorers_may_be_written_for_one_draw():
    def same(name, keyword, first, second, **fixed):
        shown = [getattr(mc.explore, name)(**{keyword: f}, **fixed) for f in (first, second)]
        assert shown[0].readout == shown[1].readout

    same(
        "darts",
        "scores",
        lambda x, y: 4 * (np.sum([x * x, y * y]) < 1),
        lambda x, y: 4 * (x * x + y * y < 1),
    )
    same("mirror_pairs", "partner", lambda u: math.fmod(u + 0.5, 1), lambda u: (u + 0.5) % 1)
    same("method_league", "f", lambda x: x[0] * x[1], product, target=PLANE, n=2048)


def test_a_typo_in_a_batch_function_is_the_error_that_is_shown():
    with pytest.raises(NameError):
        mc.monte_carlo(eval("lambda x: x[:, 0] * sigma"), PLANE, 10)
