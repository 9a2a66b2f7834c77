"""Explorers of chapter 8: the coefficient of a control, and a straight cut across a circle."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

import mcbook as mc
from mcbook.explore._kit import (
    Choice,
    Panel,
    Readout,
    Sample,
    Slider,
    Steps,
    explorer,
    number,
    percent,
    sizes,
)
from mcbook.explore.style import ESTIMATE, EXACT, FAULT, MUTED, OTHER, TARGET
from mcbook.guards.arguments import Floats

CONTROLS: dict[str, Callable[[Floats], Floats]] = {
    "U": lambda u: u,
    "U⁸": lambda u: u**8,
    "sin πU": lambda u: np.sin(np.pi * u),
}
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(20)
_DART_VARIANCE = np.pi / 4 * (1 - np.pi / 4)


def moments(control: str) -> tuple[float, Floats]:
    """E W and the covariance matrix of (exp U, W). The quadrature is exact to round-off."""
    u = (_NODES + 1) / 2
    w = CONTROLS[control](u)
    return float(_WEIGHTS @ w / 2), np.cov(np.exp(u), w, aweights=_WEIGHTS, ddof=0)


def areas_beyond(c: ArrayLike) -> tuple[Floats, Floats]:
    """The area where u₁ + u₂ ≥ c: of the unit square, and of the quarter disc."""
    cut = np.asarray(c, dtype=float)
    h = np.minimum(cut / np.sqrt(2), 1)  # from the origin to the line
    square = np.where(cut <= 1, 1 - cut**2 / 2, (2 - cut) ** 2 / 2)
    disc = np.where(cut <= 1, np.pi / 4 - cut**2 / 2, np.arccos(h) - h * np.sqrt(1 - h**2))
    return square, disc


def share_left(*cuts: ArrayLike) -> Floats:
    """The share of a dart's variance that the best coefficients leave, with a control a cut.

    The best fit is a constant in each strip between cuts, so the variance within strips is left.
    """
    edges = np.sort(np.broadcast_arrays(0.0, *cuts, 2.0), axis=0)
    strip, inside = (-np.diff(area, axis=0) for area in areas_beyond(edges))
    within = inside * (strip - inside) / np.where(strip > 0, strip, 1)
    return within.sum(axis=0) / _DART_VARIANCE


@explorer(
    title="How much of the control?",
    question="We average exp(U) + α(U − ½) for uniform U. For which α is the variance smaller than "
    "at α = 0, and where is it least?",
    alt="Left: the values exp(U) against the control, and the controlled values, which lie almost "
    "level at the best α. Right: their variance against α, a parabola.",
    controls={
        "alpha": Slider("coefficient α", -3.8, 1.8, step=0.05, value=-0.5),
        "control": Choice("control W", list(CONTROLS), value="U"),
        "n": Steps("draws n", sizes(20, 10_000), value=200),
    },
    presets={
        "No control": {"alpha": 0},
        "Best α": {"alpha": -1.7},
        "Twice the best": {"alpha": -3.4},
        "Wrong sign": {"alpha": 1.7},
        "Poor control": {"alpha": 0.2, "control": "sin πU"},
    },
)
def control_coefficient(
    sample: Sample, left: Panel, right: Panel, *, alpha: float, control: str, n: int
) -> Readout:
    mean, cov = moments(control)
    u = sample.rng().random(n)
    y, w = np.exp(u), CONTROLS[control](u)
    controlled = y + alpha * (w - mean)
    left.axes(
        f"control W = {control}",
        "value",
        (-0.03, 1.03),
        (-0.4, 3.8) if control == "U" else (-1, 5.3),
        title="Each draw, before and after",
    )
    left.points(w[:500], y[:500], MUTED, "Y = exp(U)", alpha=0.7)
    left.points(w[:500], controlled[:500], ESTIMATE, "Y + α(W − E W)", alpha=0.8)
    left.hline(np.e - 1, EXACT, "exact answer")

    def variance(a: ArrayLike) -> Floats:
        return np.polyval([cov[1, 1], 2 * cov[0, 1], cov[0, 0]], np.asarray(a))

    alphas = np.linspace(-4, 2, 121)
    top = 1.02 * variance(alphas).max()
    right.axes(
        "coefficient α",
        "variance per draw",
        (-4, 2),
        (-0.04 * top, top),
        title="The variance at every α",
    )
    right.fill([-4, 2], cov[0, 0], top, FAULT, "worse than no control", alpha=0.08)
    right.line(alphas, variance(alphas), EXACT, "true variance")
    right.points(alpha, variance(alpha), EXACT, size=11)
    right.points(alpha, controlled.var(ddof=1), ESTIMATE, "this sample", marker="D", size=7)
    return {
        "controlled": mc.control_variates(y, w, mean, alpha=alpha),
        "plain": mc.estimate(y),
        "exact": f"{np.e - 1:.4f}",
        "gain": number(float(cov[0, 0] / variance(alpha)), 3),
        "correlation ρ": f"{cov[0, 1] / np.sqrt(cov[0, 0] * cov[1, 1]):.3f}",
    }


@explorer(
    title="A straight line as a stand-in for a circle",
    question="Darts estimate the area of a quarter disc, and the control says whether U₁ + U₂ ≥ c. "
    "Which line is best: the chord c = 1, the tangent c = √2, or another?",
    alt="Left: darts in the unit square, with a quarter circle and a diagonal cut. Darts that the "
    "cut puts on the wrong side are marked. Right: the share of the variance left against the "
    "position of the cut, least just before the line leaves the circle.",
    controls={
        "c": Slider("cut c", 0.4, 1.8, step=0.01, value=0.7),
        "second": Choice("second control", ["none", "the chord"], value="none"),
        "mean": Choice("stated mean of W", ["right", "other side's"], value="right"),
        "n": Steps("darts n", sizes(200, 10_000), value=2000),
    },
    presets={
        "Chord": {"c": 1.0},
        "Tangent": {"c": 1.41},
        "Best cut": {"c": 1.38},
        "Both lines": {"c": 1.41, "second": "the chord"},
        "Wrong mean": {"c": 1.41, "mean": "other side's"},
    },
)
def circle_cut(
    sample: Sample, left: Panel, right: Panel, *, c: float, second: str, mean: str, n: int
) -> Readout:
    u = sample.rng().random((n, 2))
    total, inside = u.sum(axis=1), np.square(u).sum(axis=1) <= 1
    cuts = [c] if second == "none" else [c, 1.0]
    means = areas_beyond(cuts)[0]
    if mean != "right":
        means[0] = 1 - means[0]
    e = mc.control_variates(inside, total[:, None] >= cuts, means)

    (u1, u2), astray = u[:2000].T, (inside == (total >= c))[:2000]
    angle = np.linspace(0, np.pi / 2, 100)
    left.axes("U₁", "U₂", (0, 1), (0, 1), square=True, title="W = 1 beyond the cut")
    left.fill(np.cos(angle), 0, np.sin(angle), TARGET, alpha=0.1)
    left.points(u1[~astray], u2[~astray], MUTED, size=2.2, alpha=0.6)
    left.points(u1[astray], u2[astray], FAULT, "cut and circle disagree", size=3)
    left.line(np.cos(angle), np.sin(angle), TARGET)
    left.line([0, c], [c, 0], EXACT)
    if second != "none":
        left.line([0, 1], [1, 0], OTHER)

    grid = np.linspace(0.35, 1.85, 301)
    share = float(share_left(*cuts))
    right.axes(
        "cut c",
        "share of the variance left",
        (0.35, 1.85),
        (0, 1.1),
        title="What the best coefficients leave",
    )
    right.line(grid, share_left(grid, 1.0), OTHER, "cut and chord")
    right.line(grid, share_left(grid), EXACT, "cut alone")
    right.points(c, share, EXACT if second == "none" else OTHER, size=11)
    plain = mc.estimate(inside)
    right.points(c, (e.stderr / plain.stderr) ** 2, ESTIMATE, "this sample", marker="D", size=7)
    return {
        "controlled": e,
        "plain": plain,
        "exact": np.pi / 4,
        "variance left": percent(share),
    }
