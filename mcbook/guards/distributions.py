"""Taking a distribution as an argument: SciPy's in both styles, a Mixture or a Density."""

import math
from typing import Any

import numpy as np

from mcbook.guards.densities import Density
from mcbook.guards.functions import Draws, Function
from mcbook.guards.laws import Law

# For each multivariate family that is symmetric about a point, the attribute that holds it.
_CENTRES = {"multivariate_normal_frozen": "mean", "multivariate_t_frozen": "loc"}


def as_law(name: str, dist: Any) -> Law:
    if isinstance(dist, Law):
        return dist
    if isinstance(getattr(dist, "_law", None), Law):  # a Mixture
        return dist._law
    if isinstance(dist, Density):
        dim = None if dist._support is None else 1
        return Law(dist, dist.logpdf, support=dist._support, dim=dim, forgiving=dist._probe)
    if isinstance(dist, type) or getattr(dist, "numargs", 0) > 0 or _is_multivariate_family(dist):
        raise TypeError(
            f"{name} is a family of distributions. Give it parameters, "
            "as in stats.gamma(2) or stats.Normal(mu=0, sigma=1)."
        )
    if hasattr(dist, "rvs") and (hasattr(dist, "logpdf") or hasattr(dist, "logpmf")):
        return _from_frozen(name, dist)
    if hasattr(dist, "sample") and hasattr(dist, "icdf"):
        return _from_new_style(name, dist)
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
        raise TypeError(
            f"{name} must be a distribution that can be drawn from, such as stats.norm(0, 2). "
            "A Density can only be evaluated: make it the target of mc.rejection or mc.snis."
        )
    return law


def as_invertible(name: str, dist: Any) -> Law:
    law = as_sampler(name, dist)
    if law.quantile is None:
        raise ValueError(
            f"{name} must be one-dimensional, with a quantile function. In more dimensions, use "
            "mc.quasi_monte_carlo."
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


def target_and_proposal(target: Any, proposal: Any) -> tuple[Law, Law]:
    p, q = as_law("target", target), as_sampler("proposal", proposal)
    if p.dim not in (None, q.dim):
        raise ValueError(f"target has dimension {p.dim}, but proposal has dimension {q.dim}.")
    if p.discrete not in (None, q.discrete):
        raise ValueError(
            "target and proposal must both be discrete or both continuous: "
            "a probability divided by a density means nothing."
        )
    return p, q


def _is_multivariate_family(dist: Any) -> bool:
    return any(base.__name__ == "multi_rv_generic" for base in type(dist).__mro__)


def _from_frozen(name: str, dist: Any) -> Law:
    def sampler(n: int, rng: np.random.Generator) -> Any:
        return dist.rvs(size=n, random_state=rng)

    discrete = hasattr(getattr(dist, "dist", dist), "logpmf") or not hasattr(dist, "logpdf")
    log_density = dist.logpmf if discrete else dist.logpdf
    if hasattr(dist, "ppf"):
        return _univariate(name, dist, log_density, sampler, dist.ppf, discrete)
    shape = np.shape(sampler(2, np.random.default_rng(0)))
    if len(shape) > 2:
        raise ValueError(f"{name} must draw numbers or vectors, not arrays of shape {shape[1:]}.")
    by_column = type(dist).__name__ == "dirichlet_frozen"  # alone in SciPy

    def on_its_surface(x: Draws) -> Any:
        try:
            return log_density(x.T if by_column else x)
        except ValueError as error:
            raise ValueError(
                f"{name} has a density only on a surface, such as a simplex or a sphere, and was "
                f"asked about a point off it. Target and proposal must share the surface. ({error})"
            ) from error

    centre = getattr(dist, _CENTRES.get(type(dist).__name__, ""), None)
    dim = math.prod(shape[1:])
    return Law(dist, on_its_surface, sampler, dim=dim, discrete=discrete, centre=centre)


def _from_new_style(name: str, dist: Any) -> Law:
    def sampler(n: int, rng: np.random.Generator) -> Any:
        return dist.sample(n, rng=rng)

    discrete = any(base.__name__ == "DiscreteDistribution" for base in type(dist).__mro__)
    log_density = dist.logpmf if discrete else dist.logpdf
    return _univariate(name, dist, log_density, sampler, dist.icdf, discrete)


def _univariate(
    name: str, dist: Any, log_density: Function, sampler: Any, quantile: Function, discrete: bool
) -> Law:
    with np.errstate(invalid="ignore"):
        low, high = dist.support()
    if np.ndim(low) or np.ndim(high):
        raise ValueError(
            f"{name} has arrays of shape {np.shape(low)} as parameters, so it is many "
            "distributions. For random vectors use one such as stats.multivariate_normal."
        )
    if np.isnan(low) or np.isnan(high):
        raise ValueError(f"{name} has invalid parameters, such as a scale that is not positive.")
    family = type(getattr(dist, "dist", dist)).__name__
    if discrete and family != "rv_sample" and low != np.round(low):
        raise ValueError(f"{name} has a loc that is not whole, which SciPy drops from its draws.")
    gapless = family not in ("rv_histogram", "rv_sample", "Mixture")
    support = (float(low), float(high))
    return Law(dist, log_density, sampler, quantile, support, 1, discrete, gapless)
