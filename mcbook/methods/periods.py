"""The number theory of the map x -> (a x + b) mod m, in exact Python integers."""

import math


def repeated_map(a: int, b: int, m: int, k: int) -> tuple[int, int]:
    """(A, B) such that k steps take x to (A x + B) mod m, found in about log2 k squarings."""
    total_a, total_b = 1, 0
    while k:
        if k % 2:
            total_a, total_b = a * total_a % m, (a * total_b + b) % m
        a, b, k = a * a % m, (a * b + b) % m, k // 2
    return total_a, total_b


def state_after(a: int, b: int, m: int, x: int, k: int) -> int:
    total_a, total_b = repeated_map(a, b, m, k)
    return (total_a * x + total_b) % m


def state_on_cycle(a: int, b: int, m: int, x: int) -> int:
    # The lead-in is no longer than the largest exponent in the factorisation of m.
    return state_after(a, b, m, x, m.bit_length())


def prime_factors(n: int) -> set[int]:
    if n & (n - 1) == 0:
        return {2} if n > 1 else set()
    from sympy import primefactors  # slow to import, and most moduli are powers of two

    return {int(p) for p in primefactors(n)}


def period(a: int, b: int, m: int, seed: int) -> int:
    """Start from a known multiple of the period, and divide out each prime while possible.

    The invertible maps modulo m form a group of m φ(m) elements, so that is such a multiple.
    """
    x = state_on_cycle(a, b, m, seed)
    primes = prime_factors(m)
    steps = m * m * math.prod(p - 1 for p in primes) // math.prod(primes)
    for p in primes.union(*(prime_factors(p - 1) for p in primes)):
        while steps % p == 0 and state_after(a, b, m, x, steps // p) == x:
            steps //= p
    return steps


def lead_in(a: int, b: int, m: int, seed: int) -> int:
    cycle = period(a, b, m, seed)
    x, steps = seed, 0
    while state_after(a, b, m, x, cycle) != x:
        x, steps = (a * x + b) % m, steps + 1
    return steps


def hull_dobell(a: int, b: int, m: int) -> dict[str, bool]:
    # Every prime of m divides a - 1 exactly when m divides a high enough power of a - 1.
    return {
        "b and m share no prime factor": math.gcd(b, m) == 1,
        "every prime factor of m divides a - 1": pow(a - 1, m.bit_length(), m) == 0,
        "if 4 divides m, it divides a - 1": m % 4 != 0 or (a - 1) % 4 == 0,
    }
