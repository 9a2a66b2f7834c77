"""Finding where p / q is highest, and refusing an envelope that does not exist or is too low."""

import math
import warnings
from contextlib import suppress
from typing import NoReturn

import numpy as np
import scipy

from mcbook.guards.arguments import LARGEST, Draws, Floats, Function, positive_number
from mcbook.guards.laws import WHOLE_LINE, Law
from mcbook.guards.notices import warn
from mcbook.guards.printing import from_log, rounded_up
from mcbook.guards.ratios import BrokenDensity, defined
from mcbook.guards.support import centre_and_scale, landmarks, missed_support, survey_grid

_VANISHED = 600  # a density e^600 below its usual size is close to underflow, and never drawn
_ROUND_OFF = 1e-9


class LogRatio:
    """log p - log q in one dimension, with a `grid` that spans both laws and its `heights`.

    It is -inf wherever a draw could not land or be accepted.
    """

    def __init__(self, p: Law, q: Law) -> None:
        self._p, self._q = p, q
        x = survey_grid(p, q)
        self.grid = x = x[np.isfinite(q.probe(x))]
        log_p = p.probe(x)
        finite = np.isfinite(log_p)
        if not finite.any():
            raise ValueError(
                f"target is 0, NaN or infinite at all {len(x):,} points tried where the proposal "
                "can land, so the acceptance rate would be 0. Check its formula; if it underflows, "
                "give it as Density(logpdf=...)."
            )
        widths = 0.0 if q.discrete else np.log(np.gradient(x))
        self._usual = log_p[np.argmax(np.where(finite, log_p + widths, -np.inf))]
        self.heights = self(x)

    def __call__(self, x: Draws) -> Floats:
        log_p, log_q = self._p.probe(x), self._q.probe(x)
        with np.errstate(invalid="ignore"):
            # Far out both logs are huge, and their round-off must not pass for a peak.
            difference = log_p - log_q - 1e-15 * np.abs(log_q)
        return np.where((log_p > self._usual - _VANISHED) & np.isfinite(log_q), difference, -np.inf)

    def highest_point(self) -> tuple[float, float]:
        """(height, x): the best of the grid, after zooming in on its five highest peaks."""
        x, heights, discrete = self.grid, self.heights, bool(self._q.discrete)
        peaks = [_refine(self, x, i, discrete) for i in _highest_peaks(heights)]
        return max([(float(heights.max()), x[heights.argmax()]), *peaks])

    def require_bounded(self, height: float, where: float) -> None:
        """Refuses a ratio that is still rising in a tail, or has a pole at its highest point."""
        centre, scale = centre_and_scale(landmarks(self._q))
        for side, end in zip((-1, 1), self._q.support or WHOLE_LINE, strict=True):
            if math.isinf(end) and self._keeps_rising(centre, side * scale):
                raise ValueError(
                    "No envelope exists: the proposal's tails are lighter than the target's, so "
                    f"target / proposal grows without bound as x goes to {end}. "
                    "Use a proposal with heavier tails, such as stats.cauchy."
                )
        if height == math.inf or (not self._q.discrete and _is_pole(self, where, 1e-9 * scale)):
            raise ValueError(
                f"No envelope exists: target / proposal grows without bound near x = {where:.4g}. "
                "Use a proposal whose density is as large as the target's there."
            )

    def _keeps_rising(self, centre: float, stride: float) -> bool:
        ladder = centre + stride * 2 ** np.arange(0, 60, 1 / 8)
        if self._q.discrete:
            ladder = np.round(ladder[np.abs(ladder) < 2**53]).astype(np.int64)
        rungs = _last_doublings(self(ladder), self._p.probe(ladder) - self._usual)
        if not rungs:
            return False
        far, middle, near = (float(self(ladder[window]).max()) for window in rungs)
        inner = self.heights[np.abs(self.grid - centre) <= abs(ladder[rungs[1]][-1] - centre)]
        levelling_off = far - middle < 0.8 * (middle - near) < math.inf
        return far > inner.max(initial=middle) + 1e-6 and not levelling_off


def require_one_dimension(q: Law) -> None:
    if q.dim != 1:
        raise ValueError(f"M can be found only in one dimension, and proposal has {q.dim}.")


def require_support(p: Law, q: Law) -> None:
    """Refuse a proposal that misses part of the target. An undeclared support earns a warning."""
    if fault := missed_support(p, q):
        if p.box is not None or p.sampler is not None:
            raise ValueError(f"No envelope exists. {fault}")
        warn(fault)


def log_envelope(p: Law, q: Law, M: float | None) -> float:
    """log M, for an M that puts M q above p: the one given, or else the smallest."""
    require_support(p, q)
    if M is None and q.dim != 1:
        raise ValueError(f"M must be given: it is found only in one dimension, not in {q.dim}.")
    given = None if M is None else math.log(positive_number("M", M))
    if given is not None and q.dim != 1:
        return given
    log_ratio = LogRatio(p, q)
    least, where = log_ratio.highest_point()
    log_ratio.require_bounded(least, where)
    if given is None:
        return least + _ROUND_OFF
    if _is_above(least, given):
        _refuse(given, least)
    return given


def checked_against_envelope(log_w: Floats, log_M: float, p: Law, q: Law, x: Draws) -> Floats:
    """The proposals' log p - log q, if none is undefined or above log M."""
    try:
        log_w = defined(log_w, p, x)
    except BrokenDensity as error:
        raise ValueError(f"{error} At such points the acceptance rate is undefined.") from None
    if _is_above(top := float(log_w.max()), log_M):
        _refuse(log_M, top if q.dim == 1 else _climbed(p, q, x[log_w.argmax()], top))
    return log_w


def exp_if_it_fits(log_M: float) -> float:
    if abs(log_M) > math.log(LARGEST):
        raise ValueError(f"M = exp({log_M:.6g}) does not fit in a float. Rescale the target.")
    return math.exp(log_M)


def _is_above(log_needed: float, log_M: float) -> bool:
    return log_needed > log_M + _ROUND_OFF + 1e-14 * abs(log_M)


def _refuse(log_M: float, log_needed: float) -> NoReturn:
    too_small = (
        f"M = {from_log(log_M)} is too small: the envelope cuts off the top of the target, which "
        "would bias the sample."
    )
    if log_needed > math.log(LARGEST):
        raise ValueError(
            f"{too_small} target / proposal reaches {from_log(log_needed)}, and may have no bound. "
            "Use a proposal with heavier tails, or rescale the target."
        )
    raise ValueError(
        f"{too_small} M must be at least about {rounded_up(math.exp(log_needed), 4)} "
        f"(target / proposal reaches {from_log(log_needed)})."
    )


def _climbed(p: Law, q: Law, start: Draws, height: float) -> float:
    """The top of the hill of log p - log q that this draw is on, since a draw is seldom there."""

    def depth(x: Floats) -> float:
        with suppress(ValueError):  # off the surface that the laws live on
            log_p, log_q = p.probe(x[None])[0], q.probe(x[None])[0]
            if np.isfinite(log_p) and np.isfinite(log_q):
                return float(log_q - log_p)
        return 1e300

    if np.any(q.whole):
        return height
    with warnings.catch_warnings(action="ignore"):
        found = scipy.optimize.minimize(depth, start, method="Powell", options={"maxfev": 5000})
    return max(height, 1e-6 - found.fun)


def _highest_peaks(heights: Floats, most: int = 5) -> Draws:
    padded = np.pad(heights, 1, constant_values=-np.inf)
    peaks = np.flatnonzero((heights >= padded[:-2]) & (heights > padded[2:]))
    return peaks[np.argsort(heights[peaks])[-most:]]


def _refine(ratio: Function, x: Draws, peak: int, discrete: bool) -> tuple[float, float]:
    """Zoom in on a peak. Unlike a smooth optimiser, this copes with jumps and ends of supports."""
    best = (-math.inf, 0.0)
    for _ in range(6):
        x = np.linspace(x[max(peak - 1, 0)], x[min(peak + 1, len(x) - 1)], 129)
        x = np.unique(np.round(x).astype(np.int64)) if discrete else x
        heights = ratio(x)
        peak = int(heights.argmax())
        best = max(best, (float(heights[peak]), float(x[peak])))
    return best


def _last_doublings(heights: Floats, log_p: Floats) -> list[slice]:
    """The last three stretches of a ladder before the target fades from view, farthest first.

    Eight rungs double the distance. The list is empty if the target has no tail on this side.
    """
    seen = np.flatnonzero(np.isfinite(heights))
    if len(seen) == 0 or seen[-1] < 2:
        return []
    end = int(seen[-1]) + 1
    if end < len(heights) and log_p[end] == -np.inf and log_p[end - 1] > -200:
        return []  # it ends abruptly
    stride = min(8, end // 3)
    return [slice(end - (k + 1) * stride, end - k * stride) for k in range(3)]


def _is_pole(ratio: Function, where: float, step: float) -> bool:
    step = max(step, 2 * math.ulp(where))
    left, top, right = ratio(np.array([where - step, where, where + step]))
    return bool(-np.inf < max(left, right) < top - 0.01)
