"""The shortest vector of an LCG's dual lattice, which is the spectral test."""

import math
from fractions import Fraction

Vector = list[int]


def shortest_dual_vector(a: int, m: int, dim: int) -> Vector:
    """The shortest whole h, other than 0, with h1 + a h2 + ... + a^(dim-1) h_dim = 0 mod m."""
    rows = [[m] + [0] * (dim - 1)]
    rows += [[-pow(a, j, m)] + [int(i == j) for i in range(1, dim)] for j in range(1, dim)]
    return _shortest(_reduce(rows))


def squared_length(v: Vector) -> int:
    return sum(entry * entry for entry in v)


def _reduce(basis: list[Vector]) -> list[Vector]:
    """LLL reduction. SymPy 1.14's rounds through floats, and fails at a = 2, m = 2**60."""
    k = 1
    while k < len(basis):
        overlap, norm = _gram_schmidt(basis[: k + 1])
        for j in reversed(range(k)):
            times = round(overlap[k][j])
            basis[k] = [x - times * y for x, y in zip(basis[k], basis[j], strict=True)]
            for i, amount in enumerate([*overlap[j], Fraction(1)]):
                overlap[k][i] -= times * amount
        if norm[k] >= (Fraction(3, 4) - overlap[k][k - 1] ** 2) * norm[k - 1]:
            k += 1
        else:
            basis[k - 1], basis[k] = basis[k], basis[k - 1]
            k = max(k - 1, 1)
    return basis


def _shortest(basis: list[Vector]) -> Vector:
    """Reduction gives short vectors. Searching the ball that they bound gives the shortest."""
    overlap, norm = _gram_schmidt(basis)
    dim = len(basis)
    best = min(basis, key=squared_length)

    def search(row: int, chosen: Vector, used: Fraction) -> None:
        nonlocal best
        if row < 0:
            if any(chosen):
                best = [
                    sum(c * v[k] for c, v in zip(chosen, basis, strict=True)) for k in range(dim)
                ]
            return
        centre = -sum(c * overlap[i][row] for i, c in enumerate(chosen, start=row + 1))
        reach = math.isqrt(math.floor((squared_length(best) - used) / norm[row])) + 1
        for c in range(math.floor(centre) - reach, math.ceil(centre) + reach + 1):
            length = used + (c - centre) ** 2 * norm[row]
            if length < squared_length(best):
                search(row - 1, [c, *chosen], length)

    search(dim - 1, [], Fraction(0))
    return best


def _gram_schmidt(basis: list[Vector]) -> tuple[list[list[Fraction]], list[Fraction]]:
    """Each row's coefficients on the earlier orthogonal rows, and those rows' squared lengths."""
    overlap: list[list[Fraction]] = []
    norm: list[Fraction] = []
    for i, row in enumerate(basis):
        overlap.append([])
        for j in range(i):
            dot = sum(x * y for x, y in zip(row, basis[j], strict=True))
            shared = sum(overlap[i][k] * overlap[j][k] * norm[k] for k in range(j))
            overlap[i].append((dot - shared) / norm[j])
        norm.append(
            Fraction(squared_length(row)) - sum(overlap[i][k] ** 2 * norm[k] for k in range(i))
        )
    return overlap, norm
