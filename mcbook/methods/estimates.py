"""The result of every estimator: a value, its error bar, and whether to believe it."""

import math
import textwrap
from dataclasses import dataclass
from functools import cached_property

from scipy import special

from mcbook.guards.arguments import confidence_level
from mcbook.guards.cautions import Cautions
from mcbook.guards.printing import plus_or_minus, scaled
from mcbook.methods.weights import Weights


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Estimate:
    """A Monte Carlo answer. It prints as value ± standard error, followed by any caveats.

    Estimators make these; `n` counts draws, and `weights` is None unless they were weighted.

    >>> import mcbook as mc
    >>> e = mc.estimate([0] * 1000)
    >>> e
    0 ± 0 (n = 1,000)
    Caution: no hits, so the standard error means nothing.
    >>> print("%.4f to %.4f" % e.interval())
    0.0000 to 0.0037
    """

    n: int
    weights: Weights | None = None
    # The value is _mean × exp(_log_unit), so that it survives being too small for a float.
    _mean: float
    _error: float
    _log_unit: float
    _freedom: float  # of Student's t, when the error rests on few independent values
    _cautions: Cautions

    @property
    def value(self) -> float:
        """The estimate. Beyond the range of floats this is 0.0 or inf: use `log_value`."""
        return self._unscaled(self._mean)

    @property
    def stderr(self) -> float:
        """The standard error: the estimated standard deviation of `value`."""
        return self._unscaled(self._error)

    @property
    def log_value(self) -> float:
        """The natural log of the estimate: -inf if it is 0, and NaN if it is negative."""
        if self._mean > 0:
            return math.log(self._mean) + self._log_unit
        return -math.inf if self._mean == 0 else math.nan

    @property
    def relative_error(self) -> float:
        """stderr / |value|, even where both underflow. It is inf when the estimate is 0."""
        return self._error / abs(self._mean) if self._mean else math.inf

    @cached_property
    def caveats(self) -> tuple[str, ...]:
        """The reasons found to distrust the error bar. Finding none is no guarantee."""
        return self._cautions.sentences(self.n)

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """The confidence interval value ± z stderr, where Φ(z) = (1 + level) / 2.

        For an indicator with under 100 hits or misses, where that interval covers too seldom,
        this is the exact Clopper-Pearson interval instead. Stratified and quasi-Monte Carlo
        estimates take z from Student's t.
        """
        alpha = 1 - confidence_level(level)
        if self._cautions.bounds is not None:
            return self._cautions.bounds
        if self._cautions.hits is not None:
            hits, trials, size = self._cautions.hits
            low, high = sorted(size * end for end in clopper_pearson(hits, trials, alpha))
        else:
            reach = -float(special.stdtrit(self._freedom, alpha / 2)) * self._error
            round_off = (1e-14 + 4e-16 * abs(self._log_unit)) * abs(self._mean)
            reach = max(reach, round_off)  # even where there is no noise
            low, high = self._mean - reach, self._mean + reach
        top = self._unscaled(high)
        # An upper end that underflows is rounded up: a tiny probability is not 0.
        return self._unscaled(low), math.ulp(0.0) if top == 0 < high else top

    def __float__(self) -> float:
        return self.value

    def __format__(self, spec: str) -> str:
        """f"{e:brief}" is the value and error alone, and f"{e:.3f}" formats the value."""
        if spec == "brief":
            return plus_or_minus(self._mean, self._error, self._log_unit)
        return format(self.value, spec) if spec else repr(self)

    def __repr__(self) -> str:
        cautions = [
            textwrap.fill(f"Caution: {c}", 88, subsequent_indent="  ") for c in self.caveats
        ]
        return "\n".join([f"{self:brief} (n = {self.n:,})", *cautions])

    def _unscaled(self, number: float) -> float:
        return number if self._log_unit == 0 else float(scaled(number, self._log_unit))


def with_error_bar(
    value: float,
    stderr: float,
    n: int,
    cautions: Cautions,
    *,
    log_unit: float = 0.0,
    freedom: float = math.inf,
    weights: Weights | None = None,
) -> Estimate:
    """The Estimate (value ± stderr) × exp(log_unit). `freedom` is that of Student's t."""
    if cautions.exact is not None:
        value, stderr = cautions.exact, 0.0
    return Estimate(
        n=n,
        weights=weights,
        _mean=float(value),
        _error=stderr,
        _log_unit=log_unit,
        _freedom=freedom,
        _cautions=cautions,
    )


def clopper_pearson(hits: int, n: int, alpha: float) -> tuple[float, float]:
    """The probabilities under which so many hits, or so few, have a chance of alpha / 2."""
    low = special.betaincinv(hits, n - hits + 1, alpha / 2) if hits > 0 else 0.0
    high = special.betaincinv(hits + 1, n - hits, 1 - alpha / 2) if hits < n else 1.0
    return float(low), float(high)
