"""An exercise, the decorators that make one from its judge, and the list of them all."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from mcbook._registry import chapter_of, find
from mcbook.exercises._attempt import Attempt
from mcbook.exercises._verdict import NOT_ATTEMPTED, NotAttempted, Verdict, Wrong
from mcbook.guards.notices import warn
from mcbook.methods.estimates import Estimate

_OWN: dict[str, "Exercise"] = {}  # those that a user has defined


@dataclass(frozen=True)
class Exercise:
    """`judge` raises Wrong, or returns what to say to a right answer."""

    judge: Callable[[Any], str]
    parameters: list[str] | None  # None when the answer is a number

    @property
    def name(self) -> str:
        return self.judge.__name__

    @property
    def chapter(self) -> str:
        return chapter_of(self.judge)

    def verdict(self, answer: Any, seed: int = 0) -> Verdict:
        try:
            if answer is Ellipsis or answer is None:
                raise NotAttempted
            given = _number(answer) if self.parameters is None else self._attempt(answer, seed)
            return Verdict(True, self.judge(given) or "")
        except NotAttempted:
            cure = "Put your answer in place of the three dots, and run this cell again."
            return Verdict(False, f"{self.name} is {NOT_ATTEMPTED}. {cure}", _attempted=False)
        except Wrong as wrong:
            return Verdict(False, wrong.message, wrong.picture)

    def _attempt(self, answer: Any, seed: int) -> Attempt:
        assert self.parameters is not None
        call = f"{self.name}({', '.join(self.parameters)})"
        if not callable(answer):
            raise Wrong(
                f"This exercise needs the function {call} itself. Pass its name, with no brackets."
            )
        try:
            inspect.signature(answer).bind(*self.parameters)
        except TypeError:
            found = inspect.signature(answer)
            raise Wrong(
                f"The function will be called as {call}, but yours takes {found}."
            ) from None
        except ValueError:
            pass  # some built-in functions publish no signature
        return Attempt(self.name, self.parameters, answer, seed)


def function_exercise(parameters: str) -> Callable[[Callable[[Attempt], str]], Exercise]:
    """Decorates the judge of a function with these parameters, such as "rate, n, rng".

    The judge is given an Attempt. It raises Wrong, or returns a word of praise. From then on
    `mc.check` knows the exercise by the judge's name.
    """
    if not isinstance(parameters, str):
        raise TypeError('Name the answer\'s parameters, as in @function_exercise("n, rng").')
    return lambda judge: _listed(Exercise(judge, parameters.replace(",", " ").split()))


def number_exercise(judge: Callable[[float], str]) -> Exercise:
    """Decorates the judge of a number, as `function_exercise` does that of a function.

    >>> import mcbook as mc
    >>> @number_exercise
    ... def mean_of_a_die(answer):
    ...     mc.exercises.require_number(answer, 3.5, {"Does your die start at 0?": 2.5})
    ...     return "The faces balance there."
    >>> mc.check("mean_of_a_die", 2.5)
    Not yet. Does your die start at 0?
    """
    return _listed(Exercise(judge, None))


def catalogue() -> dict[str, Exercise]:
    """The course's exercises, and then the user's own."""
    return find("exercises", Exercise) | _OWN


def _listed(exercise: Exercise) -> Exercise:
    if not exercise.chapter:
        # The user's wins, so that a name which the course takes later cannot break their file.
        if exercise.name in find("exercises", Exercise):
            warn(f"Your exercise {exercise.name} hides the course's own of that name.")
        _OWN[exercise.name] = exercise
    return exercise


def _number(answer: Any) -> float:
    if getattr(answer, "size", None) == 1 and hasattr(answer, "item"):
        answer = answer.item()
    kind = type(answer).__name__
    try:
        if isinstance(answer, str | bytes | bool | complex):
            raise TypeError
        number = answer.value if isinstance(answer, Estimate) else float(answer)
    except (TypeError, ValueError, OverflowError):
        raise Wrong(
            f"The answer should be one number, such as 0.25 or 1 / 4, not a {kind}."
        ) from None
    if math.isnan(number):
        raise Wrong("The answer is NaN. Look for 0 / 0, or the log or root of a negative number.")
    return number
