"""Closing the explorers that a cell made last time, so that running it again leaks nothing."""

from collections.abc import Callable

from IPython.core.getipython import get_ipython

_BY_CELL: dict[str, tuple[str, list[Callable[[], None]]]] = {}


def running_cell() -> tuple[str, str] | None:
    """The ids of the cell and of this run of it, when the request came from a notebook's page."""
    shell = get_ipython()
    request = shell.get_parent() if shell is not None and hasattr(shell, "get_parent") else None
    cell = (request or {}).get("metadata", {}).get("cellId")
    return None if request is None or cell is None else (cell, request["header"]["msg_id"])


def close_on_rerun(close: Callable[[], None]) -> None:
    if (running := running_cell()) is None:
        return
    cell, run = running
    last_run, made = _BY_CELL.get(cell, (run, []))
    if last_run != run:
        while made:
            made.pop()()
    _BY_CELL[cell] = (run, [*made, close])
