"""The gettext catalogues: a language is locales/<code>/LC_MESSAGES/nightflow.po, and no more."""

import gettext
import tomllib
from collections.abc import Iterator
from functools import cache
from io import BytesIO, StringIO
from pathlib import Path
from typing import Any

from pipeline.resources import catalogue_path

WORDING = Path(__file__).with_name("wording")
Entry = tuple[str, str | tuple[str, str]]
"""A context, and the English: one text, or a singular and a plural."""


@cache
def translations(code: str) -> gettext.NullTranslations:
    """The .po file is read as it is, so a translator's work needs no compiling."""
    if not (path := catalogue_path(code)).exists():
        return gettext.NullTranslations()
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    compiled = BytesIO()
    # A byte that is not UTF-8 spoils one letter, and not the language.
    text = path.read_text(encoding="utf-8-sig", errors="replace")
    write_mo(compiled, read_po(StringIO(text)), use_fuzzy=False)
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)


@cache
def english() -> dict[str, Any]:
    """The wording that pages and tables ask for by name, from the files in wording/."""
    words: dict[str, Any] = {}
    for path in sorted(WORDING.glob("*.toml")):
        words |= tomllib.loads(path.read_text(encoding="utf-8"))
    return words


@cache
def wording(code: str) -> dict[str, Any]:
    """As `english`, in a language. What has a plural stays English until its count is known."""
    catalogue = translations(code)

    def translated(context: str, entry: Any) -> Any:
        if isinstance(entry, str):
            return catalogue.pgettext(context, entry)
        if isinstance(entry, list):
            return [translated(*each) for each in _of_list(context, entry)]
        return entry if _has_plural(entry) else dict(_of_table(context, entry))

    def _of_table(context: str, table: dict[str, Any]) -> Iterator[tuple[str, Any]]:
        for name, entry in table.items():
            yield name, translated(f"{context}.{name}".lstrip("."), entry)

    return dict(_of_table("", english()))


def entries(entry: Any, context: str = "") -> Iterator[Entry]:
    """All that `wording` looks up for a file of wording/."""
    if isinstance(entry, str):
        yield context, entry
    elif isinstance(entry, list):
        yield from _of_list(context, entry)
    elif _has_plural(entry):
        yield context, (entry["one"], entry["other"])
    else:
        for name, each in entry.items():
            yield from entries(each, f"{context}.{name}".lstrip("."))


def _has_plural(table: dict[str, Any]) -> bool:
    return table.keys() == {"one", "other"}


def _of_list(context: str, texts: list[str]) -> list[tuple[str, str]]:
    """A column has its label and then its unit, which is translated once for all columns."""
    is_column = context.startswith("columns.")
    return [("unit" if is_column and n else context, text) for n, text in enumerate(texts)]
