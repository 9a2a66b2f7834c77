"""A description of everything public. `python interface.py` prints it, as JSON, for a release."""

import inspect
import json
import re
import sys

import nbformat

import mcbook as mc
from mcbook.course._cli import _parser
from mcbook.course._files import chapters


def parameters(function):
    """[name, kind, default], with "required" for no default."""
    return [
        [p.name, p.kind.name, "required" if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def members(kind):
    fields = getattr(kind, "__dataclass_fields__", ())
    return {
        name: parameters(item) if callable(item := getattr(kind, name, None)) else None
        for name in sorted({*dir(kind), *fields})
        if not name.startswith("_")
    }


def examples():
    """An object of each kind that a reader can come by."""
    from scipy import stats

    walk = (lambda n, rng: rng.random(n), lambda x, t, rng: x, lambda y, x: -x)
    return {
        "LCG": mc.LCG(5, 3, 16),
        "Density": mc.Density(pdf=abs),
        "Mixture": mc.Mixture([stats.norm()], [1]),
        "Weights": mc.Weights([0, 1]),
        "estimate": mc.estimate([1, 2, 4]),
        "control_variates": mc.control_variates([1, 2, 4, 3], [1, 2, 3, 5], 2),
        "rejection": mc.rejection(stats.uniform(), stats.uniform(), 5, rng=1),
        "adapt": mc.adapt(stats.norm(), 0, 1, rng=1),
        "cross_entropy": mc.cross_entropy(lambda z: z, 1, 1, rng=1),
        "metropolis": mc.metropolis(stats.norm(), 0, 10, rng=1),
        "bootstrap_filter": mc.bootstrap_filter([1], *walk, 10, rng=1),
        "check": mc.check("three_dice_chance", ...),
        "explorer": mc.explore.tilt(),
    }


def functions():
    found = {
        name: getattr(mc, name)
        for name in mc.__all__
        if name not in ("explore", "exercises", "Estimate")
    }
    found |= {"catalogue": mc.explore.catalogue, "figure": mc.explore.style.figure}
    return {name: parameters(function) for name, function in found.items()}


def objects():
    return {
        name: members(type(item)) | {key: None for key in vars(item) if not key.startswith("_")}
        for name, item in examples().items()
    }


def commands():
    (found,) = (action.choices for action in _parser()._actions if action.choices)
    return {
        name: [word for action in sub._actions for word in action.option_strings or [action.dest]]
        for name, sub in found.items()
    }


def explorer(name):
    make = getattr(mc.explore, name)
    ex, labels = make(), {}
    controls = {
        key: list(control._options_values)
        if hasattr(control, "options")
        else {"from": control.min, "to": control.max}
        for key, control in ex.controls.items()
    }
    for preset in ["", *ex.presets]:
        if preset:
            ex.preset(preset)
        labels[preset] = list(ex.readout)
    ex.close()
    keywords = list(inspect.signature(make).parameters)
    return {"keywords": keywords, "controls": controls, "presets": ex.presets, "readouts": labels}


def exercises(path):
    """The chapter's first cell, and each exercise's stub and published solution."""
    cells = nbformat.read(path, 4).cells
    stubs, solutions = (
        [cell.source for cell in cells if tag in cell.metadata.get("tags", [])]
        for tag in ("exercise", "solution")
    )
    return {
        "imports": next(cell.source for cell in cells if cell.cell_type == "code"),
        "exercises": {
            re.search(r'mc\.check\("(\w+)"', stub)[1]: {
                "stub": stub,
                "solution": re.search(r"```python\n(.*?)```", solution, re.S)[1],
            }
            for stub, solution in zip(stubs, solutions, strict=True)
        },
    }


if __name__ == "__main__":
    interface = {
        "names": {
            "mc": mc.__all__,
            "explore": mc.explore.__all__,
            "style": mc.explore.style.__all__,
        },
        "functions": functions(),
        "objects": objects(),
        "commands": commands(),
        "explorers": {name: explorer(name) for name in mc.explore.catalogue()},
        "chapters": {path.name: exercises(path) for path in chapters()},
    }
    lines = [
        f'"{part}": {{\n'
        + ",\n".join(f' "{k}": {json.dumps(v, ensure_ascii=False)}' for k, v in entries.items())
        + "\n}"
        for part, entries in interface.items()
    ]
    sys.stdout.buffer.write(("{\n" + ",\n".join(lines) + "\n}\n").encode())
