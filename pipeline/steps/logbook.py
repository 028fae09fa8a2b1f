"""Adds a row to logbook.csv, in the form that the file has: a user may have saved it from Excel."""

import csv
import io
from collections.abc import Mapping
from pathlib import Path

from filelock import FileLock

from pipeline.errors import InputError, NightflowError
from pipeline.message import msg
from pipeline.project.events import Event
from pipeline.project.logbook import FILE_NAME
from pipeline.store.lock import private_folder
from pipeline.tabular.encoding import decode
from pipeline.tabular.record_columns import match_columns
from pipeline.tabular.records import from_header_on, records_and_faults
from pipeline.tabular.spreadsheet_text import protected

HEADER = "sector,start,kind,end,asset,flow_m3h,surveyed_km,cost_money,note"
LOCK_WAIT_SECONDS = 30


def append_event(folder: Path, cells: Mapping[str, object]) -> None:
    """The other rows stay letter for letter, and the file keeps its owner and permissions."""
    path, private = folder / FILE_NAME, private_folder(folder)
    for other in folder.iterdir():
        if other.stem.lower() == path.stem and other.suffix.lower() in (".xlsx", ".xls"):
            raise InputError(
                msg(
                    "Rows cannot be added to {file}. Save it as {file2}, and remove the workbook.",
                    file=other.name,
                    file2=FILE_NAME,
                )
            )
        if other.name.lower() == FILE_NAME:
            path = other
    private.mkdir(exist_ok=True)
    with FileLock(private / "logbook.lock", timeout=LOCK_WAIT_SECONDS):
        draft = private / FILE_NAME
        try:
            old = path.read_bytes() if path.exists() else b""
            new = _checked_draft(draft, old, cells)
            with path.open("r+b" if old else "wb") as file:
                file.write(new)
                file.truncate()
        except PermissionError:
            raise NightflowError(
                msg(
                    "{file} is open in another program, or may not be written by this "
                    "user. Close it, and try again.",
                    file=FILE_NAME,
                )
            ) from None
        draft.unlink()


def _checked_draft(draft: Path, old: bytes, cells: Mapping[str, object]) -> bytes:
    """The logbook with the new row, once it is seen to read as its old rows and that one."""
    draft.write_bytes(old)
    if not from_header_on(draft, Event.model_fields).rows:
        draft.write_bytes(old + HEADER.encode())
    events, faults = records_and_faults(draft, Event)
    new = _with_row(draft, cells).replace("\n", "\r\n").encode("utf-8-sig")
    draft.write_bytes(new)
    events_after, faults_after = records_and_faults(draft, Event)
    if events_after[:-1] != events or len(events_after) == len(events):
        causes = [fault for fault in faults_after if fault not in faults]
        raise InputError(
            causes[0] + " " + msg("Nothing was logged.")
            if causes
            else msg(
                "The new row would not be read at the end of {file}, or would change how "
                "the others are. Look for a quote that is not closed, or a total. "
                "Nothing was logged.",
                file=FILE_NAME,
            )
        )
    return new


def _with_row(path: Path, cells: Mapping[str, object]) -> str:
    table = from_header_on(path, Event.model_fields)
    (number, header), separator = table.rows[0], table.separator or ","
    lines = decode(path.read_bytes()).text.rstrip("\n").split("\n")
    places = match_columns(header, Event.model_fields, FILE_NAME)
    given = {name: value for name, value in cells.items() if value is not None}
    for name in given:
        if name not in places:
            places[name] = len(header)
            header.append(name)
            lines[number - 1] += separator + name
    row = [""] * len(header)
    for name, value in given.items():
        row[places[name]] = _cell(value, "," if separator == ";" else ".")
    written = io.StringIO()
    csv.writer(written, delimiter=separator, lineterminator="\n").writerow(row)
    return "\n".join([*lines, written.getvalue()])


def _cell(value: object, decimal_mark: str) -> str:
    """Four decimals, since 1.250 could be read as a thousand and more."""
    if isinstance(value, float):
        return f"{value:.4f}".removesuffix("00").removesuffix(".00").replace(".", decimal_mark)
    return protected(str(value))
