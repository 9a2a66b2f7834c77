"""How wide an interval is, and how many draws a given width takes."""

import math
from functools import partial

import scipy
from scipy import special

from mcbook.guards.arguments import confidence_level, positive_number, real_number, whole_number
from mcbook.guards.options import bikelis_constant, reachable_tolerance


def half_width(
    sigma: float,
    n: int,
    *,
    level: float = 0.95,
    method: str = "clt",
    third_moment: float | None = None,
    A: float | None = None,
) -> float:
    """The ε for which a mean of n draws lies within ε of the truth, with probability `level`.

    `sigma` is the standard deviation of one draw. With α = 1 - level, ε = x σ / √n, where x solves

    - "clt": 2 Φ(-x) = α, which holds in the limit of large n;
    - "chebyshev": 1 / x² = α, which is a guarantee for every n;
    - "bikelis": 2 Φ(-x) + 2 A ξ / (σ³ √n (1 + x)³) = α, with `third_moment` ξ = E|Y - E Y|³.

    The last is a guarantee only if `A` is a proved constant, so A has no default; chapter 6
    derives 128, and shows that 1 is false. No guarantee survives an estimated σ or ξ.

    >>> print(f"{half_width(1, 10_000):.4f} {half_width(1, 10_000, method='chebyshev'):.4f}")
    0.0196 0.0447
    """
    sigma, n = positive_number("sigma", sigma), whole_number("n", n, least=1)
    alpha, root_n = 1 - confidence_level(level), math.sqrt(real_number("n", n))
    c = bikelis_constant(method, sigma, third_moment, A) / root_n  # 2 A ξ / (σ³ √n)

    z = -float(special.ndtri(alpha / 2))  # ndtr is Φ, and ndtri its inverse
    if method == "clt":
        x = z
    elif method == "chebyshev":
        x = alpha**-0.5
    else:
        beyond = z + 2 + (2 * c / alpha) ** (1 / 3)  # where both terms are under α / 2
        x = scipy.optimize.brentq(
            lambda x: 2 * special.ndtr(-x) + c / (1 + x) ** 3 - alpha, 0, beyond
        )
    return x * sigma / root_n


def draws_needed(
    sigma: float,
    tolerance: float,
    *,
    level: float = 0.95,
    method: str = "clt",
    third_moment: float | None = None,
    A: float | None = None,
) -> int:
    """The smallest n whose `half_width`, with the same options, is at most `tolerance`.

    That is (z σ / ε)² for "clt" and σ² / (α ε²) for "chebyshev", rounded up.

    >>> draws_needed(1, 0.01), draws_needed(1, 0.01, method="chebyshev")
    (38415, 200000)
    """
    tolerance = reachable_tolerance(tolerance, sigma)
    width = partial(half_width, sigma, level=level, method=method, third_moment=third_moment, A=A)

    too_few, enough = 0, 1
    while width(enough) > tolerance:  # double until there are enough
        too_few, enough = enough, 2 * enough
    while enough - too_few > 1:  # then halve the gap
        middle = (too_few + enough) // 2
        too_few, enough = (middle, enough) if width(middle) > tolerance else (too_few, middle)
    return enough
