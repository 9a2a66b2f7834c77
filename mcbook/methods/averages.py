"""Plain Monte Carlo: the average of independent values."""

import math
from typing import Any

from numpy.typing import ArrayLike

from mcbook.guards import cautions
from mcbook.guards.arguments import Floats, Function, Seed, generator, sample_size, sample_values
from mcbook.guards.distributions import as_sampler
from mcbook.guards.floats import norm
from mcbook.guards.functions import Checked
from mcbook.methods.estimates import Estimate, with_error_bar


def estimate(values: ArrayLike) -> Estimate:
    """The mean of independent values, shape (n,), with the standard error s / √n.

    s² = Σ (value - mean)² / (n - 1) is the sample variance.

    >>> import numpy as np
    >>> estimate(np.random.default_rng(1).random(10_000))
    0.5020 ± 0.0029 (n = 10,000)
    """
    y, n = sample_values(values)
    mean = y.mean()
    stderr = norm(y - mean) / math.sqrt(n * (n - 1))  # s / √n, as norm(v) is √(Σ v²)
    return with_error_bar(mean, stderr, n, cautions.on_values(y))


def monte_carlo(f: Function, dist: Any, n: int, *, rng: Seed = None) -> Estimate:
    """Estimate E f(X) by the mean of f over n independent draws from `dist`.

    f takes draws of shape (n,) or (n, d) and returns shape (n,). One written for a single
    number, such as math.exp, works too, more slowly.

    >>> import numpy as np
    >>> from scipy import stats
    >>> monte_carlo(np.exp, stats.uniform(), 10_000, rng=1)  # e - 1 = 1.71828
    1.7222 ± 0.0049 (n = 10,000)
    """
    f, p, rng = Checked("f", f), as_sampler("dist", dist), generator(rng)
    n = sample_size(n, least=2, dim=p.dim)

    x = p.sample(n, rng)
    return estimate(f(x))


def mean_and_stderr(terms: Floats) -> tuple[float, float]:
    """As in `estimate`, for methods that have cautions of their own."""
    n, mean = len(terms), float(terms.mean())
    return mean, norm(terms - mean) / math.sqrt(n * (n - 1))
