"""Laws from SciPy's one-dimensional distributions, in both styles, with their quirks mended."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from mcbook.guards.arguments import Draws, Floats, Function
from mcbook.guards.functions import UserFunction
from mcbook.guards.laws import Law, is_scipys, joint_log_density
from mcbook.guards.normalisation import if_normalised
from mcbook.guards.slow_laws import hastened

_GAPPY = ("rv_histogram", "rv_sample", "Mixture")
_CIRCULAR = ("vonmises", "vonmises_line", "wrapcauchy")
_LEVELS = np.array([0.13, 0.47, 0.83])  # not round, lest a coarse grid happen to hold them


def from_frozen(name: str, dist: Any) -> Law:
    family = getattr(dist, "dist", dist)
    discrete = hasattr(family, "logpmf") or not hasattr(dist, "logpdf")
    law = _law(name, dist, discrete, dist.ppf)
    width = np.shape(dist.support()[0])
    law = replace(
        law, sampler=lambda n, rng: dist.rvs(size=(n, *width) if width else n, random_state=rng)
    )
    if is_scipys(family) and getattr(family, "name", "") in _CIRCULAR:
        law = _on_one_turn(law, dist)
    if width:
        return _side_by_side(law)
    if not is_scipys(family):
        if isinstance(family, scipy.stats.rv_continuous):
            law = replace(law, log_density=_even_with_math(law.log_density, dist))
        own = any(_defines(family, method) for method in ("_rvs", "_ppf", "rvs"))
        law = if_normalised(name, law, has_own_sampler=own)
    generic, kind = scipy.stats.rv_continuous, type(family)
    if law.sampler is None or getattr(kind, "_ppf", None) is not generic._ppf:
        return law
    by_inversion = kind._rvs is generic._rvs and kind.rvs is generic.rvs
    return hastened(name, law, family.name, draws_by_inversion=by_inversion)


def from_new_style(name: str, dist: Any) -> Law:
    discrete = any(base.__name__ == "DiscreteDistribution" for base in type(dist).__mro__)
    law = replace(
        _law(name, dist, discrete, dist.icdf), sampler=lambda n, rng: dist.sample(n, rng=rng)
    )
    width = np.shape(dist.support()[0])
    if not width and type(dist).__name__ == "CustomDistribution":
        law = if_normalised(name, law, has_own_sampler=_defines(dist, "_sample_formula"))
    if not discrete and law.sampler:
        law = _with_all_its_digits(name, law, width)
    if not width and str(dist).startswith("StudentizedRange("):
        law = hastened(name, law, "studentized_range", draws_by_inversion=True)
    return _side_by_side(law) if width else law


def _law(name: str, dist: Any, discrete: bool, quantile: Function) -> Law:
    with np.errstate(invalid="ignore"):
        ends = np.array(np.broadcast_arrays(*dist.support()), dtype=float)
    if ends.ndim > 2 or ends.size == 0:
        raise ValueError(
            f"{name} has parameters of shape {ends.shape[1:]}. For a random vector they must be "
            "flat, with an entry for each coordinate: use np.ravel."
        )
    if np.isnan(ends).any():
        raise ValueError(f"{name} has invalid parameters, such as a scale that is not positive.")
    family = getattr(dist, "dist", dist)
    kinds = [base.__name__ for base in type(family).__mro__]
    if discrete and "rv_sample" not in kinds and np.any(ends[0] != np.round(ends[0])):
        raise ValueError(f"{name} has a loc that is not whole, which SciPy drops from its draws.")
    log_density = dist.logpmf if discrete else dist.logpdf
    if not is_scipys(family) and ends.ndim == 1:
        log_density = UserFunction(f"{name}.{log_density.__name__}", log_density, is_density=True)
    gapless = is_scipys(family) and kinds[0] not in _GAPPY
    law = Law(dist, log_density, quantile=quantile, dim=1, discrete=discrete, gapless=gapless)
    return _within(law, ends)


def _within(law: Law, ends: Floats) -> Law:
    return replace(law, box=ends, support=(ends.item(0), ends.item(1)) if ends.size == 2 else None)


def _side_by_side(law: Law) -> Law:
    """Arrays as parameters make independent coordinates."""
    assert law.box is not None
    dim, each = law.box.shape[1], law.log_density
    return replace(
        law, log_density=lambda x: joint_log_density(each(x.reshape(len(x), dim))), dim=dim
    )


def _on_one_turn(law: Law, dist: Any) -> Law:
    """SciPy wraps these draws onto a fixed turn, wherever loc and scale have put the density.

    The density of `vonmises` also repeats for ever, and is cut here to the turn that is drawn.
    """
    family = getattr(dist, "dist", dist)
    shapes, loc, scale = family._parse_args(*dist.args, **dist.kwds)
    loc, scale = (np.broadcast_to(v, np.shape(dist.support()[0])) for v in (loc, scale))
    if family.name != "vonmises" or np.any(scale != 1):

        def sampler(n: int, rng: np.random.Generator) -> Any:
            return loc + scale * family.rvs(*shapes, size=(n, *loc.shape), random_state=rng)

        law = replace(law, sampler=sampler)
        if family.name != "vonmises":
            return law
    else:
        law = replace(law, quantile=lambda u: (dist.ppf(u) + np.pi) % (2 * np.pi) - np.pi)
        loc = np.zeros(loc.shape)
    low, high = ends = np.array([loc - np.pi * scale, loc + np.pi * scale])

    def log_density(x: Draws) -> Floats:
        return np.where((low <= x) & (x <= high), dist.logpdf(x), -np.inf)

    return _within(replace(law, log_density=log_density), ends)


def _with_all_its_digits(name: str, law: Law, width: tuple[int, ...]) -> Law:
    """`stats.truncate` inverts a CDF that, far to the right, has rounded to a few values near 1."""
    dist, levels = law.source, _LEVELS.reshape(-1, *[1] * len(width))

    def inverts(quantile: Function, of: Any) -> bool:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            return np.allclose(of.cdf(quantile(levels)), levels, rtol=0, atol=1e-6)

    if all(inverts(part.icdf, part) for part in _truncated_parts(dist)):
        return law
    for quantile in (dist.icdf, lambda u: dist.iccdf(1 - u)):
        if inverts(quantile, dist):
            break
    else:
        raise ValueError(
            f"{name} is truncated so far out that SciPy's sampler loses its digits. Use a family "
            "that is made for this, such as stats.truncnorm."
        )
    return replace(law, quantile=quantile, sampler=lambda n, rng: quantile(rng.random((n, *width))))


def _even_with_math(log_density: Function, dist: Any) -> Function:
    """SciPy can draw from a `_pdf` that takes only a number, but its `logpdf` passes arrays."""
    family = getattr(dist, "dist", dist)
    shapes, loc, scale = family._parse_args(*getattr(dist, "args", ()), **getattr(dist, "kwds", {}))

    def either_way(x: Draws) -> Any:
        try:
            return log_density(x)
        except TypeError:
            (low, high), z = dist.support(), (x - loc) / scale
            inside = (low < x) & (x < high)
            pdf = [family._pdf(v, *shapes) if ok else 0 for v, ok in zip(z, inside, strict=True)]
            return np.log(np.divide(pdf, scale))

    return either_way


def _truncated_parts(dist: Any) -> list[Any]:
    inner = [dist._dist] if hasattr(dist, "_dist") else getattr(dist, "components", [])
    own = [dist] if type(dist).__name__ == "TruncatedDistribution" else []
    return own + [part for each in inner for part in _truncated_parts(each)]


def _defines(family: Any, method: str) -> bool:
    owner = next((base for base in type(family).__mro__ if method in vars(base)), None)
    return owner is not None and (owner is type(family) or not owner.__module__.startswith("scipy"))
