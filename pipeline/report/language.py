"""The words, numbers and dates of the pages, the workbook and the terminal, in one language.

The words are in locales/<language>/, a file a subject. Its table `columns` has the label and unit
of each column, `codes` what each code in a column means, and any other table has sentences.
"""

import math
import re
import tomllib
from collections.abc import Iterable, Mapping
from datetime import date
from functools import cache
from string import Formatter
from typing import TYPE_CHECKING, Any

from pipeline.report.messages import LOCALES, translated

if TYPE_CHECKING:
    from pipeline.project.settings import Settings

UNKNOWN = "–"
# How each unit is written, and how many of it make one m3/h. The gallon is that of the US.
FLOW_UNITS = {
    "m3/h": ("m³/h", 1),
    "l/s": ("l/s", 1 / 3.6),
    "gpm": ("gpm", 1000 / 60 / 3.785411784),
    "Ml/d": ("Ml/d", 0.024),
}

# These are good to a quarter at best, and get two significant figures.
ROUGH = ("survey_finds", "by_surveys", "by_other_means", "expected_", "gap_margin")
# Any other estimate is shown to three significant figures. These columns have fixed decimals
# instead.
DECIMALS = {
    "connections": 0,
    "survey_payback_days": 0,
    "payback_days": 0,
    "own_weight": 2,
    "supply_hours": 0,
    "planned_crew_days": 0,
    "ili": 1,
    "mains_km": 1,
    "surveyed_km": 1,
    "km_per_day": 1,
    "pressure_m": 1,
    "survey_days": 1,
    "survey_interval_months": 1,
    "found_per_km": 1,
    "mains_bursts_per_year": 1,
    "service_bursts_per_year": 1,
    "n1": 2,
    "n1_low": 2,
    "n1_high": 2,
    "water_per_m3": 3,
    "icf": 2,
    "cost_per_day": 2,
    "inspection_per_km": 2,
}


@cache
def _pieces(sentence: str) -> list[tuple[str, str | None]]:
    """Each run of text and the column after it. A number stays on one line with its unit."""
    unbroken = re.sub(r"(?<=\}) (?=\{currency\}|m³|k?m\b)", "\u00a0", sentence)
    return [(text, column) for text, column, _, _ in Formatter().parse(unbroken)]


@cache
def _words(code: str) -> dict[str, Any]:
    words: dict[str, Any] = {}
    for path in sorted((LOCALES / code).glob("*.toml")):
        _merge(words, tomllib.loads(path.read_text(encoding="utf-8")))
    return words


def _merge(words: dict[str, Any], more: dict[str, Any]) -> None:
    for key, entry in more.items():
        if isinstance(entry, dict):
            _merge(words.setdefault(key, {}), entry)
        elif words.setdefault(key, entry) is not entry:
            raise ValueError(f"The locales word '{key}' twice.")


class Language:
    def __init__(
        self, code: str, currency: str, decimal_mark: str | None = None, flow_unit: str = "m3/h"
    ) -> None:
        self.flow_unit, self.flow_factor = FLOW_UNITS[flow_unit]
        self.code = code
        self.currency = currency
        self.sentences = dict(_words(code))
        self.columns, self.codes = self.sentences.pop("columns"), self.sentences.pop("codes")
        self.labels: dict[str, str] = {name: entry[0] for name, entry in self.columns.items()}
        self.units = {
            name: "".join(entry[1:]).replace("{currency}", currency).replace("m³/h", self.flow_unit)
            for name, entry in self.columns.items()
        }
        self.headings: dict[str, str] = self.labels | self.sentences["headings"]
        self.formats = self.sentences["formats"]
        self.decimal_mark = decimal_mark or self.formats["decimal_mark"]
        self.thousands_mark = "," if self.decimal_mark == "." else "."
        self._marks = str.maketrans({".": self.decimal_mark, ",": self.thousands_mark, "-": "−"})

    def say(self, key: str, row: Mapping[str, Any] | None = None, **more: Any) -> str:
        """The sentence `group.name`, with each `{column}` shown as that column is.

        A sentence with a singular and a plural takes the one that suits `count`.
        """
        group, name = key.split(".")
        sentence = self.sentences[group][name]
        if isinstance(sentence, str) and "{" not in sentence:
            return sentence
        values = {"currency": self.currency, **(row or {}), **more}
        if isinstance(sentence, dict):
            sentence = sentence["one" if values["count"] == 1 else "other"]
        return "".join(
            text.replace("m³/h", self.flow_unit)
            + (self.show(column, values[column]) if column else "")
            for text, column in _pieces(sentence)
        )

    def translate(self, text: str) -> str:
        """A warning, an error or a stored reason, in this language."""
        return translated(text, self.code, self.decimal_mark)

    def converted(self, column: str, value: Any) -> Any:
        """With every flow in the unit that is shown, however deep in lists and rows it lies."""
        if self.flow_factor == 1:
            return value
        if isinstance(value, dict):  # A curve has its numbers under `values`.
            return {k: self.converted(column if k == "values" else k, v) for k, v in value.items()}
        if isinstance(value, list):
            return [self.converted(column, item) for item in value]
        return (
            value * self.flow_factor
            if isinstance(value, float) and column.endswith("_m3h")
            else value
        )

    def heading(self, column: str) -> str:
        label, unit = self.labels[column], self.units[column]
        return f"{label} ({unit})" if unit else label

    def show(self, column: str, value: Any) -> str:
        """A value of a column as a reader wants it: rounded, or put into words."""
        match value:
            case None:
                return UNKNOWN
            case str():
                return self._meaning(column, value)
            case float() if column.endswith("share"):
                decimals = 1 if 0 < abs(value) < 0.1 or 0.99 < value < 1 else 0
                return self.say("formats.percent", number=self.number(100 * value, decimals))
            case float() if column.startswith(ROUGH) and column not in DECIMALS:
                return self.number(self.converted(column, value), figures=2)
            case float():
                return self.number(self.converted(column, value), DECIMALS.get(column))
            case bool():
                return self.say("formats.yes" if value else "formats.no")
            case int():
                return str(value) if column == "year" else self.number(value, 0)
            case date():
                return self.date(value, "month" if column.endswith("month") else "day")
            case _:
                return ", ".join(self._meaning(column, item) for item in value)

    def show_row(self, row: Mapping[str, Any], columns: Iterable[str]) -> list[str]:
        return [self.show(column, row[column]) for column in columns]

    def number(self, value: float, decimals: int | None = None, figures: int = 3) -> str:
        """With no `decimals`: so many significant figures, and two for a value under 1."""
        if decimals is None:
            value = float(f"{value:.{figures}g}")
            magnitude = math.floor(math.log10(abs(value))) if value else 2
            decimals = min(max((1 if magnitude < 0 else figures - 1) - magnitude, 0), 4)
        return f"{value:z,.{decimals}f}".translate(self._marks)

    def date(self, day: date, form: str) -> str:
        """`form` is day, long_day or month."""
        pattern: str = self.formats[form]
        return pattern.format(
            day=day.day,
            month=self.formats["months"][day.month - 1],
            short_month=self.formats["short_months"][day.month - 1],
            year=day.year,
        )

    def interval(self, years: float) -> str:
        """A time between surveys, in the unit that a planner would use."""
        if years >= 2:
            return self.say("formats.years", number=self.number(years, 1))
        if years >= 0.25:
            return self.say("formats.months_long", count=round(12 * years))
        return self.say("formats.days", count=max(round(365 * years), 1))

    def _meaning(self, column: str, text: str) -> str:
        """What a code means. A user's own text, and a code with no entry, stay as they are."""
        if column in ("reason", "error"):
            return self.translate(text)
        if column in ("input", "missing", "measure_next", "parameter") and text in self.columns:
            return self.labels[text]
        meaning: str = self.codes.get(column, {}).get(text, text)
        return meaning


def language_of(settings: "Settings") -> Language:
    report = settings.report
    return Language(settings.language, settings.currency, report.decimal_mark, report.flow_unit)
