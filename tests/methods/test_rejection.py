import math

import numpy as np
import pytest
from scipy import stats

import mcbook as mc

NORMAL_KERNEL = mc.Density(pdf=lambda x: np.exp(-(x**2) / 2))


def rippled(dist, frequency):
    return mc.Density(pdf=lambda x: dist.pdf(x) * np.sin(frequency * x) ** 2)


@pytest.mark.parametrize(
    ("target", "proposal", "exact"),
    [
        (stats.beta(2, 2), stats.uniform(), 1.5),
        (stats.beta(2, 6), stats.uniform(), 7 * (5 / 6) ** 5),
        (stats.beta(2, 2), stats.norm(0.5, 0.25), 0.75 * 0.25 * math.sqrt(2 * math.pi) * math.e),
        (stats.beta(2, 2), stats.norm(0.5, 0.5), 0.75 * math.sqrt(2 * math.pi)),
        (stats.norm(), stats.cauchy(), math.sqrt(2 * math.pi / math.e)),
        (stats.norm(), stats.laplace(), math.sqrt(2 * math.e / math.pi)),
        (stats.norm(), stats.norm(), 1),
        (stats.Normal(), stats.Normal(mu=0, sigma=2), 2),
        (stats.norm(1e6, 1e-3), stats.norm(1e6, 3e-3), 3),
        (stats.norm(5, 1e-4), stats.cauchy(), 26 * math.pi / math.sqrt(2 * math.pi) * 1e4),
        (stats.logistic(), stats.laplace(), 2),  # the supremum is at infinity
        (stats.cauchy(0, 2), stats.cauchy(), 2),
        (stats.truncnorm(2, np.inf), stats.norm(), 1 / stats.norm.sf(2)),
        (stats.uniform(-1, 2), stats.norm(), 0.5 / stats.norm.pdf(1)),
        (stats.gamma(2), stats.expon(scale=2), 4 / math.e),
        (stats.gamma(0.5), stats.gamma(0.5, scale=4), 2),
        (NORMAL_KERNEL, stats.norm(), math.sqrt(2 * math.pi)),
        *[(rippled(stats.norm(), k), stats.norm(), 1) for k in (0.3, 1, 3, 7)],
        (rippled(stats.cauchy(), 2), stats.cauchy(), 1),
        (mc.Density(pdf=lambda x: abs(x) < 3), stats.norm(), 1 / stats.norm.pdf(3)),
        (mc.Density(pdf=lambda x: 6 * x * (1 - x)), stats.uniform(), 1.5),
        (mc.Density(logpdf=lambda x: math.log(x) - 2 * x), stats.expon(), 1 / math.e),
        (stats.binom(4, 0.5), stats.randint(0, 5), 5 * 6 / 16),
        (stats.poisson(3), stats.geom(0.25, loc=-1), 4 * math.exp(-3) * 64 / 6),
    ],
)
def test_envelope_constants_match_closed_forms(target, proposal, exact):
    assert mc.envelope_constant(target, proposal) == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize(
    ("target", "proposal", "cause"),
    [
        (stats.cauchy(), stats.norm(), "tails"),
        (stats.norm(), stats.norm(0, 0.999), "tails"),
        (stats.norm(), stats.norm(0.1), "tails"),
        (NORMAL_KERNEL, stats.norm(0, 0.9), "tails"),
        (stats.gamma(2), stats.expon(), "tails"),
        (stats.t(2), stats.t(3), "tails"),
        (rippled(stats.cauchy(), 2), stats.norm(), "tails"),
        (stats.expon(), stats.halfnorm(), "tails"),
        (stats.cauchy(), stats.laplace(), "tails"),
        (stats.geom(0.5, loc=-1), stats.poisson(2), "tails"),
        (stats.beta(0.5, 0.5), stats.uniform(), "near x"),
        (stats.beta(2, 2), stats.beta(2, 3), "near x = 1"),
        (stats.norm(), stats.dgamma(2), "near x"),
        (stats.norm(), stats.uniform(-1, 2), "support"),
        (stats.poisson(3), stats.randint(0, 6), "support"),
    ],
)
def test_no_envelope(target, proposal, cause):
    with pytest.raises(ValueError, match=cause):
        mc.envelope_constant(target, proposal)
    with pytest.raises(ValueError, match=cause):
        mc.rejection(target, proposal, 10, M=50, rng=1)


@pytest.mark.parametrize(
    ("target", "proposal", "M", "exact", "acceptance"),
    [
        (stats.beta(2, 2), stats.norm(0.5, 0.25), 1.3, stats.beta(2, 2), 1 / 1.3),
        (stats.beta(2, 2), stats.Uniform(a=0, b=1), None, stats.beta(2, 2), 1 / 1.5),
        (NORMAL_KERNEL, stats.cauchy(), 5, stats.norm(), math.sqrt(2 * math.pi) / 5),
        (
            mc.Density(logpdf=lambda x: -(x**2) / 2 - 5000),
            stats.norm(0, 2),
            None,
            stats.norm(),
            0.5,
        ),
        (
            mc.Density(pdf=stats.norm.pdf, support=(-1, 1)),
            stats.norm(),
            1,
            stats.truncnorm(-1, 1),
            0.68269,
        ),
    ],
)
def test_draws_and_acceptance(target, proposal, M, exact, acceptance):
    run = mc.rejection(target, proposal, 30_000, M=M, rng=1)
    assert run.samples.shape == (30_000,)
    assert stats.kstest(run.samples, exact.cdf).pvalue > 1e-4
    error = math.sqrt(acceptance * (1 - acceptance) / run.proposals)
    assert run.acceptance_rate == pytest.approx(acceptance, abs=4 * error)


def test_only_proposals_up_to_the_last_acceptance_are_counted():
    p, q = (stats.multivariate_normal([0, 0], v) for v in (1, 4))
    tries = mc.replicate(lambda rng: mc.rejection(p, q, 1, M=4, rng=rng).proposals, 1000, rng=1)
    assert tries.mean() == pytest.approx(4, abs=4 * math.sqrt(12 / 1000))


def test_vectors():
    p, q = (stats.multivariate_normal(np.zeros(3), v) for v in (1, 1.44))
    x = mc.rejection(p, q, 5000, M=1.2**3, rng=1).samples
    assert stats.kstest((x**2).sum(axis=1), stats.chi2(3).cdf).pvalue > 1e-4
    with pytest.raises(ValueError, match="too small"):
        mc.rejection(p, q, 5000, M=1.2, rng=1)
    with pytest.raises(ValueError, match="M must be given"):
        mc.rejection(p, q, 10)


def test_a_low_envelope_is_refused_even_for_one_draw():
    with pytest.raises(ValueError, match=r"M must be at least about 2\.81"):
        mc.rejection(stats.beta(2, 6), stats.uniform(), 1, M=1, rng=1)


@pytest.mark.parametrize("proposal", [stats.norm(), stats.multivariate_normal([0, 0])])
@pytest.mark.parametrize(("height", "M"), [(0.0, 1), (np.nan, 1), (1.0, 1e300)])
def test_endless_runs_stop(proposal, height, M):
    target = mc.Density(pdf=lambda x: height * proposal.pdf(x))
    with pytest.raises(ValueError, match="acceptance rate"):
        mc.rejection(target, proposal, 1, M=M, rng=1)


def test_the_budget_can_be_set():
    with pytest.raises(ValueError, match="max_proposals = 100"):
        mc.rejection(stats.beta(2, 2), stats.uniform(), 100, M=5, max_proposals=100, rng=1)


def test_an_undeclared_support_earns_a_warning():
    with pytest.warns(UserWarning, match="support="):
        mc.rejection(NORMAL_KERNEL, stats.uniform(), 10, rng=1)
