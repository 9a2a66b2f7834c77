"""A target as a function of independent standard normals, which can be mirrored or shifted."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special, stats

import mcbook as mc
from mcbook.guards.arguments import Draws, Floats
from mcbook.guards.distributions import as_sampler
from mcbook.guards.functions import flat_if_1d
from mcbook.guards.laws import Law


@dataclass(frozen=True, eq=False)
class Source:
    """`build` turns normals, shape (n, dim), into draws. Without it, `draw` is all there is."""

    dim: int
    build: Callable[[Floats], Draws] | None = None
    draw: Callable[[int, np.random.Generator], Draws] | None = None
    turn: Floats | None = None  # z @ turn puts z's first columns on the principal components


def as_source(target: Any) -> Source:
    if isinstance(target, mc.Density) or inspect.isfunction(target):
        raise TypeError(
            "target must be a distribution that can be drawn from, such as stats.gamma(2). For a "
            "density that you can only evaluate, use mc.rejection, mc.snis or mc.metropolis."
        )
    law, family = as_sampler("target", target), type(target).__name__
    dim = law.dim or 1
    if isinstance(target, list | tuple) and dim > 1:
        laws = [as_sampler("target", part) for part in target]
        if all(map(_inverts_quickly, laws)):
            return Source(dim, lambda z: np.column_stack([*map(_invert, laws, z.T)]))
    elif _inverts_quickly(law):
        return Source(dim, lambda z: _invert(law, flat_if_1d(z)))
    if family == "multivariate_normal_frozen":
        root, turn = _roots(target.cov)
        return Source(dim, lambda z: flat_if_1d(z @ root.T + target.mean), turn=turn)
    if family == "multivariate_t_frozen":  # a normal over the root of a chi-square
        root, size = _roots(target.shape)[0], as_sampler("target", stats.chi2(target.df))

        def student(z: Floats) -> Draws:
            scale = np.sqrt(target.df / _invert(size, z[:, -1:]))
            return flat_if_1d(target.loc + scale * (z[:, :-1] @ root.T))

        return Source(dim + 1, student)
    if family == "dirichlet_frozen":  # gammas over their sum
        gammas: Any = as_source([stats.gamma(shape) for shape in target.alpha]).build
        return Source(dim, lambda z: (x := gammas(z)) / x.sum(axis=1, keepdims=True))
    return Source(dim, draw=law.sample)


def _inverts_quickly(law: Law) -> bool:
    """SciPy's fallback solves for each quantile apart, and would take minutes here."""
    quantile = getattr(type(getattr(law.source, "dist", law.source)), "_ppf", None)
    slow = (stats.rv_continuous._ppf, stats.rv_discrete._ppf)
    return law.quantile is not None and quantile not in slow


def _invert(law: Law, z: Floats) -> Draws:
    x = law.quantiles(special.ndtr(z))
    far = np.abs(z) > 6  # here quantiles runs out of digits, and a shift may well come here
    if far.any() and not law.discrete:
        upper = getattr(law.source, "isf", None) or law.source.iccdf
        lower: Any = law.quantile
        rows = far.reshape(len(z), -1).any(axis=1)
        tail = special.ndtr(-np.abs(z[rows]))
        finer = np.where(z[rows] > 0, upper(tail), lower(tail))
        x[rows] = np.where(far[rows] & np.isfinite(finer), finer, x[rows])
    return x


def principal_root(covariance: Floats) -> Floats:
    """The eigenvectors, scaled and longest first. LAPACK's signs vary, so they are fixed here."""
    variances, shapes = np.linalg.eigh(covariance)
    return (shapes * np.copysign(np.sqrt(variances.clip(0)), shapes[-1]))[:, ::-1]


def _roots(covariance: Floats) -> tuple[Floats, Floats | None]:
    """A square root, and the turn onto the principal components if that is another one."""
    principal = principal_root(covariance)
    try:
        root: Any = np.linalg.cholesky(covariance)
    except np.linalg.LinAlgError:
        return principal, None
    return root, np.linalg.solve(root, principal).T if np.tril(root, -1).any() else None
