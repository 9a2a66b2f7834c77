"""The checker itself: awkward answers, and the error rates of its comparisons."""

import math
import sys
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import mcbook as mc
from mcbook.exercises import _chance
from mcbook.exercises._verdict import Wrong


def only_a_docstring(rate, n, rng):
    """Draws."""


def not_implemented(rate, n, rng):
    raise NotImplementedError


def no_return(rate, n, rng):
    rng.exponential(1 / rate, n)


def raises(rate, n, rng):
    return stats.expon.rvs(size=-n, random_state=rng)


def raises_markup(rate, n, rng):
    raise ValueError("<b>$x$</b>")


def talks(rate, n, rng):
    print("hello")
    np.log(np.zeros(1))
    yield from rng.exponential(1 / rate, n)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda rate, n, rng: ..., "not attempted yet"),
        (only_a_docstring, "not attempted yet"),
        (not_implemented, "not attempted yet"),
        (None, "not attempted yet"),
        (no_return, "return statement"),
        (raises, "return stats.expon.rvs(size=-n, random_state=rng)"),
        (lambda rate, n, rng: sys.exit(), "SystemExit"),
        (lambda rate, n, rng: 1 if rng.random(n) < 0.5 else 0, "np.where"),
        (lambda rate, n, rng: rng.random(), "but returned one number"),
        (lambda rate, n, rng: rng.random((n, 2)), "but returned an array of shape"),
        (lambda rate, n, rng: "text", "but returned 'text'"),
        (lambda rate, n, rng: np.log(-rng.random(n)), "NaN"),
        (lambda rate, n: 1, "will be called as exponential_sampler(rate, n, rng)"),
        (np.ones(3), "no brackets"),
        (lambda rate, n, rng: np.random.default_rng().exponential(1 / rate, n), "rng argument"),
        (
            lambda rate, n, rng: np.random.default_rng(3).exponential(1 / rate, n),
            "seed of your own",
        ),
    ],
)
def test_awkward_functions_get_a_plain_and_repeatable_verdict(answer, message):
    verdict = mc.check("exponential_sampler", answer)
    assert not verdict.passed
    assert message in verdict.message
    assert verdict == mc.check("exponential_sampler", answer)


def test_prints_and_warnings_are_hidden_and_a_generator_will_do(capsys):
    assert mc.check("exponential_sampler", talks).passed
    assert capsys.readouterr() == ("", "")


def test_a_students_text_stays_text():
    assert "&lt;b&gt;$x$" in mc.check("exponential_sampler", raises_markup)._repr_html_()
    assert "&lt;i&gt;" in mc.check("<i>", 1)._repr_html_()


def test_interrupting_works():
    def interrupted(rate, n, rng):
        raise KeyboardInterrupt

    stdout = sys.stdout
    with pytest.raises(KeyboardInterrupt):
        mc.check("exponential_sampler", interrupted)
    assert sys.stdout is stdout


def test_unknown_names():
    assert "Did you mean 'exponential_sampler'" in mc.check("exponential_sample", 1).message
    assert "name comes first" in mc.check(raises, "exponential_sampler").message


def test_ways_of_writing_a_number():
    for answer in (8_720_000_000, np.float32(8.72e9), np.array([8.72e9]), Fraction(8720 * 10**6)):
        assert mc.check("draws_for_two_percent", answer).passed
    for answer in ("8.72e9", [1, 2], math.nan, math.inf, True, print, 10**400):
        assert not mc.check("draws_for_two_percent", answer).passed


def failures(judge, repeats):
    def fails(rng):
        try:
            judge(rng)
        except Wrong:
            return True
        return False

    return mc.replicate(fails, repeats, rng=1).sum()


def test_false_alarms_stay_within_the_level_when_it_is_raised_enough_to_count(monkeypatch):
    monkeypatch.setattr(_chance, "LEVEL", 0.01)
    uniform = stats.uniform()
    for comparisons, judge in [
        (7, lambda rng: _chance.require_sample("", rng.random(4000), uniform, {})),
        (4, lambda rng: _chance.require_independent("", rng.random(4000))),
        (1, lambda rng: _chance.require_variance("", rng.normal(size=200), 0, 1, "")),
    ]:
        assert 0 < failures(judge, 1500) <= stats.binom.isf(1e-4, 1500, 0.01 * comparisons)


N, EXPON = 200_000, stats.expon()


def correlated(rng, r):
    z = rng.standard_normal(N + 1)
    return stats.norm.cdf((z[1:] + r * z[:-1]) / math.hypot(1, r))


def mirrored(rng):
    u = rng.random(N // 2)
    return rng.permutation(np.r_[u, 1 - u])


@pytest.mark.parametrize(
    "judge",
    [
        lambda rng: _chance.require_sample("", 1.025 * rng.exponential(size=N), EXPON, {}),
        lambda rng: _chance.require_sample("", EXPON.ppf(0.999 * rng.random(N)), EXPON, {}),
        lambda rng: _chance.require_independent("", correlated(rng, 0.03)),
        lambda rng: _chance.require_independent("", mirrored(rng)),
        lambda rng: _chance.require_independent("", rng.permutation(N) / N + rng.random(N) / N),
        lambda rng: _chance.require_frequencies("", 1.0 * (rng.random(N) < 0.51), [0.5, 0.5], {}),
        lambda rng: _chance.require_mean("", rng.normal(0.75, 1, 200), 0, {}),
        lambda rng: _chance.require_variance("", rng.normal(0, math.sqrt(2.5), 200), 0, 1, ""),
    ],
)
def test_the_documented_faults_are_caught(judge):
    assert failures(judge, 10) == 10
