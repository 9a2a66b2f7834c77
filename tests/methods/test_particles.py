import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import mcbook as mc

each_scheme = pytest.mark.parametrize(
    "method", ["systematic", "stratified", "residual", "multinomial"]
)
DATA = np.random.default_rng(0).normal(0, 1.5, 15)
MODEL = (
    lambda n, rng: rng.standard_normal(n),
    lambda x, t, rng: 0.8 * x + 0.6 * rng.standard_normal(len(x)),
    lambda y, x: -((y - x) ** 2 + np.log(2 * np.pi)) / 2,
)


def kalman():
    mean, variance, means, log_likelihood = 0, 1, [], 0
    for y in DATA:
        log_likelihood += stats.norm.logpdf(y, mean, np.sqrt(variance + 1))
        gain = variance / (variance + 1)
        means.append(mean + gain * (y - mean))
        mean, variance = 0.8 * means[-1], 0.64 * (1 - gain) * variance + 0.36
    return means, log_likelihood


@each_scheme
def test_resampling_is_unbiased(method):
    share = np.array([0.05, 0.3, 0, 0.21, 0.44])
    counts = mc.replicate(
        lambda rng: np.bincount(mc.resample(share, method=method, rng=rng), minlength=5),
        3000,
        rng=1,
    )
    assert np.all(np.abs(counts.mean(axis=0) - 5 * share) <= 4 * stats.sem(counts))


@each_scheme
@given(st.lists(st.floats(-900, 900) | st.just(-np.inf)), st.integers(1, 60), st.integers(0, 99))
def test_resampling_gives_n_live_indices(method, logs, n, seed):
    w = mc.Weights([*logs, 0])
    chosen = mc.resample(w, method=method, n=n, rng=seed)
    assert len(chosen) == n
    assert np.all(w.normalised[chosen] > 0)
    if method == "systematic":
        assert np.all(np.abs(np.bincount(chosen, minlength=len(w)) - n * w.normalised) < 1 + 1e-9)


@pytest.mark.parametrize("method", ["systematic", "stratified", "residual"])
def test_equal_weights_are_left_alone(method):
    assert mc.resample(mc.Weights(np.zeros(49)), method=method, rng=1).tolist() == list(range(49))


@pytest.mark.parametrize(("threshold", "after"), [(1, [0.5, 0.5]), (0, [0.9, 0.1])])
def test_weights_are_equal_after_resampling_and_carried_forward_otherwise(threshold, after):
    model = (lambda n, rng: [0, 1], lambda x, t, rng: x, lambda y, x: y * np.log([0.9, 0.1])[x])
    run = mc.bootstrap_filter([1, 0], *model, 2, threshold=threshold, rng=1)
    assert run.weights == pytest.approx(np.array([[0.9, 0.1], after]))
    assert run.resampled.tolist() == [False, threshold == 1]
    assert np.array_equal(run.particles[1], run.particles[0][run.parents[1]])


def test_the_kalman_filter_here_matches_the_joint_normal_density():
    lags = np.abs(np.subtract.outer(range(15), range(15)))
    assert kalman()[1] == pytest.approx(
        stats.multivariate_normal(cov=0.8**lags + np.eye(15)).logpdf(DATA)
    )


@pytest.mark.parametrize(
    ("threshold", "method"),
    [(0.5, "systematic"), (1, "multinomial"), (0.2, "residual"), (0, "stratified")],
)
def test_the_filter_matches_kalman(threshold, method):
    def experiment(rng):
        return mc.bootstrap_filter(
            DATA, *MODEL, 20_000, threshold=threshold, method=method, rng=rng
        )

    runs, (means, log_likelihood) = mc.replicate(experiment, 40, rng=1), kalman()
    seen = np.array([run.means for run in runs])
    assert np.all(np.abs(seen.mean(axis=0) - means) < 4.5 * stats.sem(seen))
    ratios = np.exp([run.log_likelihood - log_likelihood for run in runs])
    assert ratios.mean() == pytest.approx(1, abs=4 * stats.sem(ratios))


@pytest.mark.parametrize("data", [[1, np.nan, 2], [1, None, 2], np.ma.masked_equal([1, 0, 2], 0)])
def test_a_missing_reading_makes_no_update(data):
    run = mc.bootstrap_filter(
        data,
        lambda n, rng: rng.standard_normal(n),
        lambda x, t, rng: x + rng.standard_normal(len(x)),
        lambda y, x: stats.norm.logpdf(y, x),
        100_000,
        rng=1,
    )
    assert run.means == pytest.approx([0.5, 0.5, 11 / 7], abs=4 * np.sqrt(1.5 / run.ess.min()))
    exact = stats.multivariate_normal(cov=[[2, 1], [1, 4]]).logpdf([1, 2])
    assert run.log_likelihood == pytest.approx(exact, abs=4 * np.sqrt(2 / run.ess.min()))


def test_vector_states():
    run = mc.bootstrap_filter(
        [[2.0, -2.0]],
        lambda n, rng: rng.standard_normal((n, 2)),
        lambda x, t, rng: x,
        lambda y, x: -((y - x) ** 2).sum(axis=1) / 2,
        50_000,
        rng=1,
    )
    assert run.means[0] == pytest.approx([1, -1], abs=4 / np.sqrt(run.ess[0]))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"log_likelihood": lambda y, x: np.full(len(x), -np.inf)}, "observation 0.*all -inf"),
        ({"log_likelihood": lambda y, x: np.c_[x, x]}, "shape"),
        ({"transition": lambda x, t, rng: np.c_[x, x]}, "transition must return"),
        ({"initial": lambda n, rng: 0.0}, "initial must return"),
        ({"observations": [1, np.inf]}, "observations"),
        ({"threshold": 50}, "0.5"),
        ({"n": 1e12}, "limit"),
    ],
)
def test_refusals(change, cause):
    usual = dict(zip(["initial", "transition", "log_likelihood"], MODEL, strict=True))
    with pytest.raises(ValueError, match=cause):
        mc.bootstrap_filter(**usual | {"observations": DATA, "n": 10} | change)


def test_logs_or_raw_weights_are_not_guessed_at():
    for w, cause in [([-1, -2], "negative"), ([2, 3], "sum is 5")]:
        with pytest.raises(ValueError, match=cause):
            mc.resample(w)
