"""The files that pages are made of: templates, styles, scripts and the chart library."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pipeline.message import msg
from pipeline.report.language import Language
from pipeline.report.safe import script_json

HERE = Path(__file__).parent
STATIC = HERE / "static"

# What plotly's own buttons say. It looks each up by its English.
TOOLBAR = (
    msg("Zoom"),
    msg("Pan"),
    msg("Reset axes"),
    msg("Download plot as a PNG"),
    msg("Preparing image - this may take a few seconds"),
    msg("Image download succeeded"),
    msg("Sorry, there was a problem downloading your image!"),
)


def chart_library() -> Path:
    """plotly.js as the plotly package ships it. The package is slow to import, and never is."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError(msg("The charts need the package plotly: pip install plotly"))
    return Path(package.origin).parent / "package_data" / "plotly.min.js"


def chart_locale(words: Language) -> dict[str, object]:
    """The language in the form that plotly registers."""
    return {
        "moduleType": "locale",
        "name": "report",
        "dictionary": {text: words.translate(text) for text in TOOLBAR},
        "format": {
            "decimal": words.decimal_mark,
            "thousands": words.thousands_mark,
            "months": words.formats["months"],
            "shortMonths": words.formats["short_months"],
            "shortDays": words.formats["short_weekdays"],
            "date": "%-d %b %Y",
            "dayMonth": "%-d %b",
            "dayMonthYear": "%-d %b %Y",
        },
    }


class _RowsFirst(Environment):
    """`row.name` tries the key first. Jinja's own order costs an exception for each value."""

    def getattr(self, obj: Any, attribute: str) -> Any:
        if type(obj) is dict and attribute in obj:
            return obj[attribute]
        return super().getattr(obj, attribute)


def templates() -> Environment:
    """Escapes every value, and fails on a name that does not exist."""
    environment = _RowsFirst(
        loader=FileSystemLoader(HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters["script_json"] = script_json
    return environment
