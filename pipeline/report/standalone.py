"""A page of charts in one file, for a field test or a leak map. It needs no network."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pipeline.report.assets import STATIC, chart_library, templates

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
) -> Path:
    """Writes the page, making its folder if need be, and returns `path`.

    The title, the sentences and each figure's `title` and `caption` are shown as plain text.
    Inside `data` and `layout`, pass users' text through `safe.chart_label`. Figures may hold
    numpy arrays, NaN, dates and times; a time is drawn as its own clock shows it.
    """
    page = templates().get_template("standalone.html")
    html = page.render(
        title=title,
        sentences=sentences,
        figures=figures,
        simulated=simulated,
        style=(STATIC / "report.css").read_text(encoding="utf-8"),
        scripts=[
            script.read_text(encoding="utf-8") for script in (chart_library(), STATIC / "plot.js")
        ],
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(html, encoding="utf-8")
    return path
