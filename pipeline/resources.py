"""Finds sql/ and config/, which a wheel carries inside this package and a checkout beside it."""

from functools import cache
from pathlib import Path

LOCALES = Path(__file__).parent / "report" / "locales"


def resource(relative: str) -> Path:
    """The path of a bundled file or folder, such as `sql/migrations` or `config/starter`."""
    package = Path(__file__).parent
    bundled = package / "_bundled"
    return (bundled if bundled.is_dir() else package.parent) / relative


@cache
def sql(name: str) -> str:
    """The text of `sql/<name>.sql`."""
    return resource(f"sql/{name}.sql").read_text(encoding="utf-8")


def catalogue_path(language: str) -> Path:
    return LOCALES / language / "LC_MESSAGES" / "nightflow.po"


def languages() -> list[str]:
    """English, and each that has a catalogue."""
    found = (folder.name for folder in sorted(LOCALES.iterdir()))
    return ["en", *(code for code in found if catalogue_path(code).exists())]
