"""What a saved explorer shows when its notebook is opened again, with no Python behind it."""

import base64
from html import escape

# Jupyter puts "model not found" where the widget was. This output follows that one, and shows only
# then, in its place. In a notebook that is not trusted, Jupyter drops the style and shows the
# widget's own stored picture, so only the words of this output appear.
_LOST = ".jp-OutputArea-child:has(> .jp-OutputArea-output.jupyter-widgets)"
_CSS = f"""<style>
.mcbook-asleep, .jp-OutputArea-child:has(.mcbook-asleep) {{ display: none; }}
{_LOST}:has(+ * .mcbook-asleep) {{ display: none; }}
{_LOST} + .jp-OutputArea-child:has(.mcbook-asleep) {{ display: flex; }}
{_LOST} + * .mcbook-asleep, {_LOST} + * .mcbook-asleep img {{ display: block !important; }}
</style>"""
WAKE = "This explorer is asleep. To wake its sliders, choose Run ▸ Run All Cells."


def asleep_html(png: bytes, alt: str, width: int) -> str:
    source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    return (
        f'{_CSS}<div class="mcbook-asleep"><img src="{source}" alt="{escape(alt)}" '
        f'width="{width}" style="display: none; max-width: 100%"><em>{WAKE}</em></div>'
    )
