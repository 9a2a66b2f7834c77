"""Notebooks as plain JSON, read with patience: a reader's file may have been through any tool."""

import json
import re
from typing import Any

Cell = dict[str, Any]  # as in the file, but with its source as one string
Notebook = dict[str, Any]

ATTACHED = re.compile(r"""(?<=[("'])attachment:([^\s)"']+)""")  # a pasted image, by its name


def parse(data: bytes) -> Notebook:
    """The notebook, or a ValueError that says why it is not one."""
    try:
        notebook = json.loads(data)
        if notebook.get("nbformat", 4) != 4:
            raise ValueError(f"its format is {notebook['nbformat']}, not 4")
        for cell in notebook["cells"]:
            cell["source"] = "".join(cell.get("source", ""))
            cell["metadata"] = dict(cell.get("metadata") or {})
            cell["cell_type"] = str(cell["cell_type"])
        notebook["metadata"] = dict(notebook.get("metadata") or {})
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise ValueError(f"it is not a whole notebook ({error})") from None
    return notebook


def serialise(notebook: Notebook) -> bytes:
    """Laid out as Jupyter lays it out."""
    cells = [c | {"source": c["source"].splitlines(keepends=True)} for c in notebook["cells"]]
    text = json.dumps(notebook | {"cells": cells}, indent=1, sort_keys=True, ensure_ascii=False)
    return f"{text}\n".encode(errors="backslashreplace")  # half an emoji stays a JSON escape


def wording(cell: Cell) -> tuple[str, str]:
    """What a person wrote. Running a cell, or saving it on Windows, does not change this."""
    return cell["cell_type"], cell["source"].replace("\r\n", "\n").strip()


def tags(cell: Cell) -> list[str]:
    found = cell["metadata"].get("tags")
    return [tag for tag in found if isinstance(tag, str)] if isinstance(found, list) else []


def is_folded(cell: Cell, kind: str) -> bool:
    """Whether the cell is a "hint" or a "solution", even if its tags have been stripped."""
    return kind in tags(cell) or cell["source"].startswith(f"<details><summary>{kind.title()}<")
