"""Making trial calls of a user's random function without disturbing its random numbers."""

import random
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from types import CodeType, FunctionType, MethodType
from typing import Any

import numpy as np

_OWN_KIND = (np.random.RandomState, random.Random)


class Generators:
    """The generators that a function names, and the global ones. It may have others, unseen."""

    def __init__(self, f: Any) -> None:
        self._all: list[Any] = [np.random.mtrand._rand, random, *_reached_from(f, 5, set())]

    def states(self) -> list[Any]:
        return [_state(generator) for generator in self._all]

    def moved_since(self, states: list[Any]) -> list[Any]:
        pairs = zip(self._all, states, strict=True)
        return [g for g, state in pairs if not _same(state, _state(g))]

    @contextmanager
    def rewound(self) -> Iterator[None]:
        """After the block, each gives the numbers that it would have given without it."""
        before = self.states()
        try:
            yield
        finally:
            for generator, state in zip(self._all, before, strict=True):
                _restore(generator, state)


class Meter:
    """Counts the raw numbers that some generators give, by their places in their streams."""

    def __init__(self, generators: list[Any], *, most: int) -> None:
        self._streams = [(g, _peek(g, most)) for g in generators]

    def reading(self) -> float:
        """The count so far, or NaN if it is beyond the most that was allowed for."""
        places = (np.flatnonzero(stream == _peek(g, 1)[0]) for g, stream in self._streams)
        return sum(float(place[0]) if len(place) else np.nan for place in places)


def _peek(generator: Any, count: int) -> Any:
    state = _state(generator)
    if isinstance(generator, np.random.Generator):
        raw = generator.bit_generator.random_raw(count)
    else:
        take = getattr(generator, "bytes", None) or generator.randbytes
        raw = np.frombuffer(take(4 * count), np.uint32)
    _restore(generator, state)
    return raw


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, dict):
        return all(_same(first[key], second[key]) for key in first)
    if isinstance(first, list):
        return all(map(_same, first, second))
    return np.array_equal(first, second) if isinstance(first, np.ndarray) else first == second


def _state(generator: Any) -> Any:
    if isinstance(generator, np.random.Generator):
        return generator.bit_generator.state
    if isinstance(generator, np.random.RandomState):
        return generator.get_state(legacy=False)
    return generator.getstate()


def _restore(generator: Any, state: Any) -> None:
    if isinstance(generator, np.random.Generator):
        generator.bit_generator.state = state
    elif isinstance(generator, np.random.RandomState):
        generator.set_state(state)
    else:
        generator.setstate(state)


def _reached_from(item: Any, depth: int, seen: set[int]) -> Iterator[Any]:
    if id(item) in seen or depth < 0:
        return
    seen.add(id(item))
    if isinstance(item, np.random.Generator) or type(item) in _OWN_KIND:
        yield item
    elif callable(item):
        for part in _parts(item):
            yield from _reached_from(part, depth - 1, seen)


def _parts(f: Any) -> Iterator[Any]:
    if isinstance(f, partial):
        yield from (f.func, *f.args, *f.keywords.values())
    elif isinstance(f, FunctionType):
        if not (f.__module__ or "").startswith(("numpy", "scipy")):
            yield from (*(f.__defaults__ or ()), *(f.__kwdefaults__ or {}).values())
            yield from (f.__globals__.get(name) for name in _names(f.__code__))
            for cell in f.__closure__ or ():
                with suppress(ValueError):  # not yet assigned
                    yield cell.cell_contents
    elif not isinstance(f, type):
        owner = getattr(f, "__self__", f)
        yield from (owner, *getattr(owner, "__dict__", {}).values())
        if isinstance(f, MethodType):
            yield f.__func__


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
