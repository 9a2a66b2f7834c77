"""Taking a distribution as an argument: SciPy's in any style, a list, a Mixture or a Density."""

from typing import Any

import numpy as np

from mcbook.guards.laws import Law
from mcbook.guards.random_vectors import from_multivariate, independent
from mcbook.guards.scipy_lines import from_frozen, from_new_style


def as_law(name: str, dist: Any) -> Law:
    if isinstance(law := getattr(dist, "_law", dist), Law):  # a Density or a Mixture has its own
        return law
    if isinstance(dist, list | tuple):
        laws: dict[int, Law] = {}
        for j, part in enumerate(dist):
            laws[id(part)] = laws.get(id(part)) or as_law(f"{name}[{j}]", part)
        return independent(name, [laws[id(part)] for part in dist])
    if isinstance(dist, type) or getattr(dist, "numargs", 0) > 0 or _is_multivariate_family(dist):
        raise TypeError(
            f"{name} is a family of distributions. Give it parameters, "
            "as in stats.gamma(2) or stats.Normal(mu=0, sigma=1)."
        )
    if all(hasattr(dist, method) for method in ("rvs", "ppf", "support")):
        return from_frozen(name, dist)
    if hasattr(dist, "sample") and hasattr(dist, "icdf"):
        return from_new_style(name, dist)
    if any(hasattr(dist, method) for method in ("rvs", "logpdf", "logpmf")):
        return from_multivariate(name, dist)
    if callable(dist) and name == "target":
        raise TypeError(
            "target is a bare function, which could be a density or its logarithm. "
            "Say which: mc.Density(pdf=...) or mc.Density(logpdf=...)."
        )
    raise TypeError(
        f"{name} must be a SciPy distribution, such as stats.norm(0, 2), not {type(dist).__name__}."
    )


def as_sampler(name: str, dist: Any) -> Law:
    law = as_law(name, dist)
    if law.sampler is None:
        require_normalised(law)
        kind = "A Density" if law.discrete is None else "This one"
        raise TypeError(
            f"{name} must be a distribution that can be drawn from, such as stats.norm(0, 2). "
            f"{kind} can only be evaluated: make it the target of mc.rejection or mc.snis."
        )
    return law


def require_normalised(*laws: Law) -> None:
    for law in laws:
        if law.unnormalised:
            raise ValueError(law.unnormalised)


def as_invertible(name: str, dist: Any) -> Law:
    law = as_sampler(name, dist)
    if law.quantile is None or law.dim != 1:
        raise ValueError(
            f"{name} must be one-dimensional, with a quantile function. In more dimensions, use "
            "mc.quasi_monte_carlo; with no quantile function, use mc.monte_carlo."
        )
    return law


def as_mirrorable(name: str, dist: Any) -> Law:
    law = as_sampler(name, dist)
    if law.quantile is None and law.centre is None:
        raise ValueError(
            f"{name} has no known mirror image: it needs a quantile function, or to be a "
            "multivariate normal or t. Make the pairs yourself, and pass their means to "
            "mc.estimate."
        )
    return law


def target_and_proposal(target: Any, proposal: Any, *, normalised: bool = False) -> tuple[Law, Law]:
    """If the method needs them `normalised`, a SciPy distribution that is not is refused."""
    p, q = as_law("target", target), as_sampler("proposal", proposal)
    if p.dim not in (None, q.dim):
        raise ValueError(f"target has dimension {p.dim}, but proposal has dimension {q.dim}.")
    if p.discrete is not None and np.any(p.whole != q.whole):
        raise ValueError(
            "target and proposal must both be discrete or both continuous, in each coordinate: "
            "a probability divided by a density means nothing."
        )
    require_normalised(*(p, q) if normalised else ())
    return p, q


def _is_multivariate_family(dist: Any) -> bool:
    return any(base.__name__ == "multi_rv_generic" for base in type(dist).__mro__)
