"""Every distribution that SciPy ships, as target and as proposal. Run this file for the counts.

The known value is the chance of lying below the 30% point, which SciPy's `cdf` gives. No method
here looks at a `cdf`, and no distribution's tail can make that chance hard to estimate.
"""

import sys
import time
import warnings
from collections import Counter

import numpy as np
from scipy import stats
from scipy.stats._distr_params import distcont, distdiscrete

import mcbook as mc

N = 2000
EYE = np.eye(2)
# Each with a wider partner to stand as proposal or target, and the mean of its first coordinate.
VECTORS = {
    "multivariate_normal": lambda: (
        stats.multivariate_normal([1, 2]),
        [stats.t(4, 1), stats.t(4, 2)],
        1,
    ),
    "multivariate_t": lambda: (
        stats.multivariate_t([1, 2], df=9),
        stats.multivariate_t([1, 2], df=4),
        1,
    ),
    "dirichlet": lambda: (stats.dirichlet([2, 3, 5]), stats.dirichlet([1, 2, 3]), 0.2),
    "multinomial": lambda: (stats.multinomial(5, [0.2, 0.8]), stats.multinomial(5, [0.3, 0.7]), 1),
    "multivariate_hypergeom": lambda: (
        stats.multivariate_hypergeom([6, 9], 5),
        stats.multinomial(5, [0.4, 0.6]),
        2,
    ),
    "dirichlet_multinomial": lambda: (
        stats.dirichlet_multinomial([6, 9], 5),
        stats.multinomial(5, [0.4, 0.6]),
        2,
    ),
    "normal_inverse_gamma": lambda: (
        stats.normal_inverse_gamma(1, 1, 3, 1),
        [stats.t(3, 1), stats.invgamma(2)],
        1,
    ),
    "vonmises_fisher": lambda: (
        stats.vonmises_fisher([0, 0, 1], 2),
        stats.vonmises_fisher([0, 0, 1], 1),
        0,
    ),
    "uniform_direction": lambda: (
        stats.uniform_direction(3),
        stats.vonmises_fisher([0, 0, 1], 1),
        0,
    ),
    "wishart": lambda: (stats.wishart(3, 1), stats.t(3, 3, 3), 3),
    "invwishart": lambda: (stats.invwishart(12, 10), stats.t(3, 1), 1),
    "gaussian_kde": lambda: (
        stats.gaussian_kde([[0, 1, 2, 5], [1, 0, 3, 1]]),
        [stats.t(3, 2, 3)] * 2,
        2,
    ),
}
MATRICES = {
    "wishart of size 2": lambda: stats.wishart(3, EYE),
    "invwishart of size 2": lambda: stats.invwishart(3, EYE),
    "matrix_normal": lambda: stats.matrix_normal(EYE),
    "matrix_t": lambda: stats.matrix_t(EYE, df=3),
    "ortho_group": lambda: stats.ortho_group(2),
    "special_ortho_group": lambda: stats.special_ortho_group(2),
    "unitary_group": lambda: stats.unitary_group(2),
    "random_correlation": lambda: stats.random_correlation([0.5, 1.5]),
    "random_table": lambda: stats.random_table([1, 2], [2, 1]),
}
NEW_STYLE = {
    "Normal": lambda: stats.Normal(mu=1, sigma=2),
    "Uniform": lambda: stats.Uniform(a=1, b=3),
    "Logistic": lambda: stats.Logistic(),
    "Binomial": lambda: stats.Binomial(n=9, p=0.4),
    "Mixture": lambda: stats.Mixture([stats.Normal(), stats.Normal(mu=3)]),
    "truncate": lambda: stats.truncate(stats.Normal(), lb=9),
    "abs": lambda: stats.abs(stats.Normal()),
    "exp": lambda: stats.exp(stats.Normal()),
    "log": lambda: stats.log(stats.Uniform(a=1, b=3)),
    "order_statistic": lambda: stats.order_statistic(stats.Normal(), r=2, n=5),
    "rv_histogram": lambda: stats.rv_histogram(([1, 3], [0, 1, 2])),
}
SHAPES = {name: shapes for name, shapes in [*distcont, *distdiscrete] if isinstance(name, str)}


def frozen(name, **where):
    return getattr(stats, name)(*SHAPES[name], **where)


def new_style(name):
    """None where SciPy has no such form."""
    family = getattr(stats, name)
    try:
        made = stats.make_distribution(family)
    except NotImplementedError:
        return None
    return made(
        **dict(zip((family.shapes or "").replace(",", " ").split(), SHAPES[name], strict=True))
    )


def on_the_line(dist, reference=None):
    """{role: (run, exact)}. `reference` is the same distribution, with a quicker cdf."""
    known = reference or dist
    quantile = getattr(known, "ppf", None) or known.icdf
    low, cut, middle, high = (float(quantile(u)) for u in (0.05, 0.3, 0.5, 0.95))
    exact = float(known.cdf(cut))
    if (
        isinstance(getattr(known, "dist", None), stats.rv_discrete)
        or "Binom" in type(known).__name__
    ):
        wide = stats.dlaplace(2 / (high - low + 2), loc=round(middle))
        narrow = stats.randint(low, high + 1)
    else:
        wide, narrow = stats.cauchy(cut, (middle - low) / 2), stats.uniform(low, high - low)

    def f(x):
        return x <= cut

    return {
        "drawn": (lambda: mc.monte_carlo(f, dist, N, rng=1), exact),
        "mirrored": (lambda: mc.antithetic(f, dist, N, rng=1), exact),
        "target": (lambda: mc.importance(f, dist, wide, N, rng=1), exact),
        "proposal": (lambda: mc.importance(f, narrow, dist, N, rng=1), float(narrow.cdf(cut))),
    }


def in_space(dist, partner, mean):
    def first(x):
        return x.reshape(len(x), -1)[:, 0]

    return {
        "drawn": (lambda: mc.monte_carlo(first, dist, N, rng=1), mean),
        "target": (lambda: mc.importance(first, dist, partner, N, rng=1), mean),
        "proposal": (lambda: mc.importance(first, dist, dist, N, rng=1), mean),
    }


def outcome(run, exact):
    """ "right", "cautioned", "refused" or "WRONG", and the words that came with it."""
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("ignore", RuntimeWarning)
        try:
            e = run()
        except (ValueError, TypeError) as error:
            return "refused", str(error)
    words = " ".join([f"{e:brief} for {exact:.4g}.", *e.caveats, *(str(w.message) for w in warned)])
    if abs(e.value - exact) <= 4.5 * e.stderr + 1e-9:
        return "right", words
    return "cautioned" if e.caveats or warned else "WRONG", words


def everything():
    for name in SHAPES:
        yield "frozen", name, on_the_line(frozen(name))
        if name != "vonmises":  # its cdf does not follow its draws round the circle
            where = {"loc": 3} | ({"scale": 2} if name in dict(distcont) else {})
            yield "moved", name, on_the_line(frozen(name, **where))
        if (made := new_style(name)) is not None:
            yield "new style", name, on_the_line(made, frozen(name))
    for name, make in NEW_STYLE.items():
        reference = stats.truncnorm(9, np.inf) if name == "truncate" else None
        yield "new style", name, on_the_line(make(), reference)
    for name, make in VECTORS.items():
        yield "vectors", name, in_space(*make())
    for name, make in MATRICES.items():
        yield "matrices", name, in_space(make(), stats.norm(), 0)


if __name__ == "__main__":
    counts = Counter()
    for style, name, roles in everything():
        for role, case in roles.items() if not sys.argv[1:] or name in sys.argv else ():
            started = time.process_time()
            kind, words = outcome(*case)
            seconds = time.process_time() - started
            counts[style, kind] += 1
            if kind != "right" or seconds > 4:
                print(f"{style}, {name}, {role}: {kind} in {seconds:.0f} s. {words}", flush=True)
    for (style, kind), count in sorted(counts.items()):
        print(f"{style:10} {kind:10} {count}")
