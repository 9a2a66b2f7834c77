import numpy as np
from scipy import special

import mcbook as mc


def gradient_by_loop(x, log_w, m, scale):
    squares = [np.exp(2 * (value - max(log_w))) for value in log_w]
    mean = sum(s * point for s, point in zip(squares, x, strict=True)) / sum(squares)
    return list((m - mean) / scale**2)


def unshifted(x, log_w, m, scale):
    return np.exp(2 * log_w) @ (m - x) / np.exp(2 * log_w).sum() / scale**2


def terms(x0, m, n, rng):
    x = rng.normal(m, 1, n)
    return (x > x0) * np.exp(m * m / 2 - m * x)


def split_budget(x0, start, n, rng):
    pilot = rng.normal(start, 1, n // 2)
    return terms(x0, pilot[pilot > x0].mean(), n // 2, rng).mean()


def best_of_five(x0, start, n, rng):
    return min((terms(x0, x0, n, rng) for _ in range(5)), key=np.std).mean()


def chance(event, score, n, rng):
    m = mc.cross_entropy(score, 0, 2, n=500, rng=rng).means[-1]
    z = m + rng.standard_normal((n, 2))
    return np.mean(event(z) * np.exp(m @ m / 2 - z @ m))


def in_two_parts(first, second, n, rng, overlap=False):
    def rest(z):
        return (second(z) >= 0) & (overlap | (first(z) < 0))

    return chance(lambda z: first(z) >= 0, first, n // 2, rng) + chance(rest, second, n // 2, rng)


def one_climb(first, second, n, rng):
    def worst(z):
        return np.maximum(first(z), second(z))

    return chance(lambda z: worst(z) >= 0, worst, n, rng)


ALSO_RIGHT = {
    "rho_after_five_steps": [1.54],
    "log_rho_gradient": [gradient_by_loop],
    "refitted_tail": [split_budget],
    "either_failure": [in_two_parts],
}
WRONG = {
    "rho_after_five_steps": [(0.655, "distance"), (4.03, "factor of 2"), (0.429, "log ρ")],
    "log_rho_gradient": [
        (lambda x, log_w, m, scale: gradient_by_loop(x, log_w / 2, m, scale), "not squared"),
        (lambda x, log_w, m, scale: gradient_by_loop(x, log_w, m, 1), "scale is missing"),
        (lambda x, log_w, m, scale: special.softmax(2 * log_w) @ (x - m) / scale**2, "downhill"),
        (lambda x, log_w, m, scale: np.exp(2 * log_w) @ (m - x) / len(x), "gradient of ρ"),
        (unshifted, "NaN"),
    ],
    "refitted_tail": [
        (lambda x0, start, n, rng: terms(x0, start, n, rng).mean(), "too noisy"),
        (best_of_five, "biased"),
    ],
    "either_failure": [
        (one_climb, "first way alone"),
        (lambda first, second, n, rng: in_two_parts(first, second, n, rng, True), "counted twice"),
    ],
}
BUGS = {"refitted_tail": "did not make these draws"}
