"""Calling a student's function, and putting whatever goes wrong into plain words."""

import contextlib
import copy
import dis
import inspect
import io
import os
import sysconfig
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from mcbook.exercises._verdict import NotAttempted, Wrong
from mcbook.guards.arguments import Floats, real_array
from mcbook.methods.estimates import Estimate

RNG: Any = object()  # among a call's arguments, stands for a fresh generator

_LIBRARIES = (
    *(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")),
    f"{Path(__file__).parents[1]}{os.sep}",
)
_EMPTY_BODY = {"RESUME", "NOP", "LOAD_CONST", "RETURN_VALUE", "RETURN_CONST"}


class Attempt:
    """A student's function, which a judge calls. Among the arguments, RNG is a fresh generator.

    A result of the wrong kind, or an exception, ends the check with a message for the student.
    """

    def __init__(
        self, name: str, parameters: list[str], function: Callable[..., Any], seed: int
    ) -> None:
        self.name, self.parameters, self.function = name, parameters, function
        self._last: tuple[Any, ...] = ()
        self._seeds = np.random.SeedSequence(seed)
        self._repeats = self._varies = False

    @property
    def last(self) -> str:
        """The latest call, written out for a message."""
        shown = (
            "rng" if value is RNG else f"{name}={_brief(value)}"
            for name, value in zip(self.parameters, self._last, strict=False)
        )
        return f"{self.name}({', '.join(shown)})"

    def __call__(self, *arguments: Any) -> Any:
        """The result as it came, unless there was none or the function raised."""
        self._last = arguments
        seed = self._seeds.spawn(1)[0]
        result = self._run(arguments, seed)
        if any(value is RNG for value in arguments):
            self._require_use_of_rng(arguments, seed, result)
        return result

    def _require_use_of_rng(
        self, arguments: tuple[Any, ...], seed: np.random.SeedSequence, result: Any
    ) -> None:
        """Once each: the same generator gives the same result, and another gives other draws."""
        if not self._repeats:
            if not _same(result, self._run(arguments, seed)):
                raise Wrong(
                    f"{self.last} gave two different results from identical generators. Take all "
                    "your randomness from the rng argument: rng.random(...) in place of "
                    "np.random, and random_state=rng for SciPy's rvs."
                )
            self._repeats = True
        if not self._varies and _distinct_values(result) >= 100:  # too many to agree by chance
            if _same(result, self._run(arguments, np.random.SeedSequence(1))):
                raise Wrong(
                    f"{self.last} returned the same draws from two different generators. Its "
                    "draws must be random, and come from rng, with no seed of your own."
                )
            self._varies = True

    def number(self, *arguments: Any, finite: bool = True) -> float:
        """The result as one float. An Estimate stands for its value."""
        result = self(*arguments)
        if isinstance(result, Estimate):
            result = result.value
        return float(self.shaped(result, (), finite=finite))

    def array(self, shape: tuple[int, ...] | int, *arguments: Any, finite: bool = True) -> Floats:
        """The result as floats of this shape. Lists, tuples and generators will do."""
        wanted = (shape,) if isinstance(shape, int) else shape
        return self.shaped(self(*arguments), wanted, finite=finite)

    def shaped(self, result: Any, shape: tuple[int, ...], *, finite: bool = True) -> Floats:
        try:
            values = real_array("it", result)
        except (TypeError, ValueError):
            raise Wrong(
                f"{self.last} should return {_described(shape)}, but returned {_brief(result)}."
            ) from None
        if values.squeeze().shape != tuple(side for side in shape if side != 1):
            raise Wrong(
                f"{self.last} should return {_described(shape)}, "
                f"but returned {_described(values.shape)}."
            )
        if finite and not np.isfinite(values).all():
            found = "NaN" if np.isnan(values).any() else "an infinite value"
            raise Wrong(
                f"{self.last} returned {found}. Look for an overflow, a division by 0, "
                "or the log or root of a number that is not positive."
            )
        return values.reshape(shape)

    def _run(self, arguments: tuple[Any, ...], seed: np.random.SeedSequence) -> Any:
        # Copies, since the function may change its arguments, and spawning changes a seed.
        given = [
            np.random.default_rng(copy.copy(seed)) if value is RNG else _copied(value)
            for value in arguments
        ]
        try:
            # A check makes hundreds of calls, and their prints and warnings would flood the page.
            with (
                contextlib.redirect_stdout(io.StringIO()),
                warnings.catch_warnings(action="ignore"),
                np.errstate(all="ignore"),
            ):
                result = self.function(*given)
                if inspect.isgenerator(result) or isinstance(result, map | range):
                    result = _listed(result)
        except NotImplementedError:
            raise NotAttempted from None
        except (Exception, SystemExit) as error:  # KeyboardInterrupt passes through
            raise Wrong(f"{self.last} raised {_explained(error)}") from None
        if result is Ellipsis or (result is None and _is_empty(self.function)):
            raise NotAttempted
        if result is None:
            raise Wrong(f"{self.last} returned None. Is its return statement missing?")
        return result


def _listed(items: Any, most: int = 10**7) -> list[Any]:
    return [item for _, item in zip(range(most), items, strict=False)]


def _copied(value: Any) -> Any:
    return value.copy() if isinstance(value, np.ndarray | list) else value


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, tuple) and isinstance(second, tuple):
        return len(first) == len(second) and all(map(_same, first, second))
    if isinstance(first, Estimate):
        return repr(first) == repr(second)
    try:
        return np.array_equal(real_array("", first), real_array("", second), equal_nan=True)
    except (TypeError, ValueError):
        return True  # not numbers at all, which has its own message


def _distinct_values(result: Any) -> int:
    try:
        return len(np.unique(real_array("", result).ravel()[:1000]))
    except (TypeError, ValueError):
        return 0


def _is_empty(function: Callable[..., Any]) -> bool:
    """Whether the body is only a docstring, `pass` or `...`."""
    code = getattr(function, "__code__", None)
    return code is not None and all(op.opname in _EMPTY_BODY for op in dis.get_instructions(code))


def _explained(error: BaseException) -> str:
    text = traceback.format_exception_only(error)[-1].strip()[:500]
    if "truth value of an array" in text:
        text += (
            "\nAn if, and, or or max needs one value. For arrays, see np.where, & and np.maximum."
        )
    frames = traceback.extract_tb(error.__traceback__)
    own = [f for f in frames if not f.filename.startswith((*_LIBRARIES, "<frozen", "numpy"))]
    if not own:
        return text
    line = f":\n    {own[-1].line}" if own[-1].line else "."
    return f"{text}\nIt happened in {own[-1].name}, on line {own[-1].lineno}{line}"


def _described(shape: tuple[int, ...]) -> str:
    return f"an array of shape {shape}" if shape else "one number"


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        if value.size > 6:
            return f"<array of shape {value.shape}>"
        value = value.tolist()
    if isinstance(value, list | tuple) and len(value) <= 6:
        return f"[{', '.join(map(_brief, value))}]"
    if isinstance(value, float):
        return f"{value:.6g}"
    if callable(value):
        return str(getattr(value, "__name__", "<function>"))
    if isinstance(value, int | str | np.generic) or value is None:
        return f"{value!r:.60}" if isinstance(value, str) else str(value)
    return f"<{type(value).__name__}>"
