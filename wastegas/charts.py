"""Saving an Altair chart without a network."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

from schemas.errors import WastegasError
from schemas.words import joined, say

if TYPE_CHECKING:
    import altair as alt

_ENDINGS = (".svg", ".png", ".html")


def check_chart_path(path: Path) -> None:
    """Refuse a name that `save_chart` cannot write, before any long work is done."""
    if path.suffix.lower() not in _ENDINGS:
        raise WastegasError(say("site.chart.bad_ending", path=path, endings=joined(_ENDINGS, "comma")))
    if not path.parent.is_dir():
        raise WastegasError(say("site.chart.no_folder", path=path, parent=path.parent))


def save_chart(chart: "alt.TopLevelMixin", path: str | Path) -> None:
    """Write SVG, PNG, or HTML that carries its own scripts, as the name's ending says."""
    import vl_convert

    path = Path(path)
    check_chart_path(path)
    ending, spec = path.suffix.lower(), chart.to_dict()
    if ending == ".png":
        path.write_bytes(vl_convert.vegalite_to_png(spec, scale=2, allowed_base_urls=[]))
    elif ending == ".svg":
        path.write_text(vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]), encoding="utf-8")
    else:
        # Escaping "<" keeps a label from closing the script element that holds the chart.
        page = chart.to_html(inline=True, embed_options={"actions": False}, json_kwds={"cls": _ScriptSafe})
        path.write_text(page, encoding="utf-8")


class _ScriptSafe(json.JSONEncoder):
    def encode(self, o: object) -> str:
        return super().encode(o).replace("<", "\\u003c")
