"""Quasi-Monte Carlo, and Latin hypercubes."""

import numpy as np

from mcbook.guards import cautions
from mcbook.guards.arguments import Floats, Function, Seed, generator
from mcbook.guards.floats import ABOVE_ZERO, BELOW_ONE
from mcbook.guards.functions import Checked, flat_if_1d
from mcbook.guards.options import set_sizes
from mcbook.methods.averages import estimate, mean_and_stderr
from mcbook.methods.estimates import Estimate, with_error_bar


def quasi_monte_carlo(
    f: Function, dim: int, n: int, *, scrambles: int = 16, method: str = "sobol", rng: Seed = None
) -> Estimate:
    """Estimate the integral of f over the unit cube from n points, in independent even sets.

    Each of the `scrambles` sets is "sobol" (n / scrambles must be a power of 2) or a
    "latin_hypercube". The error bar comes from the sets' means, and the interval uses Student's t.
    f takes shape (n,) if dim is 1, and else (n, dim). No coordinate is ever exactly 0 or 1.

    >>> e = quasi_monte_carlo(lambda u: np.exp(u).prod(axis=1), 3, 2**14, rng=1)
    >>> print(f"{e.value:.2f} {(np.e - 1) ** 3:.2f}")
    5.07 5.07
    """
    f, rng = Checked("f", f), generator(rng)
    dim, n, scrambles = set_sizes(method, dim, n, scrambles)

    sets = (even_points(method, n // scrambles, dim, rng) for _ in range(scrambles))
    y = np.array([f(flat_if_1d(u)) for u in sets])  # a row for each set
    if y.min() == y.max():  # then the sets make no difference
        return estimate(y.ravel())
    means = y.mean(axis=1)  # these are independent, though the points within a set are not
    value, stderr = mean_and_stderr(means)

    return with_error_bar(value, stderr, n, cautions.on_sets(y, means), freedom=scrambles - 1)


def even_points(method: str, n: int, dim: int, rng: np.random.Generator) -> Floats:
    """One randomised set, shape (n, dim), strictly inside the cube."""
    from scipy.stats import qmc  # slow to import

    seed = int(rng.integers(2**63))  # SciPy would spawn from rng, and so ignore its state
    if method == "sobol":
        return qmc.Sobol(dim, rng=seed).random(n) + 2.0**-31  # the centres of its 30-bit cells
    return np.clip(qmc.LatinHypercube(dim, rng=seed).random(n), ABOVE_ZERO, BELOW_ONE)
