import numpy as np


def by_loop(total, n, rng):
    dice = iter((6 * rng.random(3 * n)).astype(int).tolist())
    return sum(a + b + c + 3 >= total for a, b, c in zip(dice, dice, dice, strict=True)) / n


def sums(n, rng, top=7):
    return rng.integers(1, top, (n, 3)).sum(axis=1)


ALSO_RIGHT = {"three_dice_chance": [by_loop]}
WRONG = {
    "three_dice_chance": [
        (lambda total, n, rng: np.mean(sums(n, rng, 6) >= total), "never show a 6"),
        (lambda total, n, rng: np.mean(sums(n, rng) > total), "counts too"),
        (lambda total, n, rng: np.mean(3 * rng.integers(1, 7, n) >= total), "three times"),
        (lambda total, n, rng: np.mean(sums(n // 3, rng) >= total), "too noisy"),
        (lambda total, n, rng: 1.02 * np.mean(sums(n, rng) >= total), "biased"),
    ]
}
