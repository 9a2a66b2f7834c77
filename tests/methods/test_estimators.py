import math
import pickle

import numpy as np
import pytest
from scipy import special, stats

import mcbook as mc

NORMAL, WIDE, UNIFORM, EXPON = stats.norm(), stats.norm(0, 2), stats.uniform(), stats.expon()
GAMMA_KERNEL = mc.Density(logpdf=lambda y: np.log(y) - 4 * y)


def controlled(rng):
    u = rng.random(500)
    return mc.control_variates(np.exp(u), np.column_stack([u, u**2]), [1 / 2, 1 / 3])


EXPERIMENTS = {
    "estimate": (lambda rng: mc.estimate(rng.exponential(size=1000)), 1),
    "monte_carlo": (lambda rng: mc.monte_carlo(np.exp, UNIFORM, 500, rng=rng), math.e - 1),
    "antithetic": (lambda rng: mc.antithetic(np.exp, UNIFORM, 1000, rng=rng), math.e - 1),
    "stratified": (lambda rng: mc.stratified(np.exp, UNIFORM, 200, rng=rng), math.e - 1),
    "control_variates": (controlled, math.e - 1),
    "importance": (lambda rng: mc.importance(np.square, NORMAL, WIDE, 500, rng=rng), 1),
    "snis": (lambda rng: mc.snis(lambda y: y, GAMMA_KERNEL, EXPON, 1000, rng=rng), 0.5),
    "crude": (lambda rng: mc.normal_tail(1, 2000, method="crude", rng=rng), NORMAL.sf(1)),
    "tilt": (lambda rng: mc.normal_tail(6, 2000, rng=rng), NORMAL.sf(6)),
    "shifted_exponential": (
        lambda rng: mc.normal_tail(3, 2000, method="shifted_exponential", rng=rng),
        NORMAL.sf(3),
    ),
}


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_intervals_cover_and_sound_runs_raise_few_alarms(name):
    experiment, exact = EXPERIMENTS[name]
    runs = mc.replicate(experiment, 1500, rng=1)
    for level in (0.5, 0.95):
        low, high = np.transpose([run.interval(level) for run in runs])
        error = math.sqrt(level * (1 - level) / len(runs))
        assert np.mean((low <= exact) & (exact <= high)) == pytest.approx(level, abs=4 * error)
    assert np.mean([bool(run.caveats) for run in runs]) < 0.01


@pytest.mark.parametrize("p", [0.0005, 0.003, 0.02, 0.06, 0.997])
def test_rare_events_are_covered_at_least_as_often_as_promised(p):
    hits = np.arange(1001)
    low, high = np.transpose([mc.estimate(np.arange(1000) < k).interval() for k in hits])
    assert stats.binom.pmf(hits, 1000, p)[(low <= p) & (p <= high)].sum() >= 0.95


def test_no_hits():
    e = mc.normal_tail(6, 1000, method="crude", rng=1)
    assert e.interval() == pytest.approx((0, 0.00368208), abs=1e-8)
    assert "no hits" in str(e)
    assert e.log_value == -math.inf


def test_few_scaled_hits_get_the_exact_interval():
    exact = stats.binomtest(3, 1000).proportion_ci()
    assert mc.estimate(4.0 * (np.arange(1000) < 3)).interval() == pytest.approx(4 * np.array(exact))


def test_no_weighted_hits_is_not_certainty():
    assert mc.normal_tail(9, 100, t=1, rng=1).interval() == (0, 1)
    for method in (mc.importance, mc.snis):
        e = method(lambda x: x > 50, NORMAL, WIDE, 100, rng=1)
        assert "no hits" in str(e)
        assert e.interval() == (-math.inf, math.inf)


@pytest.mark.parametrize("method", ["tilt", "shifted_exponential"])
@pytest.mark.parametrize("x0", [40, 5000])
def test_an_answer_too_small_for_a_float(method, x0):
    e = mc.normal_tail(x0, 200_000, method=method, rng=1)
    assert e.log_value == pytest.approx(special.log_ndtr(-x0), abs=4 * e.relative_error + 1e-7)
    assert e.interval()[1] > 0


def test_a_tiny_answer_is_printed():
    e = mc.normal_tail(40, 10_000, method="shifted_exponential", rng=1)
    assert str(e).startswith("3.65")
    assert str(e).count("e-350") == 2


@pytest.mark.parametrize(
    ("mean", "error", "text"),
    [
        (3.14159, 0.0164, "3.142 ± 0.016"),
        (-0.00001, 0.0996, "0.00 ± 0.10"),
        (9.87e-10, 2.6e-11, "9.87e-10 ± 0.26e-10"),
        (12345.6, 123, "12346 ± 123"),
        (2e200, 1e199, "2.00e200 ± 0.10e200"),
        (2e-200, 1e-201, "2.00e-200 ± 0.10e-200"),
    ],
)
def test_digits_follow_the_error(mean, error, text):
    assert f"{mc.estimate([mean - error, mean + error]):brief}" == text


def test_cancellation():
    noise = np.random.default_rng(1).standard_normal(10_000)
    assert mc.estimate(1e9 + noise).stderr == pytest.approx(stats.sem(noise), rel=1e-6)


def test_untrustworthy_error_bars_say_so():
    assert "heavy" in str(mc.monte_carlo(lambda x: x, stats.cauchy(), 100_000, rng=1))
    assert "heavy" in str(mc.snis(np.square, NORMAL, stats.norm(0, 0.2), 100_000, rng=1))
    assert "effective sample size" in str(mc.snis(np.square, NORMAL, stats.norm(6), 1000, rng=1))
    assert "effective sample size" in str(mc.normal_tail(3, 1000, t=9, rng=1))


@pytest.mark.parametrize("method", [mc.importance, mc.snis])
def test_a_proposal_equal_to_the_target_is_plain_monte_carlo(method):
    e = method(np.square, NORMAL, NORMAL, 1000, rng=1)
    assert e.value == pytest.approx(mc.monte_carlo(np.square, NORMAL, 1000, rng=1).value)
    assert (e.weights.ess, e.caveats) == (1000, ())


@pytest.mark.parametrize("method", [mc.importance, mc.snis])
@pytest.mark.parametrize(
    ("target", "proposal"),
    [
        (NORMAL, stats.uniform(-1, 2)),
        (stats.Normal(), EXPON),
        (mc.Density(pdf=NORMAL.pdf), stats.Uniform(a=-1, b=1)),
        (stats.poisson(3), stats.binom(5, 0.5)),
        (UNIFORM, stats.rv_histogram(([1, 0, 1], [0, 0.4, 0.6, 1]), density=True)),
    ],
)
def test_missed_support(method, target, proposal):
    with pytest.warns(UserWarning, match="support"):
        e = method(np.square, target, proposal, 1000, rng=1)
    assert "support" in str(e)


def test_plain_importance_needs_support_only_where_f_is_not_zero():
    e = mc.importance(lambda x: x > 6, NORMAL, stats.expon(6, 1 / 6), 1000, rng=1)
    assert e.value == pytest.approx(NORMAL.sf(6), abs=4 * e.stderr)
    with pytest.warns(UserWarning, match="support"):
        mc.importance(lambda x: x > 6, NORMAL, stats.uniform(6, 0.3), 1000, rng=1)
    with pytest.warns(UserWarning, match="support"):
        mc.snis(lambda x: x > 6, NORMAL, stats.expon(6, 1 / 6), 1000, rng=1)


@pytest.mark.parametrize("method", [mc.importance, mc.snis])
@pytest.mark.parametrize("log", [np.log, math.log])
def test_f_may_be_undefined_where_the_target_is_zero(method, log):
    e = method(log, stats.gamma(3), stats.t(3, 3, 2), 20_000, rng=1)
    assert e.value == pytest.approx(special.digamma(3), abs=4 * e.stderr)


@pytest.mark.parametrize(
    ("f", "target", "proposal", "exact"),
    [
        (lambda k: k, stats.poisson(3), stats.geom(0.2, loc=-1), 3),
        (lambda k: k, stats.Binomial(n=10, p=0.3), stats.Binomial(n=10, p=0.4), 3),
        (np.square, stats.Normal(), stats.cauchy, 1),
        (np.square, stats.multivariate_normal(0), WIDE, 1),
        (lambda x: x[:, 0], stats.dirichlet([2, 3, 5]), stats.dirichlet([1, 1, 1]), 0.2),
        (
            lambda x: x[:, 0] * x[:, 1],
            stats.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]]),
            stats.multivariate_t([0, 0], df=4),
            0.6,
        ),
    ],
)
def test_every_kind_of_distribution(f, target, proposal, exact):
    for e in (
        mc.monte_carlo(f, target, 20_000, rng=1),
        mc.importance(f, target, proposal, 20_000, rng=1),
        mc.snis(f, target, proposal, 20_000, rng=1),
    ):
        assert e.value == pytest.approx(exact, abs=4 * e.stderr)


@pytest.mark.parametrize("shift", [-5000, 5000])
def test_the_mean_weight_estimates_the_constant(shift):
    target = mc.Density(logpdf=lambda y: np.log(y) - 4 * y + shift)
    e = mc.snis(lambda y: y, target, EXPON, 100_000, rng=1)
    error = math.sqrt(0.49271 / e.n)
    assert e.weights.log_mean - shift == pytest.approx(math.log(1 / 16), abs=4 * error)


def test_control_variates_match_regression():
    u = np.random.default_rng(1).random(5000)
    line, e = stats.linregress(u - 0.5, np.exp(u)), mc.control_variates(np.exp(u), u, 0.5)
    assert (e.value, e.alpha[0]) == pytest.approx((line.intercept, -line.slope))
    assert e.stderr == pytest.approx(line.intercept_stderr, rel=1e-3)
    fixed = mc.control_variates(np.exp(u), u, 0.5, alpha=-1)
    assert fixed.value == pytest.approx(np.mean(np.exp(u) - u + 0.5))


def test_dependent_constant_and_badly_scaled_controls():
    u = np.random.default_rng(1).random(1000)
    z = np.exp(u)

    def run(controls, means):
        e = mc.control_variates(z, np.column_stack(controls), means)
        return pytest.approx((e.value, e.stderr), rel=1e-6)

    alone, plain = mc.control_variates(z, u, 0.5), mc.estimate(z)
    assert (alone.value, alone.stderr) == run([u, 2 * u], [0.5, 1])
    assert (alone.value, alone.stderr) == run([u, np.full(1000, 0.1)], [0.5, 0.1])
    assert (plain.value, plain.stderr) == run([np.full(1000, 0.1)], 0.1)
    both = mc.control_variates(z, np.column_stack([u, u**2]), [1 / 2, 1 / 3])
    assert (both.value, both.stderr) == run([1e12 * u, 1e-12 * u**2], [1e12 / 2, 1e-12 / 3])


def test_a_wrong_control_mean_is_noticed():
    u = np.random.default_rng(1).random(1000)
    assert "stated mean 0.7" in str(mc.control_variates(np.exp(u), u, 0.7))


def test_replicate_gives_independent_repeatable_streams():
    u = mc.replicate(lambda rng: rng.random(2), 5000, rng=1)
    assert stats.kstest(u[:, 0], "uniform").pvalue > 1e-4
    assert stats.pearsonr(u[1:, 0], u[:-1, 0]).pvalue > 1e-4
    assert np.array_equal(u[:10], mc.replicate(lambda rng: rng.random(2), 10, rng=1))
    shared = np.random.default_rng(1)
    first, second = (mc.replicate(lambda rng: rng.random(), 3, rng=shared) for _ in range(2))
    assert not set(first) & set(second)


def test_estimates_can_be_pickled():
    e = mc.normal_tail(40, 100, rng=1)
    assert repr(pickle.loads(pickle.dumps(e))) == repr(e)
