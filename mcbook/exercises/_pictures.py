"""A student's result, drawn over the right one."""

from typing import Any

import numpy as np

from mcbook.exercises._verdict import Picture
from mcbook.guards.arguments import Floats


def sample(x: Floats, dist: Any, label: str) -> Picture:
    def paint(ax: Any, style: Any) -> None:
        tail = 0.002 if np.isfinite(dist.var()) else 0.05
        ends = np.r_[dist.ppf([tail, 1 - tail]), np.quantile(x, [0.05, 0.95])]
        edges = np.linspace(ends.min(), ends.max(), 61)
        heights = np.histogram(x, edges)[0] / (len(x) * np.diff(edges))
        grid = np.linspace(edges[0], edges[-1], 400)
        ax.stairs(heights, edges, fill=True, color=style.ESTIMATE, alpha=0.6, label="your draws")
        ax.plot(grid, dist.pdf(grid), color=style.TARGET, label="the right density")
        ax.set(xlabel=label, ylabel="density")

    return Picture("A histogram of your draws, with the right density over it.", paint)


def frequencies(k: Floats, p: Floats) -> Picture:
    def paint(ax: Any, style: Any) -> None:
        states = np.arange(-1, len(p) + 1)
        shares = [np.mean(k == state) for state in states]
        ax.bar(states, shares, color=style.ESTIMATE, alpha=0.6, label="your draws")
        ax.plot(states[1:-1], p, "o", color=style.TARGET, label="the right probabilities")
        ax.locator_params(axis="x", integer=True)
        ax.set(xlabel="value", ylabel="share of the draws")

    return Picture("The share of your draws at each value, and the right probabilities.", paint)


def estimates(results: Floats, exact: float, spread: float | None = None) -> Picture:
    def paint(ax: Any, style: Any) -> None:
        ax.plot(results[:300], ".", color=style.ESTIMATE, label="your results")
        ax.axhline(exact, color=style.EXACT, linestyle="--", linewidth=1.3, label="exact value")
        if spread is not None:
            band = (exact - 2 * spread, exact + 2 * spread)
            ax.axhspan(*band, color=style.TARGET, alpha=0.2, label="where 95% should lie")
        ax.set(xlabel="run", ylabel="result")

    return Picture("Your results from independent runs, and the exact value.", paint)


def pairs(u: Floats, lag: int) -> Picture:
    def paint(ax: Any, style: Any) -> None:
        shown = np.random.default_rng(0).permutation(len(u) - lag)[:3000]
        ax.plot(u[shown], u[shown + lag], ".", markersize=2, color=style.ESTIMATE)
        ax.set(xlabel="F(draw i)", ylabel=f"F(draw i + {lag:,})")
        ax.set_title("Independent draws would fill this evenly")

    return Picture("Each of your draws against a later one, both on the scale of the CDF.", paint)
