import math

import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy import signal, stats

import mcbook as mc
from mcbook.chapters.ch15_markov_chains.explorers import walk
from mcbook.methods.markov_chains import Chain

KERNEL = mc.Density(logpdf=lambda x: -(x**2) / 2 - 5000)


def autoregression(phi, shape):
    return signal.lfilter([1], [1, -phi], np.random.default_rng(1).standard_normal(shape))


@pytest.mark.parametrize("phi", [-0.3, 0, 0.5, 0.95])
@pytest.mark.parametrize("apart", [0, 0.5])
def test_diagnostics_match_arviz(phi, apart):
    x = autoregression(phi, (4, 2001)) + apart * np.arange(4)[:, None]
    assert mc.chain_ess(x) == pytest.approx(array_stats.ess(x, method="mean"), rel=0.02)
    assert mc.r_hat(x) == pytest.approx(array_stats.rhat(x, method="split"))


@pytest.mark.parametrize("n", [100, 2001])
@pytest.mark.parametrize(
    "change",
    [
        lambda x: x,
        lambda x: x * [[1], [1], [1], [0.2]],
        lambda x: np.tan(x) + np.arange(4)[:, None],
        np.round,
        lambda x: 1.0 * (x > 1),
    ],
)
def test_rank_r_hat_matches_arviz(change, n):
    x = change(autoregression(0.5, (4, n)))
    assert mc.r_hat(x, method="rank") == pytest.approx(array_stats.rhat(x, method="rank"))


def test_only_rank_r_hat_sees_a_narrow_chain_and_both_take_lists():
    runs = [mc.metropolis(KERNEL, 0, 4000, step=2.4, rng=seed) for seed in range(4)]
    assert mc.r_hat(runs) == mc.r_hat(np.array([run.samples for run in runs]))
    chains = [run.samples * (0.2 if i == 3 else 1) for i, run in enumerate(runs)]
    assert mc.r_hat(chains) < 1.01
    assert mc.r_hat(chains, method="rank") == pytest.approx(1.2, abs=0.05)
    assert "chains disagree" in mc.chain_estimate(chains).caveats[0]


@pytest.mark.parametrize("shape", [(1, 4000), (4, 1000)])
def test_an_error_bar_for_ones_own_draws(shape):
    x = autoregression(0.8, (600 * shape[0], shape[1] + 50))[:, 50:].reshape(600, *shape)
    results = [mc.chain_estimate(chains) for chains in x]
    low, high = np.transpose([e.interval() for e in results])
    assert np.mean((low <= 0) & (high >= 0)) == pytest.approx(0.95, abs=4 * math.sqrt(0.0475 / 600))
    assert results[0].stderr == pytest.approx(array_stats.mcse(x[0], method="mean"), rel=0.02)
    assert np.mean([bool(e.caveats) for e in results]) < 0.01


@pytest.mark.parametrize(
    ("values", "caution"),
    [
        (np.ones(1000), "one value"),
        (np.r_[5.0, np.zeros(999)], "change only 1 times"),
        (autoregression(0.999, 1000), "effective sample size"),
        (np.tan(np.pi * np.random.default_rng(1).random(20_000)), "heavy"),
    ],
)
def test_cautions_on_ones_own_draws(values, caution):
    assert caution in " ".join(mc.chain_estimate(values).caveats)


@pytest.mark.parametrize("seed", range(5))
def test_a_heavy_tail_along_a_chain(seed):
    cauchy = mc.Density(logpdf=lambda x: -np.log1p(x * x))
    assert mc.metropolis(cauchy, 0, 2000, step=2.4, rng=seed).estimate(abs).caveats
    own = walk(lambda x: -math.log1p(x * x), 0.0, 20_000, 2.4, np.random.default_rng(seed))
    assert mc.chain_estimate(np.abs(own.samples)).caveats
    student = mc.Density(logpdf=lambda x: -2 * np.log1p(x * x / 3))  # t with 3 degrees of freedom
    chain = mc.metropolis(student, 0, 5000, step=4, rng=seed)
    spoiled = ["no finite variance" in str(chain.estimate(f).caveats) for f in (abs, np.square)]
    assert spoiled == [False, True]


def test_diagnostics_match_an_autoregression_at_any_scale():
    x = autoregression(0.8, 400_000)
    for values in (x, 1e-200 * x, 1e9 + x, x[:, None]):
        assert mc.autocorrelation(values, 5) == pytest.approx(0.8 ** np.arange(6), abs=0.012)
        assert mc.chain_ess(values) == pytest.approx(len(x) / 9, rel=0.08)


def test_the_acceptance_rate_on_a_normal_and_the_chains_ess():
    chain = mc.metropolis(KERNEL, 0, 30_000, step=2.4, rng=1)
    exact = 2 / math.pi * math.atan(2 / 2.4)
    error = math.sqrt(exact * (1 - exact) / mc.chain_ess(chain.accepted))
    assert chain.acceptance_rate == pytest.approx(exact, abs=4 * error)
    assert chain.ess == pytest.approx(array_stats.ess(chain.samples[None], method="mean"), rel=0.02)


@pytest.mark.parametrize(
    ("target", "start", "options", "f", "exact"),
    [
        (stats.gamma(3), 1, {"step": 3}, np.square, 12),
        (stats.poisson(4), 2, {"step": 3}, np.square, 20),
        (KERNEL, 30, {"step": 1.5, "gradient": np.negative, "warmup": 500}, np.square, 1),
        (stats.gamma(3), 1, {"step": 1.5, "gradient": lambda x: 2 / x - 1}, np.square, 12),
        (
            mc.Density(logpdf=lambda x: -(x[0] ** 2 + (x[1] - x[0]) ** 2) / 2),
            [0, 0],
            {"gradient": lambda x: [x[1] - 2 * x[0], x[0] - x[1]]},
            lambda x: x[:, 1] ** 2,
            2,
        ),
    ],
)
def test_chains_find_known_moments(target, start, options, f, exact):
    e = mc.metropolis(target, start, 15_000, rng=1, **options).estimate(f)
    assert e.value == pytest.approx(exact, abs=4 * e.stderr)
    assert not e.caveats


def test_intervals_cover():
    def experiment(rng):
        return walk(lambda x: -x * x / 2, 0.0, 3000, 1.5, rng).estimate(lambda x: x).interval()

    low, high = mc.replicate(experiment, 600, rng=1).T
    assert np.mean((low <= 0) & (high >= 0)) == pytest.approx(0.95, abs=4 * math.sqrt(0.0475 / 600))


def test_a_stuck_chain_says_so():
    chain = mc.metropolis(KERNEL, 0.1, 1000, step=1e9, rng=1)
    assert (chain.acceptance_rate, chain.ess, mc.r_hat(chain.samples)) == (0, 1, math.inf)
    assert "stuck" in repr(chain)
    assert "stuck" in repr(chain.estimate(np.sin))
    assert chain.estimate(np.sin).interval() == (-math.inf, math.inf)


def test_a_chain_that_moves_once_is_not_worth_much():
    samples = np.r_[5.0, np.zeros(999)]
    assert Chain(samples, samples, np.arange(1000) == 1).ess < 2


def test_a_longer_run_extends_a_shorter_and_warmup_drops_its_start():
    whole = mc.metropolis(KERNEL, 0, 100, rng=1).samples
    assert np.array_equal(mc.metropolis(KERNEL, 0, 50, warmup=20, rng=1).samples, whole[20:70])


@pytest.mark.parametrize(
    ("run", "cause"),
    [
        (lambda: mc.metropolis(stats.expon(), -1, 100), "0 at start"),
        (lambda: mc.metropolis(stats.norm.logpdf, 0, 100), "Density"),
        (lambda: mc.metropolis(stats.norm(), [0, 0], 100), "dimension"),
        (lambda: mc.metropolis(KERNEL, 0, 100, step=0), "step"),
        (lambda: mc.metropolis(KERNEL, 0, 100, gradient=lambda x: [1, 2]), "gradient"),
        (
            lambda: mc.metropolis(mc.Density(logpdf=lambda x: np.log(x) - x), 1, 999, rng=1),
            "support=",
        ),
        (lambda: mc.chain_ess(np.zeros((1000, 3))), "one coordinate at a time"),
        (lambda: mc.r_hat([1, 2, np.nan, 4]), "NaN"),
        (lambda: mc.autocorrelation([1, 2], 2), "lags"),
    ],
)
def test_refusals(run, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        run()
