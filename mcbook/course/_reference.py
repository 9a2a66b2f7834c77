"""The package's reference page, written from its docstrings."""

import inspect
import re
from functools import cached_property
from typing import Any

import mcbook as mc

_PACKAGES = ("explore", "exercises")
_MADE_FOR_YOU = (
    mc.Estimate,
    mc.explore.Explorer,
    mc.explore.Panel,
    mc.explore.Sample,
    mc.exercises.Attempt,
)


def reference() -> str:
    from mcbook.explore import style

    public = {f"mc.{name}": getattr(mc, name) for name in mc.__all__ if name not in _PACKAGES}
    parts = ["# Package reference", "Everything here is reached by `import mcbook as mc`."]
    parts += ["## Functions and classes", *(_entry(name, item) for name, item in public.items())]
    parts += ["## Results", *(_entry(kind.__name__, kind, made=True) for kind in _results(public))]
    parts += ["## Explorers", _entry("mc.explore.catalogue", mc.explore.catalogue)]
    parts += [_entry("mc.explore.Explorer", mc.explore.Explorer)]
    parts += [_entry("mc.explore.style.figure", style.figure)]
    for name, make in mc.explore.catalogue().items():
        title, *controls = (make.__doc__ or "").split("\n\n")
        listed = "".join(f"- {_prose(line)}\n" for line in controls[-1].splitlines())
        parts.append(f"### {name}\n\n`mc.explore.{name}()`: {_prose(title)}\n\n{listed}")
    parts.append("## Writing your own")
    for name in ("explorer", "Slider", "Steps", "Choice", "Sample", "Panel"):
        parts.append(_entry(f"mc.explore.{name}", getattr(mc.explore, name)))
    for name in mc.exercises.__all__:
        if callable(item := getattr(mc.exercises, name)):
            parts.append(_entry(f"mc.exercises.{name}", item))
    return "\n\n".join(parts) + "\n"


def _results(public: dict[str, Any]) -> list[type]:
    kinds = (
        inspect.signature(f).return_annotation for f in public.values() if inspect.isfunction(f)
    )
    ours = (k for k in kinds if inspect.isclass(k) and k.__module__.startswith("mcbook"))
    return [kind for kind in dict.fromkeys(ours) if kind not in public.values()]


def _entry(name: str, item: Any, *, made: bool = False) -> str:
    parts = [f"### {name.rpartition('.')[2]}"]
    if not made and item not in _MADE_FOR_YOU:
        parts.append(f"```python\n{name}{_signature(item)}\n```")
    parts.append(_docstring(item))
    for member, raw in vars(item).items() if inspect.isclass(item) else ():
        if not member.startswith("_") and (raw is not None and inspect.getdoc(raw)):
            is_value = isinstance(raw, property | cached_property)
            call = "" if is_value else _signature(getattr(item, member))
            parts.append(f"**`.{member}{call}`** {_docstring(getattr(item, member))}")
    return "\n\n".join(parts)


def _signature(function: Any) -> str:
    kept = [
        p.replace(annotation=p.empty)
        for p in inspect.signature(function).parameters.values()
        if p.name != "self" and p.kind is not p.VAR_POSITIONAL
    ]
    return str(inspect.Signature(kept))


def _docstring(item: Any) -> str:
    prose, _, example = (inspect.getdoc(item) or "").partition(">>>")
    return _prose(prose) + (f"```pycon\n>>>{example}\n```" if example else "")


def _prose(text: str) -> str:
    """Outside backticks, the asterisks and brackets of formulas must not be read as Markdown."""
    return re.sub(r"`[^`]*`|([*_<>\[\]|$])", lambda m: f"\\{m[1]}" if m[1] else m[0], text)
