"""A page of charts in one file, for a field test or a leak map. It needs no network."""

from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from pipeline.message import Message
from pipeline.report.assets import STATIC, chart_library, chart_locale, templates
from pipeline.report.language import Language

Figure = Mapping[str, Any]
"""A plotly figure, `{"data": [...], "layout": {...}}`, with an optional `title` and `caption`."""

# The palette of static/report.css.
BLUE = "#1f6a9c"
PALE_BLUE = "#a9cbe2"
GREEN = "#2b7a62"
AMBER = "#c2801a"
RED = "#b8402e"
GREY = "#8b98a3"


def write_chart_page(
    path: Path,
    title: str,
    sentences: Sequence[str],
    figures: Sequence[Figure],
    *,
    simulated: bool = False,
    words: Language | None = None,
) -> Path:
    """Writes the page, making its folder if need be, and returns `path`.

    The title, the sentences and each figure's `title` and `caption` are shown as plain text.
    Inside `data` and `layout`, pass users' text through `safe.chart_label`. Figures may hold
    numpy arrays, NaN, dates and times; a time is drawn as its own clock shows it. A message is
    translated wherever it stands. Flows are given in m³/h, on an axis whose title is a message
    that says so, and are drawn in the project's unit.
    """
    page = templates().get_template("standalone.html")
    words = words or Language("en", "")
    html = page.render(
        words=words,
        title=words.translate(title),
        sentences=map(words.translate, sentences),
        figures=[_worded(_in_flow_unit(figure, words), words) for figure in figures],
        locale=chart_locale(words),
        simulated=simulated,
        style=(STATIC / "report.css").read_text(encoding="utf-8"),
        scripts=[
            script.read_text(encoding="utf-8") for script in (chart_library(), STATIC / "plot.js")
        ],
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(html, encoding="utf-8")
    return path


def _worded(part: Any, words: Language) -> Any:
    """A figure with every message in it in the language."""
    if isinstance(part, Mapping):
        return {name: _worded(each, words) for name, each in part.items()}
    if isinstance(part, list | tuple):
        return [_worded(each, words) for each in part]
    return words.translate(part) if isinstance(part, Message) else part


def _in_flow_unit(figure: Figure, words: Language) -> Figure:
    """Scales what is drawn against an axis of flow."""
    if words.flow_factor == 1:
        return figure
    data = [dict(trace) for trace in figure["data"]]
    for trace, side in product(data, "xy"):
        axis = trace.get(f"{side}axis", side).replace(side, f"{side}axis")
        title = figure.get("layout", {}).get(axis, {}).get("title", {}).get("text")
        if isinstance(title, Message) and "m³/h" in title.template:
            trace[side] = (np.asarray(trace[side], dtype=float) * words.flow_factor).round(5)
    return {**figure, "data": data}
