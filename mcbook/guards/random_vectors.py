"""Laws of random vectors: independent coordinates, SciPy's multivariate ones, and users' own."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from mcbook.guards.arguments import Draws, Function
from mcbook.guards.functions import UserFunction
from mcbook.guards.laws import WHOLE_LINE, Law, is_scipys, joint_log_density

# For each multivariate family that is symmetric about a point, the attribute that holds it.
_CENTRES = {"multivariate_normal_frozen": "mean", "multivariate_t_frozen": "loc"}
_BY_COLUMN = ("dirichlet_frozen", "gaussian_kde")
_POSITIVE = ("wishart_frozen", "invwishart_frozen")  # of size 1, since matrices are refused


def independent(name: str, laws: list[Law]) -> Law:
    """The vector that has these independent coordinates."""
    if not laws or any(law.dim not in (1, None) for law in laws):
        raise ValueError(
            f"A list as {name} must hold one-dimensional distributions, one for each "
            "independent coordinate, as in [stats.norm(), stats.gamma(2)]."
        )
    if len(laws) == 1:
        return laws[0]

    def by_coordinate(method: Any, x: Draws) -> Draws:
        return np.column_stack([method(law, column) for law, column in zip(laws, x.T, strict=True)])

    def sampler(n: int, rng: np.random.Generator) -> Draws:
        return np.column_stack([law.sample(n, rng) for law in laws])

    kinds = [law.discrete for law in laws]
    return Law(
        None,
        lambda x: joint_log_density(by_coordinate(Law.logpdf, x)),
        sampler if all(law.sampler for law in laws) else None,
        (lambda u: by_coordinate(Law.quantiles, u)) if all(law.quantile for law in laws) else None,
        dim=len(laws),
        discrete=None if None in kinds else all(kinds),
        whole_coordinates=np.array(kinds, dtype=bool),
        gapless=all(law.gapless for law in laws),
        box=np.transpose([law.support or WHOLE_LINE for law in laws]),
        forgiving=lambda x: joint_log_density(by_coordinate(Law.probe, x)),
        unnormalised=next((law.unnormalised for law in laws if law.unnormalised), ""),
    )


def from_multivariate(name: str, dist: Any) -> Law:
    """Anything with `rvs`, or `logpdf` or `logpmf`, or both; and SciPy's `gaussian_kde`."""
    kinds = [base.__name__ for base in type(dist).__mro__]
    family = "gaussian_kde" if "gaussian_kde" in kinds else kinds[0]
    discrete = hasattr(dist, "logpmf")
    law = Law(dist, _log_density(name, dist, family), discrete=discrete)
    if family != "gaussian_kde" and not hasattr(dist, "rvs"):
        return replace(law, dim=len(dist.mean()) if is_scipys(dist) else None)

    def sampler(n: int, rng: np.random.Generator) -> Any:
        if family == "gaussian_kde":
            return dist.resample(n, seed=rng).T
        x = dist.rvs(size=n, random_state=rng)
        return np.column_stack(x) if isinstance(x, tuple) else x  # an array for each coordinate

    if family == "random_correlation_frozen":  # it draws only one at a time
        raise ValueError(f"{name} must draw numbers or vectors, not matrices.")
    shapes = [np.shape(sampler(n, np.random.default_rng(0))) for n in (2, 3)]
    if len(shapes[0]) > 2:
        raise ValueError(
            f"{name} must draw numbers or vectors, not arrays of shape {shapes[0][1:]}."
        )
    if [shape[:1] for shape in shapes] != [(2,), (3,)]:
        raise ValueError(
            f"{name}.rvs(size=3) must give a row for each draw, shape (3,) or (3, d), but it gave "
            f"shape {shapes[1]}. If it has a column for each, transpose it."
        )
    dim, centre = math.prod(shapes[0][1:]), getattr(dist, _CENTRES.get(family, ""), None)
    law = replace(law, sampler=sampler, dim=dim, centre=centre)
    if dim == 1 and family in ("gaussian_kde", *_POSITIVE):
        return replace(
            law, support=(0, math.inf) if family in _POSITIVE else WHOLE_LINE, gapless=True
        )
    return law


def _log_density(name: str, dist: Any, family: str) -> Function:
    formula = getattr(dist, "logpmf", None) or getattr(dist, "logpdf", None)
    if formula is not None and not is_scipys(dist) and family != "gaussian_kde":
        return UserFunction(f"{name}.{formula.__name__}", formula, is_density=True)

    def log_density(x: Draws) -> Any:
        if formula is None:
            raise TypeError(
                f"{name} has no logpdf or logpmf, so it can only be drawn from: use mc.monte_carlo."
            )
        if family == "normal_inverse_gamma_frozen":
            return formula(*x.T)
        if family in _POSITIVE:
            return np.where(x > 0, formula(np.where(x > 0, x, 1.0)), -np.inf)
        try:
            return formula(x.T if family in _BY_COLUMN else x)
        except ValueError as error:
            raise ValueError(
                f"{name} has a density only on a surface, such as a simplex or a sphere, and was "
                f"asked about a point off it. Target and proposal must share the surface. ({error})"
            ) from error

    return log_density
