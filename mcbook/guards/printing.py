"""Numbers as text, with no more digits than mean something, however large or small they are."""

import decimal
import math

_WIDE = decimal.Context(prec=30, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)


def scaled(number: float, log_unit: float) -> decimal.Decimal:
    """number × exp(log_unit), which may be beyond the range of floats."""
    with decimal.localcontext(_WIDE):
        return decimal.Decimal(number) * decimal.Decimal(log_unit).exp()


def from_log(log_value: float, digits: int = 9) -> str:
    return f"{math.exp(log_value):.{digits}g}" if abs(log_value) < 700 else f"exp({log_value:.6g})"


def plus_or_minus(mean: float, stderr: float, log_unit: float = 0.0) -> str:
    """The error to two digits, and the mean to the same decimal place and power of ten."""
    value, error = scaled(mean, log_unit), scaled(stderr, log_unit)
    with decimal.localcontext(_WIDE):
        size = max(abs(value), error)
        if not size:
            return "0 ± 0"
        power = 0 if -3 <= size.adjusted() <= 5 else size.adjusted()
        suffix = f"e{power}" if power else ""
        value, error = value.scaleb(-power), error.scaleb(-power)
        if error <= abs(value).scaleb(-14):  # round-off, whose digits differ between machines
            return f"{float(value):.10g}{suffix} ± 0"
        places = max(1 - decimal.Decimal(f"{error:.1e}").adjusted(), 0)
        return f"{value:z.{places}f}{suffix} ± {error:.{places}f}{suffix}"


def rounded_up(number: float, digits: int) -> str:
    """For advice that must work when it is followed to the letter."""
    nearly = decimal.Decimal(f"{number:.11e}")  # so that 1.5 and a bit of round-off is still 1.5
    return f"{float(decimal.Context(digits, decimal.ROUND_CEILING).plus(nearly)):.{digits}g}"
