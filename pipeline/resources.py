"""Finds sql/ and config/, which a wheel carries inside this package and a checkout beside it."""

from functools import cache
from pathlib import Path


def resource(relative: str) -> Path:
    """The path of a bundled file or folder, such as `sql/migrations` or `config/starter`."""
    package = Path(__file__).parent
    bundled = package / "_bundled"
    return (bundled if bundled.is_dir() else package.parent) / relative


@cache
def sql(name: str) -> str:
    """The text of `sql/<name>.sql`."""
    return resource(f"sql/{name}.sql").read_text(encoding="utf-8")
