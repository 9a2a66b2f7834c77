"""A chapter as a web page: each explorer becomes a slider over frames that are drawn now."""

import json
import re
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import nbformat
import numpy as np

from mcbook.course._cells import ATTACHED
from mcbook.explore._makers import Maker, makers
from mcbook.explore._readout import as_text
from mcbook.explore._view import figures_html

_MOST_FRAMES = 31


def web_page(path: Path, site: Path) -> Any:
    """The notebook, changed for the web. Frames are written under `site`."""
    notebook = nbformat.read(path, 4)
    download = f'<a href="notebooks/{path.name}" download>'
    sources = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    for i, cell in enumerate(notebook.cells):
        if cell.cell_type != "code":
            _inline_pasted_images(cell)
            continue
        if call := _explorer_call(cell.source, sources):
            html = _slider(*call, site, f"frames/{path.stem}/{i}", download)
            code = f"```python\n{cell.source}\n```\n\n" if call[1] else ""
            notebook.cells[i] = nbformat.v4.new_markdown_cell(code + html)
        elif "exercise" in cell.metadata.get("tags", []):
            cell.outputs = []  # "not attempted yet" makes no sense where nothing can run
        for output in cell.outputs:
            if "image/png" in output.get("data", {}):
                cell.metadata.mystnb = {"image": {"alt": output.metadata["image/png"]["alt"]}}
    title, _, rest = notebook.cells[0].source.partition("\n")
    link = f"{download}Download this chapter</a> to run its code and check your answers."
    notebook.cells[0].source = f'{title}\n\n<p class="mcbook-download">{link}</p>\n{rest}'
    return notebook


def _inline_pasted_images(cell: Any) -> None:
    def as_data(found: re.Match[str]) -> str:
        kind, data = next(iter(cell.attachments[unquote(found[1])].items()))
        return f"data:{kind};base64,{''.join(data.split())}"

    if cell.get("attachments"):
        cell.source = ATTACHED.sub(as_data, cell.source)


def _explorer_call(source: str, sources: list[str]) -> tuple[Maker, dict[str, Any]] | None:
    """The explorer and its keywords, which may use the first cell and the one just before."""
    if not (match := re.fullmatch(r"mc\.explore\.(\w+)\((.*)\)", source)):
        return None
    names: dict[str, Any] = {}
    if match[2]:
        exec(f"{sources[0]}\n{sources[sources.index(source) - 1]}", names)
    return makers()[match[1]], eval(f"dict({match[2]})", names)


def _slider(design: Maker, start: dict[str, Any], site: Path, folder: str, download: str) -> str:
    ex = design(**start)
    name, control = next(iter(design.controls.items()))
    first = ex.values[name]
    stops = control.positions()
    spread = np.linspace(0, len(stops) - 1, min(len(stops), _MOST_FRAMES)).round().astype(int)
    named = [preset[name] for preset in ex.presets.values()]  # the cases that the text talks about
    values = sorted({first, *named, *(stops[i] for i in spread)})
    (site / folder).mkdir(parents=True)

    def frame(file: str) -> dict[str, Any]:
        (site / folder / f"{file}.png").write_bytes(ex._stored_png())
        others = [
            f"{design.controls[k].label} = {as_text(v)}" for k, v in ex.values.items() if k != name
        ]
        return {
            "src": f"{folder}/{file}.png",
            "value": as_text(ex.values[name]),
            "stop": values.index(ex.values[name]),
            "figures": figures_html(ex.readout),
            "others": f"With {'; '.join(others)}." if others else "",
        }

    frames, presets = [], []
    for i, value in enumerate(values):
        ex.set(**{name: value})
        frames.append(frame(str(i)))
    for i, preset in enumerate(ex.presets):
        ex.preset(preset)
        presets.append(frame(f"preset-{i}"))
    ex.close()
    shown = frames[values.index(first)]
    data = escape(json.dumps({"frames": frames, "presets": presets}))
    buttons = "".join(f'<button type="button">{escape(label)}</button>' for label in design.presets)
    # One line, since a blank line would end the HTML block.
    return (
        f'<div class="mcbook-frames" data-frames="{data}">'
        f'<div class="mcbook-title">{escape(design.title)}</div>'
        f'<label>{escape(control.label)} <input type="range" min="0" max="{len(values) - 1}" '
        f'value="{shown["stop"]}" autocomplete="off"> '
        f"<output>{escape(shown['value'])}</output></label>"
        f'<div class="mcbook-presets">{buttons}</div>'
        f'<div class="mcbook-picture"><img src="{shown["src"]}" alt="{escape(design.alt)}" '
        'loading="lazy" width="900" height="400"></div>'
        f'<div class="mcbook-readout">{shown["figures"]}</div>'
        f'<p><span class="mcbook-others">{escape(shown["others"])}</span> These pictures were '
        f"drawn in advance. {download}The notebook</a> has the full set of controls.</p></div>"
    )
