"""The words, numbers and dates of the pages, the workbook and the terminal, in one language.

Every text is an English template that is looked up in the language's catalogue, and then filled in.
Messages bring their own. Pages and tables ask by name for those in wording/. There `columns` has
the label and unit of each column, `codes` what each code means, and other tables have sentences.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from pipeline.message import Message, pieces
from pipeline.report.catalogue import english, translations, wording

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


@lru_cache(maxsize=4096)
def _pieces(sentence: str) -> list[tuple[str, str | None, str]]:
    """A number stays on one line with its unit."""
    return pieces(re.sub(r"(?<=\}) (?=\{currency\}|m³|k?m\b)", "\u00a0", sentence))


class Language:
    def __init__(
        self, code: str, currency: str, decimal_mark: str | None = None, flow_unit: str = "m3/h"
    ) -> None:
        self.flow_unit, self.flow_factor = FLOW_UNITS[flow_unit]
        self.code = code
        self.currency = currency
        self.sentences = dict(wording(code))
        self._catalogue = translations(code)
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
        original = english()[group][name]
        if isinstance(sentence, dict):
            forms = original["one"], original["other"]
            original = forms[values["count"] != 1]
            sentence = self._catalogue.npgettext(key, *forms, round(values["count"]))
        return self._filled((sentence, original), values, _pieces, self.show)

    def translate(self, text: str) -> str:
        """A message in this language and its units. Any other text stays as it is."""
        if not isinstance(text, Message):
            return text
        if not text.template:
            return "".join(map(self.translate, text.values.values()))
        if text.plural:
            forms, count = (text.template, text.plural), text.values["count"]
            templates = self._catalogue.ngettext(*forms, count), forms[count != 1]
        else:
            templates = self._catalogue.gettext(text.template), text.template
        return self._filled(templates, text.values, pieces, lambda _, value: str(value))

    def help(self, text: str) -> str:
        """The help of a command or an option. Typer makes plain text of one given as a message."""
        said = self._catalogue.pgettext("help", text)
        return said if said != text else self._catalogue.gettext(text)

    def _filled(
        self,
        templates: tuple[str, str],
        values: Mapping[str, Any],
        split: Callable[[str], list[tuple[str, str | None, str]]],
        unformatted: Callable[[str, Any], str],
    ) -> str:
        """`templates` are the translation, and the English to show if that has a slip in it."""

        def shown(name: str, spec: str) -> str:
            if isinstance(value := values[name], Message):
                return self.translate(value)
            return self._formatted(name, value, spec) if spec else unformatted(name, value)

        def filled(template: str) -> str:
            return "".join(
                text.replace("m³/h", self.flow_unit) + ("" if name is None else shown(name, spec))
                for text, name, spec in split(template)
            )

        try:
            return filled(templates[0])
        except (KeyError, ValueError):
            return filled(templates[1])

    def _formatted(self, name: str, value: Any, spec: str) -> str:
        if spec == "long":
            return self.date(value, "long_day")
        if not isinstance(value, int | float):
            return format(value, spec)
        if name.endswith("_m3h") and self.flow_factor != 1:
            more = max(round(-math.log10(self.flow_factor)), 0)  # A larger unit needs decimals.
            value *= self.flow_factor
            spec = re.sub(r"\.(\d)f", lambda places: f".{int(places[1]) + more}f", spec)
            spec = re.sub(r"(?<!\d)g$", ".4g", spec)
        number = format(value, spec).translate(self._marks).replace("−", "-")
        return self.say("formats.percent", number=number[:-1]) if spec[-1] == "%" else number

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
            case Message():
                return self.translate(value)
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

    def any_number(self, value: float) -> str:
        """Of no known column: whole from 10,000 up, and with two decimals or more below."""
        if not 0 < (size := abs(value)) < math.inf:
            return f"{value:g}"
        decimals = 0 if size >= 10_000 else 2 if size >= 1 else 2 - math.floor(math.log10(size))
        return self.number(value, decimals) if decimals < 8 else f"{value:.3g}"

    def date(self, day: date, form: str) -> str:
        """`form` is day, long_day or month."""
        parts = {
            "day": day.day,
            "month": self.formats["months"][day.month - 1],
            "short_month": self.formats["short_months"][day.month - 1],
            "year": day.year,
        }
        try:
            return str(self.formats[form].format(**parts))
        except (LookupError, ValueError):  # A slip in the translation.
            return str(english()["formats"][form].format(**parts))

    def interval(self, years: float) -> str:
        """A time between surveys, in the unit that a planner would use."""
        if years >= 2:
            return self.say("formats.years", number=self.number(years, 1))
        if years >= 0.25:
            return self.say("formats.months_long", count=round(12 * years))
        return self.say("formats.days", count=max(round(365 * years), 1))

    def _meaning(self, column: str, text: str) -> str:
        """What a code means. A user's own text, and a code with no entry, stay as they are."""
        if column in ("input", "missing", "measure_next", "parameter") and text in self.columns:
            return self.labels[text]
        meaning: str = self.codes.get(column, {}).get(text, text)
        return meaning


def language_of(settings: "Settings") -> Language:
    report = settings.report
    return Language(settings.language, settings.currency, report.decimal_mark, report.flow_unit)
