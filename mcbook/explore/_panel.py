"""What an explorer draws on: a record of axes and marks, which the canvas then paints."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Polygon
from matplotlib.text import Text
from numpy.typing import ArrayLike

from mcbook.explore.style import EXACT

Limits = tuple[float, float]
Ticks = tuple[tuple[float, str], ...] | None


@dataclass(frozen=True)
class Frame:
    """The slow, still part of a panel. It is redrawn only when one of these changes."""

    xlabel: str
    ylabel: str
    xlim: Limits
    ylim: Limits
    title: str
    log: str
    square: bool
    xticks: Ticks
    yticks: Ticks
    backdrop: tuple[Any, ...] | None


class Panel:
    """Call `axes` first, then add marks: later ones lie on top, and labels go to the legend."""

    def __init__(self) -> None:
        self.frame: Frame | None = None
        self.marks: list[Artist] = []
        self.legend: dict[str, Artist] = {}

    def axes(
        self,
        xlabel: str,
        ylabel: str,
        xlim: Limits,
        ylim: Limits,
        *,
        title: str = "",
        log: str = "",
        square: bool = False,
        xticks: Sequence[float] | dict[float, str] | None = None,
        yticks: Sequence[float] | dict[float, str] | None = None,
        backdrop: tuple[Callable[..., object], *tuple[Hashable, ...]] | None = None,
    ) -> None:
        """`log` is "x", "y" or "xy", and `square` makes a unit as long across as up.

        `backdrop=(paint, *args)` calls paint(ax, *args) on the matplotlib Axes, for still things
        that the marks cannot draw, such as contours. `paint` must be the same object each time.
        """
        ticks = _ticks(xticks), _ticks(yticks)
        self.frame = Frame(xlabel, ylabel, xlim, ylim, title, log, square, *ticks, backdrop)

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        color: str,
        label: str = "",
        *,
        width: float = 2,
        dash: Any = "-",
        alpha: float = 1,
    ) -> None:
        """One curve, or one for each row if x or y has two dimensions. NaN leaves a gap."""
        xs, ys = (np.atleast_2d(v).astype(float) for v in np.broadcast_arrays(x, y))
        gap = np.full((len(xs), 1), np.nan)
        path = (np.hstack([v, gap]).ravel() for v in (xs, ys))
        self._add(Line2D(*path, color=color, linewidth=width, linestyle=dash, alpha=alpha), label)

    def segments(
        self,
        x0: ArrayLike,
        y0: ArrayLike,
        x1: ArrayLike,
        y1: ArrayLike,
        color: str,
        label: str = "",
        **look: Any,
    ) -> None:
        """Straight lines from each (x0, y0) to its (x1, y1). `look` is as in `line`."""
        ends = np.column_stack(np.broadcast_arrays(x0, x1, y0, y1))
        self.line(ends[:, :2], ends[:, 2:], color, label, **look)

    def hline(self, y: float, color: str = EXACT, label: str = "", **look: Any) -> None:
        """A dashed line across the panel."""
        self.line(self._frame().xlim, y, color, label, **{"width": 1.3, "dash": "--", **look})

    def vline(self, x: float, color: str = EXACT, label: str = "", **look: Any) -> None:
        """A dashed line up the panel."""
        self.line(x, self._frame().ylim, color, label, **{"width": 1.3, "dash": "--", **look})

    def points(
        self,
        x: ArrayLike,
        y: ArrayLike,
        color: str,
        label: str = "",
        *,
        size: float = 4,
        marker: Any = "o",
        alpha: float = 1,
    ) -> None:
        """A dot at each (x, y)."""
        xs, ys = (np.ravel(v).astype(float) for v in np.broadcast_arrays(x, y))
        edge = 1.2 if marker in ("x", "+", "|", "_") else 0
        look: Any = {"color": color, "marker": marker, "linestyle": "", "markeredgewidth": edge}
        self._add(Line2D(xs, ys, markersize=size, alpha=alpha, **look), "")
        if label:  # a faint speck would be invisible in the legend
            self.legend.setdefault(label, Line2D([], [], markersize=7, **look))

    def fill(
        self,
        x: ArrayLike,
        low: ArrayLike,
        high: ArrayLike,
        color: str,
        label: str = "",
        *,
        alpha: float = 0.25,
    ) -> None:
        """The region between two curves."""
        xs, lows, highs = np.broadcast_arrays(x, low, high)
        self.polygon(np.r_[xs, xs[::-1]], np.r_[highs, lows[::-1]], color, label, alpha=alpha)

    def polygon(
        self, x: ArrayLike, y: ArrayLike, color: str, label: str = "", *, alpha: float = 0.25
    ) -> None:
        corners = np.column_stack([x, y]).astype(float)
        self._add(Polygon(corners, facecolor=color, alpha=alpha, linewidth=0), label)

    def bars(
        self,
        edges: ArrayLike,
        heights: ArrayLike,
        color: str,
        label: str = "",
        *,
        alpha: float = 0.55,
        gap: float = 0,
    ) -> None:
        """A histogram: one more edge than heights. `gap` is the share of each bin left empty."""
        sides, floor = np.asarray(edges, dtype=float), self._frame().ylim[0]
        base = floor if "y" in self._frame().log else 0.0
        inset = gap * np.diff(sides) / 2
        left, right, top = sides[:-1] + inset, sides[1:] - inset, np.maximum(heights, floor)
        x = np.column_stack([left, left, right, right]).ravel()
        y = np.column_stack(np.broadcast_arrays(base, top, top, base)).ravel()
        self.polygon(x, y, color, label, alpha=alpha)

    def arrow(self, start: Limits, end: Limits, color: str, *, width: float = 2) -> None:
        look: Any = {"arrowstyle": "-|>", "mutation_scale": 14, "shrinkA": 0, "shrinkB": 0}
        self._add(FancyArrowPatch(start, end, color=color, linewidth=width, **look), "")

    def text(self, x: float, y: float, words: str, color: str = EXACT, **look: Any) -> None:
        """Plain text at a point. `look` is as in matplotlib: ha, va, size, rotation."""
        self._add(Text(x, y, words, color=color, parse_math=False, **{"size": 10.5, **look}), "")

    def _add(self, mark: Artist, label: str) -> None:
        self.marks.append(mark)
        if label:
            self.legend.setdefault(label, mark)

    def _frame(self) -> Frame:
        if self.frame is None:
            raise RuntimeError("Call panel.axes(...) before drawing on the panel.")
        return self.frame


def _ticks(ticks: Sequence[float] | dict[float, str] | None) -> Ticks:
    if ticks is None:
        return None
    if isinstance(ticks, dict):
        return tuple(ticks.items())
    return tuple((tick, f"{tick:g}".replace("-", "−")) for tick in ticks)
