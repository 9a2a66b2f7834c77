"""Antithetic variates."""

from typing import Any

from mcbook.guards import cautions
from mcbook.guards.arguments import Function, Seed, even_size, generator
from mcbook.guards.distributions import as_mirrorable
from mcbook.guards.functions import Checked
from mcbook.methods.averages import mean_and_stderr
from mcbook.methods.estimates import Estimate, with_error_bar


def antithetic(f: Function, dist: Any, n: int, *, rng: Seed = None) -> Estimate:
    """Estimate E f(X) from n evaluations of f, in n / 2 mirrored pairs.

    A pair is F⁻¹(U) and F⁻¹(1 - U) in each independent coordinate, and X and 2μ - X for a
    multivariate normal or t. The pairs are independent of each other, so the standard error comes
    from their means. f takes draws of shape (n,) or (n, d) and returns shape (n,).

    >>> import numpy as np
    >>> from scipy import stats
    >>> antithetic(np.exp, stats.uniform(), 10_000, rng=1)  # e - 1 = 1.71828
    1.71841 ± 0.00088 (n = 10,000)
    """
    f, p, rng = Checked("f", f), as_mirrorable("dist", dist), generator(rng)
    n = even_size(n, dim=p.dim)

    if p.centre is None:
        u = rng.random(p.shape_of(n // 2))
        x, mirror = p.quantiles(u), p.quantiles(1 - u)
    else:
        x = p.sample(n // 2, rng)
        mirror = 2 * p.centre - x
    y, y_mirror = f(x), f(mirror)
    pair_means = y / 2 + y_mirror / 2
    value, stderr = mean_and_stderr(pair_means)

    return with_error_bar(value, stderr, n, cautions.on_pairs(pair_means, y, y_mirror))
