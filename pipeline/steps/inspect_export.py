"""Reads an export as a run would, but stores nothing."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from pipeline.errors import UnreadableFileError, os_cause
from pipeline.message import msg
from pipeline.project.channels import Channel
from pipeline.project.settings import Settings
from pipeline.readers.export import Export
from pipeline.readers.read import read_export
from pipeline.steps.ingest.reading import with_page_of_names
from pipeline.tabular.limits import MAX_FILE_BYTES, check_limit


def read_file(
    path: Path, name: str, settings: Settings, channels: Sequence[Channel] = ()
) -> Export | None:
    """None for a file that a rule says to ignore. `name` is its path under inbox/."""
    rule = settings.rule_for(name)
    if rule.ignore:
        return None
    try:
        facts = path.stat()
        check_limit(facts.st_size, MAX_FILE_BYTES, msg("bytes"))
        content = path.read_bytes()
    except OSError as error:
        raise UnreadableFileError(
            msg("It cannot be opened: {cause}.", cause=os_cause(error))
        ) from None
    return read_export(
        name,
        content,
        settings.timezone,
        with_page_of_names(rule, content, channels),
        date.fromtimestamp(facts.st_mtime),
    )
