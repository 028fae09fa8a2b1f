"""Adds a row to logbook.csv, in the form that the file has: a user may have saved it from Excel."""

import csv
import io
from collections.abc import Mapping
from pathlib import Path

from filelock import FileLock

from pipeline.errors import InputError, NightflowError
from pipeline.project.events import FORMULA_STARTS, Event
from pipeline.store.lock import private_folder
from pipeline.tabular.encoding import decode
from pipeline.tabular.record_columns import match_columns
from pipeline.tabular.records import read_records

FILE_NAME = "logbook.csv"
COLUMNS = (
    "sector",
    "start",
    "kind",
    "end",
    "asset",
    "flow_m3h",
    "surveyed_km",
    "cost_money",
    "note",
)
LOCK_WAIT_SECONDS = 30


def append_event(folder: Path, cells: Mapping[str, object]) -> None:
    """The file is replaced whole, so a night that is running never reads half a row."""
    path, private = folder / FILE_NAME, private_folder(folder)
    for other in folder.iterdir():
        if other.stem.lower() == path.stem and other.suffix.lower() in (".xlsx", ".xls"):
            raise InputError(
                f"Rows cannot be added to {other.name}. Save it as {FILE_NAME}, and "
                f"remove the workbook."
            )
    private.mkdir(exist_ok=True)
    with FileLock(private / "logbook.lock", timeout=LOCK_WAIT_SECONDS):
        text = decode(path.read_bytes())[0] if path.exists() and path.stat().st_size else ""
        draft = private / FILE_NAME
        draft.write_text(_with_row(text, cells), encoding="utf-8-sig", newline="")
        read_records(draft, Event)  # Nothing is written that the next run would refuse.
        try:
            draft.replace(path)
        except PermissionError:
            raise NightflowError(
                f"{FILE_NAME} is open in another program. Close it, and try again."
            ) from None


def _with_row(text: str, cells: Mapping[str, object]) -> str:
    separator = max(",;\t", key=text.partition("\n")[0].count)
    header, *rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=separator)) or [
        list(COLUMNS)
    ]
    places = match_columns(header, Event.model_fields, FILE_NAME)
    given = {name: value for name, value in cells.items() if value is not None}
    for name in given:
        if name not in places:
            places[name] = len(header)
            header.append(name)
    row = [""] * len(header)
    for name, value in given.items():
        row[places[name]] = _cell(value, "," if separator == ";" else ".")
    written = io.StringIO(newline="")
    csv.writer(written, delimiter=separator).writerows([header, *rows, row])
    return written.getvalue()


def _cell(value: object, decimal_mark: str) -> str:
    """Four decimals, since 1.250 could be read as a thousand and more."""
    if isinstance(value, float):
        return f"{value:.4f}".removesuffix("00").removesuffix(".00").replace(".", decimal_mark)
    return f"'{value}" if str(value).startswith(FORMULA_STARTS) else str(value)
