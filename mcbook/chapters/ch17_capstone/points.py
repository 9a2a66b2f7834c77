"""The league's ways of choosing points."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from mcbook.chapters.ch17_capstone.from_normals import Source, as_source
from mcbook.explore._kit import Sample
from mcbook.guards.arguments import Draws, Floats
from mcbook.methods.quasi_monte_carlo import even_points

SETS = 32
PLAIN, ANTITHETIC, LATIN = "plain", "antithetic", "Latin hypercube"
SOBOL, SOBOL_PC = "Sobol'", "Sobol' + PC"
_LARGEST_SET = 1024
_MOST_DIMENSIONS = 100


@dataclass(frozen=True, eq=False)
class Points:
    """The draws x, and the normals z that they were built from, if they were."""

    z: Any
    x: Draws


def source_of(_: Sample, target: Any) -> Source:
    source = as_source(target)
    if source.dim > _MOST_DIMENSIONS:
        raise ValueError(
            f"target has {source.dim} dimensions, and this explorer takes up to "
            f"{_MOST_DIMENSIONS}. Call mc.monte_carlo, mc.quasi_monte_carlo and the rest yourself."
        )
    return source


def all_points(sample: Sample, source: Source, n: int) -> dict[str, Points]:
    """Every kind that the source allows, the most even last.

    ANTITHETIC has only the mirror images of the first half of PLAIN. In the even kinds, row i
    belongs to set i mod SETS, so that a larger n extends each set.
    """
    if source.draw is not None:
        return {PLAIN: Points(None, source.draw(SETS * _LARGEST_SET, sample.rng())[:n])}
    assert source.build is not None
    z = sample.rng().standard_normal((n, source.dim))
    normals = {
        PLAIN: z,
        ANTITHETIC: -z[: n // 2],
        LATIN: _even_normals("latin_hypercube", n // SETS, source.dim, sample.rng(2)),
        SOBOL: sample.kept(_sobol_normals, source.dim)[:n],
    }
    if source.turn is not None:
        normals[SOBOL_PC] = normals[SOBOL] @ source.turn
    return {kind: Points(z, source.build(z)) for kind, z in normals.items()}


def _sobol_normals(sample: Sample, dim: int) -> Floats:
    return _even_normals("sobol", _LARGEST_SET, dim, sample.rng(1))


def _even_normals(method: str, size: int, dim: int, rng: np.random.Generator) -> Floats:
    sets = [even_points(method, size, dim, rng) for _ in range(SETS)]
    return special.ndtri(np.stack(sets, axis=1)).reshape(-1, dim)
