"""Reads an export as a run would, but stores nothing."""

from datetime import date
from pathlib import Path

from pipeline.errors import UnreadableFileError
from pipeline.project.settings import Settings
from pipeline.project.settings.exports import rule_for
from pipeline.readers.export import Export
from pipeline.readers.read import read_export
from pipeline.tabular.limits import MAX_FILE_BYTES, check_limit


def read_file(path: Path, name: str, settings: Settings) -> Export | None:
    """None for a file that a rule says to ignore. `name` is its path under inbox/."""
    rule = rule_for(name, settings.exports)
    if rule.ignore:
        return None
    try:
        facts = path.stat()
        check_limit(facts.st_size, MAX_FILE_BYTES, "bytes")
        content = path.read_bytes()
    except OSError as error:
        raise UnreadableFileError(f"It cannot be opened: {error.strerror}.") from None
    return read_export(name, content, settings.timezone, rule, date.fromtimestamp(facts.st_mtime))
