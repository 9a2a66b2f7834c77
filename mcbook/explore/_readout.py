"""Numbers as an explorer shows them."""

import math

from mcbook.methods.estimates import Estimate

Readout = dict[str, "str | float | Estimate"]

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def as_text(figure: "str | float | Estimate") -> str:
    if isinstance(figure, Estimate):
        return f"{figure:brief}" + (" (unreliable)" if figure.caveats else "")
    return figure if isinstance(figure, str) else number(figure)


def number(value: float, digits: int = 4) -> str:
    """Whole numbers in full up to a billion, and others to so many significant digits."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "∞" if value > 0 else "-∞"
    if abs(value) < 1e9 and (value == round(value) or 10**digits <= abs(value) < 1e6):
        return f"{round(value):,}"
    if 1e-3 <= abs(value) < 1e6:
        return f"{value:.{digits}g}"
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa}e{int(power)}"


def percent(share: float) -> str:
    return f"{number(100 * share, 3)}%"


def power_of_ten(power: int) -> str:
    return "10" + str(power).translate(_RAISED)
