import math

import numpy as np
import pytest
from scipy import stats

import mcbook as mc


def test_one_step_follows_the_exact_gradient():
    # log ρ = m², so the exact step is m - 2 step m.
    moved = mc.replicate(
        lambda rng: mc.adapt(stats.norm(), 0.4, 1, n=20_000, rng=rng).means[1], 50, rng=1
    )
    assert moved.mean() == pytest.approx(0.2, abs=4 * stats.sem(moved))


def test_it_finds_an_unnormalised_target_in_the_plane():
    target = mc.Density(logpdf=lambda x: -((x - [3, -4]) ** 2).sum(axis=1) / 2 - 9000)
    path = mc.adapt(target, [0, 0], 40, scale=1.2, rng=1)
    assert path.means.shape == (41, 2)
    assert path.proposal.mean == pytest.approx([3, -4], abs=0.1)
    assert path.ess[-1] / 1000 == pytest.approx((2 * 1.2**2 - 1) / 1.2**4, abs=0.03)


def test_cross_entropy_finds_the_conditional_mean_and_a_good_proposal():
    def total(z):
        return z.sum(axis=1) / math.sqrt(5)

    path = mc.cross_entropy(total, 6, 5, n=20_000, rng=1)
    exact = stats.norm.pdf(6) / stats.norm.sf(6) / math.sqrt(5)
    assert path.means[-1] == pytest.approx([exact] * 5, abs=4 / math.sqrt(path.ess[-1]))
    assert path.levels[-1] == 6
    base = stats.multivariate_normal(np.zeros(5))
    e = mc.importance(lambda z: total(z) > 6, base, path.proposal, 10_000, rng=2)
    assert e.value == pytest.approx(stats.norm.sf(6), abs=4 * e.stderr)
    assert e.relative_error < 0.04


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("score", "dim"),
    [
        (lambda z: z.max(axis=1), 2),
        (lambda z: z.max(axis=1), 10),
        (lambda z: np.maximum(z[:, 0], -z[:, 1] - 0.3), 5),
        (np.abs, 1),
        (lambda z: np.abs(z.sum(axis=1)) / 2, 4),
    ],
)
def test_an_event_in_two_places_is_warned_of(score, dim, seed):
    with pytest.warns(UserWarning, match="two places"):
        assert mc.cross_entropy(score, 4, dim, rng=seed).levels[-1] == 4


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("score", "threshold", "dim"),
    [
        (lambda z: z.sum(axis=1), 20, 30),
        (lambda z: z.min(axis=1), 2, 3),
        (np.abs, 1, 1),  # not rare, so the proposal covers both sides
        (lambda z: np.maximum(z, -z - 2), 4, 1),  # the other side is 30,000 times rarer
    ],
)
def test_an_event_that_one_proposal_covers_is_not(score, threshold, dim, seed):
    assert mc.cross_entropy(score, threshold, dim, rng=seed).levels[-1] == threshold


@pytest.mark.parametrize(
    ("run", "cause"),
    [
        (lambda: mc.adapt(stats.uniform(), 50, 5, rng=1), "no gradient"),
        (lambda: mc.adapt(stats.norm(), [0, 0], 5), "dimension"),
        (lambda: mc.adapt(stats.norm(), np.nan, 5), "start"),
        (lambda: mc.adapt(stats.norm(), 0, 5, step=-1), "step"),
        (lambda: mc.adapt(stats.norm.pdf, 0, 5), "Density"),
        (lambda: mc.cross_entropy(np.tanh, 2, 1, rng=1), "impossible"),
        (lambda: mc.cross_entropy(np.abs, 2, 3, rng=1), "shape"),
        (lambda: mc.cross_entropy(np.abs, 2, 1, elite=10), "share"),
    ],
)
def test_refusals(run, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        run()
