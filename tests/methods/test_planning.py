import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import mcbook as mc

BIKELIS = {"method": "bikelis", "third_moment": 16, "A": 128}


def test_closed_forms():
    assert mc.half_width(2, 400, level=0.9) == pytest.approx(stats.norm(0, 0.1).ppf(0.95))
    assert mc.half_width(2, 400, level=0.96, method="chebyshev") == pytest.approx(0.5)
    assert mc.draws_needed(3, 0.1, level=0.9, method="chebyshev") == 9000


def test_bikelis_solves_its_equation_and_tends_to_the_clt():
    x = mc.half_width(2, 1e4, **BIKELIS) * 100 / 2
    assert 2 * stats.norm.sf(x) + 2 * 128 * 2 / (100 * (1 + x) ** 3) == pytest.approx(0.05)
    assert mc.half_width(2, 1e15, **BIKELIS) == pytest.approx(mc.half_width(2, 1e15), rel=1e-4)


@pytest.mark.parametrize("p", [0.001, 0.05, 0.5])
@pytest.mark.parametrize("n", [1, 10, 1000, 100_000])
def test_the_guarantees_hold_for_coins(p, n):
    sigma, hits = math.sqrt(p * (1 - p)), np.arange(n + 1)
    xi = sigma**2 * (p**2 + (1 - p) ** 2)
    for options in ({"method": "chebyshev"}, BIKELIS | {"third_moment": xi}):
        inside = np.abs(hits / n - p) <= mc.half_width(sigma, n, **options)
        assert stats.binom.pmf(hits, n, p)[inside].sum() >= 0.95


@given(st.floats(1e-4, 1), st.sampled_from([{}, {"method": "chebyshev"}, BIKELIS]))
def test_the_planned_size_is_the_smallest_that_serves(tolerance, options):
    n = mc.draws_needed(2, tolerance, **options)
    assert mc.half_width(2, n, **options) <= tolerance * (1 + 1e-13)
    assert mc.half_width(2, n - 1, **options) > tolerance


@pytest.mark.parametrize(
    ("sigma", "options", "cause"),
    [
        (1, {"level": 95}, "0.95"),
        (0, {}, "sigma must be positive"),
        (1, {"method": "bikelis", "third_moment": 2}, "needs third_moment and A"),
        (3, BIKELIS, "at least sigma³"),
        (1, {"A": 1}, "belong to"),
        (1, {"method": "t"}, "method must be"),
    ],
)
def test_bad_requests(sigma, options, cause):
    for function in (mc.half_width, mc.draws_needed):
        with pytest.raises(ValueError, match=cause):
            function(sigma, 10, **options)
