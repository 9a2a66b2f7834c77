"""Finding the chapters' explorers and exercises, so that neither engine has to import them."""

import pkgutil
from functools import cache
from importlib import import_module
from types import MappingProxyType
from typing import Any

_CHAPTERS = "mcbook.chapters"


@cache
def find(module: str, kind: type) -> MappingProxyType[str, Any]:
    """{name: item} for the items of this kind in each chapter's module of this name, in order."""
    found: dict[str, Any] = {}
    for chapter in sorted(c.name for c in pkgutil.iter_modules(import_module(_CHAPTERS).__path__)):
        items: list[Any] = list(vars(import_module(f"{_CHAPTERS}.{chapter}.{module}")).values())
        for item in (item for item in items if issubclass(type(item), kind)):
            if found.setdefault(item.name, item) is not item:
                raise RuntimeError(f"Two of the chapters' {module} are named {item.name}.")
    return MappingProxyType(found)


def chapter_of(function: Any) -> str:
    """The name of the notebook whose folder defines this function, or "" if it is a user's own."""
    module = function.__module__ or ""
    return module.split(".")[2].removeprefix("ch") if module.startswith(f"{_CHAPTERS}.") else ""
