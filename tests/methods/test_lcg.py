import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mcbook as mc


def loop(a, b, m, x, n):
    return [x := (a * x + b) % m for _ in range(n)]


def walk(a, b, m, x):
    """(lead-in, period) by remembering every state."""
    seen = {}
    while x not in seen:
        seen[x] = len(seen)
        x = (a * x + b) % m
    return seen[x], len(seen) - seen[x]


def generators(moduli):
    return moduli.flatmap(
        lambda m: st.tuples(*[st.integers(0, m - 1)] * 2, st.just(m), st.integers(0, m - 1))
    )


EDGES = [2**k + d for k in (31, 32, 33, 53, 63, 64) for d in (-1, 0, 1) if 2**k + d <= 2**64]
ANY_MODULUS = st.integers(1, 2**64) | st.sampled_from(EDGES)


@given(generators(ANY_MODULUS), st.integers(1, 70))
def test_states_and_jumps_match_python_integers(constants, n):
    expected = loop(*constants, 2 * n)
    g = mc.LCG(*constants)
    assert g.states(n).tolist() + g.states(n).tolist() == expected
    assert mc.LCG(*constants).jump(n).states(1)[0] == expected[n]


@pytest.mark.parametrize("m", EDGES)
def test_long_streams_with_the_largest_constants(m):
    constants = (m - 2, m - 1, m, m - 3)
    assert mc.LCG(*constants).states(50_001).tolist() == loop(*constants, 50_001)


@given(generators(st.integers(1, 3000) | st.sampled_from([64, 243, 1024, 2160, 2401])))
def test_period_and_lead_in_match_walking(constants):
    g = mc.LCG(*constants)
    assert (g.lead_in(), g.period()) == walk(*constants)


def test_hull_dobell_on_every_small_generator():
    for m in range(1, 37):
        for a, b in itertools.product(range(m), repeat=2):
            assert mc.LCG(a, b, m, 0).has_full_period() == (walk(a, b, m, 0) == (0, m))


def test_published_vectors():
    assert mc.LCG.named("minstd").states(10_000)[-1] == 1043618065
    assert mc.LCG.named("minstd_48271").states(10_000)[-1] == 399268537
    assert mc.LCG.named("glibc").states(2)[1] == 377401575
    assert mc.LCG.named("Visual Basic").m == 2**24


@pytest.mark.parametrize(
    ("g", "period"),
    [
        (mc.LCG(43, 0, 2048, 1), 512),
        (mc.LCG.named("zx81", seed=0), 65536),
        (mc.LCG.named("randu"), 2**29),
        (mc.LCG.named("minstd"), 2**31 - 2),
        (mc.LCG.named("drand48"), 2**48),
        (mc.LCG.named("mmix"), 2**64),
        (mc.LCG(1, 1, 4294967291 * 4294967279), 4294967291 * 4294967279),
        (mc.LCG(2, 0, 2**61 - 1), 61),
    ],
)
def test_known_periods(g, period):
    assert g.period() == period


def test_numpy_integers_do_not_overflow():
    g = mc.LCG(*np.array([48271, 0, 2**31 - 1, 65467721], dtype=np.int32))
    assert g.states(1)[0] == 1243915654


@pytest.mark.parametrize("g", [mc.LCG(2, 0, 16, 1), mc.LCG.named("minstd", seed=0)])
def test_a_stuck_generator_says_so(g):
    assert g.period() == 1
    assert "period 1" in repr(g)


def test_uniforms_stay_below_one():
    assert mc.LCG(1, 0, 2**64, 2**64 - 1).random() < 1


def test_whole_floats_are_integers():
    assert mc.LCG(65539, 0, 2.0**31).states(1e5).tolist() == loop(65539, 0, 2**31, 1, 100_000)


@pytest.mark.parametrize(
    ("m", "cause"),
    [(1e30, "too large to be exact"), (2.5, "whole"), (0, "at least 1"), (2**64 + 1, "at most")],
)
def test_bad_moduli(m, cause):
    with pytest.raises(ValueError, match=f"^m .*{cause}"):
        mc.LCG(5, 1, m)


@pytest.mark.parametrize(("a", "m"), [(1103515245, 2 ^ 31), (43, 2 ^ 11), (75, 2 ^ 16 + 1)])
def test_a_caret_for_a_power_earns_a_warning(a, m):
    with pytest.warns(UserWarning, match=r"\*\*"):
        mc.LCG(a, 0, m)


def test_an_unknown_name_lists_the_known():
    with pytest.raises(ValueError, match="randu"):
        mc.LCG.named("rand")


def test_published_spectral_values():
    assert [mc.LCG(137, 187, 256).spectral_test(d) for d in range(2, 7)] == [274, 30, 14, 6, 4]
    assert mc.LCG.named("randu").spectral_test(3) == 118


@given(generators(st.integers(2, 400)), st.integers(2, 4))
def test_spectral_test_matches_a_search_of_every_vector(constants, dim):
    a, _, m, _ = constants
    reach = int(1.2 * m ** (1 / dim)) + 1  # Hermite's bound on the shortest vector
    h = np.array(list(itertools.product(range(-reach, reach + 1), repeat=dim)))
    lengths = (h**2).sum(axis=1)[h @ a ** np.arange(dim) % m == 0]
    assert mc.LCG(*constants).spectral_test(dim) == lengths[lengths > 0].min()


@given(generators(st.integers(2**60, 2**64)))
def test_spectral_test_of_huge_moduli_matches_gauss_reduction(constants):
    a, _, m, _ = constants
    u, v = np.array([m, 0], dtype=object), np.array([-a, 1], dtype=object)
    while v @ v < u @ u:
        u, v = v, u - (2 * (u @ v) + v @ v) // (2 * (v @ v)) * v
    assert mc.LCG(*constants).spectral_test(2) == u @ u


@pytest.mark.parametrize("name", mc.LCG.names())
def test_spectral_values_never_rise_with_the_dimension(name):
    values = [mc.LCG.named(name).spectral_test(d) for d in range(2, 9)]
    assert values == sorted(values, reverse=True)
