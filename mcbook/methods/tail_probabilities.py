"""Three estimators of a normal tail probability."""

import math

from mcbook.guards import cautions
from mcbook.guards.arguments import Seed, generator, sample_size
from mcbook.guards.floats import times_weights
from mcbook.guards.options import tail_settings
from mcbook.methods.averages import estimate, mean_and_stderr
from mcbook.methods.estimates import Estimate, with_error_bar
from mcbook.methods.weights import Weights


def normal_tail(
    x0: float,
    n: int,
    *,
    method: str = "tilt",
    t: float | None = None,
    rate: float | None = None,
    rng: Seed = None,
) -> Estimate:
    """Estimate P(Z > x0) for a standard normal Z from n draws, by one of three methods.

    "crude" is the share of standard normal draws above x0. "tilt" draws X from N(t, 1) and gives
    hits the weight exp(-t X + t²/2); t defaults to x0, or to 0 if x0 is negative.
    "shifted_exponential" draws X = x0 + E / rate with E standard exponential; rate defaults to x0.

    >>> normal_tail(3, 10_000, rng=1)  # 0.0013499
    0.001331 ± 0.000025 (n = 10,000)
    >>> print(f"{normal_tail(40, 10_000, method='shifted_exponential', rng=1).log_value:.3f}")
    -804.608
    """
    x0, t, rate = tail_settings(x0, method, t, rate)
    n, rng = sample_size(n, least=2), generator(rng)

    if method == "crude":
        return estimate(rng.standard_normal(n) > x0)
    if method == "tilt":
        x = t + rng.standard_normal(n)
        log_w = -t * x + t * t / 2
    else:
        e = rng.standard_exponential(n)
        x = x0 + e / rate
        log_w = -x * x / 2 + e - math.log(rate * math.sqrt(2 * math.pi))  # φ(x) / (rate exp(-e))
    w = Weights(log_weights=log_w)
    y = (x >= x0).astype(float)
    terms, log_unit = times_weights(y, log_w)  # y * w = terms * exp(log_unit), to avoid underflow
    value, stderr = mean_and_stderr(terms)

    doubts = cautions.on_weighted_terms(terms, w, bounds=(0.0, 1.0))
    return with_error_bar(value, stderr, n, doubts, log_unit=log_unit, weights=w)
