"""Writes a project's first files. A file that a user wrote or changed is never touched."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import astuple, fields
from pathlib import Path

from pipeline.project.folder import REGISTER_SUFFIXES
from pipeline.resources import resource
from pipeline.steps.propose import Proposal

CHANNEL_COLUMNS = [field.name for field in fields(Proposal)]
_STARTER = "config/starter"


def copy_starter(folder: Path, timezone: str) -> list[str]:
    """The names of the files that were missing, and are now written."""
    (folder / "inbox").mkdir(parents=True, exist_ok=True)
    written = []
    for source in sorted(resource(_STARTER).iterdir()):
        if not _found(folder, source.name):
            text = source.read_text(encoding="utf-8")
            text = text.replace('\ntimezone = "UTC"', f'\ntimezone = "{timezone}"')
            with (folder / source.name).open("x", encoding="utf-8") as file:
                file.write(text)
            written.append(source.name)
    return written


def _found(folder: Path, name: str) -> list[Path]:
    """A register may be a workbook, and in any case."""
    stem = name.removesuffix(".csv")
    names = {name} | {stem + suffix for suffix in REGISTER_SUFFIXES if stem != name}
    return [path for path in folder.iterdir() if path.name.lower() in names]


def is_untouched(folder: Path, name: str) -> bool:
    starter = (resource(_STARTER) / name).read_bytes().split()
    found = _found(folder, name)
    return [path.name for path in found] == [name] and found[0].read_bytes().split() == starter


def write_channels(folder: Path, proposals: Sequence[Proposal]) -> None:
    _write(folder / "channels.csv", CHANNEL_COLUMNS, map(astuple, proposals))


def write_sectors(folder: Path, sectors: Iterable[str]) -> None:
    header = (resource(_STARTER) / "sectors.csv").read_text(encoding="utf-8").strip().split(",")
    _write(folder / "sectors.csv", header, ([name, *[""] * len(header[1:])] for name in sectors))


def _write(path: Path, header: Sequence[str], rows: Iterable[Sequence[str | None]]) -> None:
    """Excel needs a byte-order mark to show accents."""
    text = io.StringIO()
    csv.writer(text).writerows([header, *([_as_text(cell or "") for cell in row] for row in rows)])
    content = text.getvalue()
    path.write_bytes(content.encode("utf-8" if content.isascii() else "utf-8-sig"))


def _as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from running a header as a formula."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@", "#")) else cell
