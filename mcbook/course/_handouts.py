"""A chapter as it is handed out: perhaps without its solutions, or without its neighbours."""

import re
from collections.abc import Container

from mcbook.course._cells import Cell, is_folded, parse, serialise

LINK = re.compile(r"\[([^\[\]]+)\]\((\w+\.ipynb)(#[^)]*)?\)")


def handout(data: bytes, *, solutions: bool, beside: Container[str] | None = None) -> bytes:
    """`beside` names the chapters that go with it, unless they all do."""
    if solutions and beside is None:
        return data
    notebook = parse(data)
    cells = [cell for cell in notebook["cells"] if solutions or not is_folded(cell, "solution")]
    return serialise(notebook | {"cells": cells if beside is None else unlinked(cells, beside)})


def unlinked(cells: list[Cell], beside: Container[str]) -> list[Cell]:
    """A link to a chapter that is left out becomes plain words."""

    def link(found: re.Match[str]) -> str:
        return found[0] if found[2] in beside else found[1]

    return [
        cell | {"source": LINK.sub(link, cell["source"])}
        if cell["cell_type"] == "markdown"
        else cell
        for cell in cells
    ]
