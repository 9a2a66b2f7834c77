"""Finding, for each cell of a notebook, the cell that it became in a later version."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from difflib import SequenceMatcher

from mcbook.course._cells import Cell, wording

_ALIKE_IN_PLACE, _ALIKE_ANYWHERE = 0.4, 0.7  # shares of words in common


def match(old: list[Cell], new: list[Cell]) -> dict[int, int]:
    """{index in old: index in new}, by the surest sign first. No cell is used twice."""
    pairs = _common([wording(cell) for cell in old], [wording(cell) for cell in new])
    _pair_by(wording, old, new, pairs)
    _pair_stubs_with_answers(old, new, pairs)
    for sign in (_id, _exercise, _first_definition):
        _pair_by(sign, old, new, pairs)
    for olds, news in list(_gaps(pairs, len(old), len(new))):
        _pair_alike(old, new, olds, news, pairs, _ALIKE_IN_PLACE)
    olds, news = _unused(old, set(pairs)), _unused(new, set(pairs.values()))
    _pair_alike(old, new, olds, news, pairs, _ALIKE_ANYWHERE)
    for olds, news in list(_gaps(pairs, len(old), len(new))):  # rewritten, but in the same place
        if [old[i]["cell_type"] for i in olds] == [new[j]["cell_type"] for j in news]:
            both = zip(olds, news, strict=True)
            pairs.update((i, j) for i, j in both if not _are_rivals(old[i], new[j]))
    return pairs


def in_order(pairs: dict[int, int]) -> dict[int, int]:
    """The pairs, less those whose cells were moved past others."""
    olds, news = sorted(pairs), sorted(pairs.values())
    return {olds[i]: news[j] for i, j in _common([pairs[i] for i in olds], news).items()}


def _common(old: Sequence[Hashable], new: Sequence[Hashable]) -> dict[int, int]:
    blocks = SequenceMatcher(None, old, new, autojunk=False).get_matching_blocks()
    return {i + k: j + k for i, j, size in blocks for k in range(size)}


def _unused(cells: list[Cell], used: set[int]) -> list[int]:
    return [i for i in range(len(cells)) if i not in used]


def _gaps(pairs: dict[int, int], olds: int, news: int) -> Iterator[tuple[list[int], list[int]]]:
    """The cells that are left on each side, between one pair and the next."""
    used, start = set(pairs.values()), (0, 0)
    for i, j in [*sorted(in_order(pairs).items()), (olds, news)]:
        yield (
            [k for k in range(start[0], i) if k not in pairs],
            [k for k in range(start[1], j) if k not in used],
        )
        start = (i + 1, j + 1)


def _pair_by(
    sign: Callable[[Cell], Hashable], old: list[Cell], new: list[Cell], pairs: dict[int, int]
) -> None:
    free: dict[Hashable, list[int]] = {}
    for j in _unused(new, set(pairs.values())):
        free.setdefault(sign(new[j]), []).append(j)
    for i in _unused(old, set(pairs)):
        if sign(old[i]) and (found := free.get(sign(old[i]))):
            pairs[i] = max(found, key=lambda j: _likeness(old[i], new[j]))
            found.remove(pairs[i])


def _pair_stubs_with_answers(old: list[Cell], new: list[Cell], pairs: dict[int, int]) -> None:
    """The first cell that defines the answer, so that a new stub never comes after it."""
    for i in _unused(old, set(pairs)):
        if name := _exercise(old[i]):
            defines = rf"^(def {name}\b|{name} *=)"
            found = [j for j in _unused(new, set(pairs.values())) if _in_code(new[j], defines)]
            if found:
                pairs[i] = found[0]


def _pair_alike(
    old: list[Cell],
    new: list[Cell],
    olds: list[int],
    news: list[int],
    pairs: dict[int, int],
    least: float,
) -> None:
    scores = sorted((-_likeness(old[i], new[j]), i, j) for i in olds for j in news)
    for score, i, j in scores:
        is_free = i not in pairs and j not in pairs.values()
        if -score >= least and is_free and not _are_rivals(old[i], new[j]):
            pairs[i] = j


def _are_rivals(first: Cell, second: Cell) -> bool:
    """Whether they check different exercises, however alike they look."""
    return len({_exercise(first), _exercise(second)} - {""}) == 2


def _likeness(first: Cell, second: Cell) -> float:
    a, b = (Counter(re.findall(r"\w+", cell["source"])) for cell in (first, second))
    share = 2 * (a & b).total() / max(a.total() + b.total(), 1)
    return share if first["cell_type"] == second["cell_type"] else 0.75 * share


def _id(cell: Cell) -> str:
    return str(cell.get("id") or "")


def _exercise(cell: Cell) -> str:
    return _in_code(cell, r"""\bcheck\(\s*["'](\w+)""")


def _first_definition(cell: Cell) -> str:
    return _in_code(cell, r"^def (\w+)")


def _in_code(cell: Cell, pattern: str) -> str:
    found = re.search(pattern, cell["source"], re.M) if cell["cell_type"] == "code" else None
    return found[1] if found else ""
