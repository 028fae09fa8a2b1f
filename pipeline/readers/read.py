"""The way in: a file's bytes to an Export. Importing this module does not load polars."""

from datetime import date
from pathlib import PurePath

from pipeline.message import msg
from pipeline.project.settings.exports import ExportRule
from pipeline.readers.export import Export, interval_starts
from pipeline.readers.job import ReadRequest
from pipeline.tabular.archives import is_clutter
from pipeline.tabular.faults import UnsettledError, refusing_damaged
from pipeline.tabular.limits import MAX_FILE_BYTES, check_limit

__all__ = ["MAX_FILE_BYTES", "interval_starts", "is_export", "read_export"]


def is_export(path: PurePath) -> bool:
    """False for what programs leave behind: hidden files, locks, and copies under way."""
    return not is_clutter(path)


def read_export(
    name: str, content: bytes, timezone: str, rule: ExportRule, saved_on: date | None = None
) -> Export:
    """The readings in a file, or UnreadableFileError with the cause and the remedy.

    `name` is the path under inbox/, and `timezone` the utility's. `saved_on`, the day that the
    file was last written, may tell day from month where nothing else does.
    """
    from pipeline.readers.assemble import assemble

    job = ReadRequest(name, timezone, rule, saved_on)
    check_limit(len(content), MAX_FILE_BYTES, msg("bytes"))
    try:
        with refusing_damaged("file"):
            return assemble(content, job)
    except UnsettledError as error:
        if error.settings:
            advice = str(error) + " " + msg("Add to nightflow.toml:")
            error.args = (advice + "\n" + job.rule_text(error.settings),)
        raise
