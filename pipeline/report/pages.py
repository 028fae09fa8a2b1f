"""Writes the pages: index.html, a page a sector under sectors/, and what they share in assets/."""

import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from jinja2 import Environment

from pipeline import __version__
from pipeline.report.assets import STATIC, chart_library, chart_locale, templates
from pipeline.report.content import Content, Row, Tables, known_columns
from pipeline.report.language import Language
from pipeline.report.overview import overview_values
from pipeline.report.safe import chart_label, file_stems, script_json, typed_argument
from pipeline.report.sector_page import sector_values

WORKBOOK = "nightflow.xlsx"


class Pages:
    def __init__(self, folder: Path, content: Content, words: Language) -> None:
        self._folder = folder
        self._content = content
        self._words = words
        stems = file_stems(row["sector"] for row in content.sectors["sectors"])
        self._links = {sector: f"sectors/{stem}.html" for sector, stem in stems.items()}
        self._templates = worded_templates(words)
        self._templates.globals.update(
            settings=content.settings,
            as_of=content.as_of,
            project_folder=content.project_folder.absolute().as_posix(),
            pages=self._links,
            workbook=WORKBOOK,
            version=__version__,
        )

    def write_assets(self) -> None:
        assets = self._folder / "assets"
        assets.mkdir(parents=True, exist_ok=True)
        for source in (*STATIC.iterdir(), chart_library()):
            shutil.copyfile(source, assets / source.name)
        constants = _script_constants(self._words).items()
        script = "".join(f"const {name} = {script_json(value)};\n" for name, value in constants)
        (assets / "words.js").write_text(script, encoding="utf-8")

    def write_overview(self, outlines: Row | None = None) -> None:
        self._write(
            "index.html",
            "overview.html",
            overview_values(self._content, self._words) | {"map": outlines},
        )

    def write_sector(
        self, sector: str, tables: Tables, week: Row | None, environmental_per_m3: float
    ) -> None:
        values = sector_values(tables, week, environmental_per_m3, self._words)
        self._write(self._links[sector], "sector.html", values)

    def _write(self, link: str, template: str, values: dict[str, Any]) -> None:
        path = self._folder / link
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(self._templates.get_template(template).render(values), encoding="utf-8")


def worded_templates(words: Language) -> Environment:
    made = templates()
    made.globals.update(
        words=words,
        labels=words.labels,
        headings=words.headings,
        units=words.units,
        say=words.say,
        show=words.show,
        known_columns=known_columns,
    )
    made.filters.update(shown_as=_shown_as, typed=typed_argument)
    return made


def _shown_as(row: Row, pairs: Iterable[str]) -> Row:
    """`a=b` gives the row its `b` under the name `a` too."""
    return row | {pair.partition("=")[0]: row[pair.rpartition("=")[2]] for pair in pairs}


def _script_constants(words: Language) -> dict[str, object]:
    """The language as the scripts need it."""
    return {
        "words": words.sentences["charts"],
        "units": {column: chart_label(words.units[column]) for column in words.columns},
        "reasons": words.codes["day_status"] | words.codes["left_out"],
        "locale": chart_locale(words),
    }
