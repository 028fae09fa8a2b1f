"""dismissed.csv: exports that are not to be read. `nightflow dismiss` writes it."""

import csv
from collections.abc import Iterable
from pathlib import Path

from pydantic import Field, field_validator

from pipeline.project.events import FORMULA_STARTS
from pipeline.tabular.records import Record

FILE_NAME = "dismissed.csv"


class Dismissed(Record):
    file: str = Field(description="Its path under inbox/.")
    sha256: str | None = Field(
        None, description="Its content. A file that changes is read again; empty is any."
    )

    @field_validator("file")
    @classmethod
    def _as_typed(cls, file: str) -> str:
        return file[1:] if file[0] == "'" and file[1:].startswith(FORMULA_STARTS) else file


def write_dismissed(folder: Path, rows: Iterable[Dismissed]) -> None:
    draft = folder / f".{FILE_NAME}"
    with draft.open("w", encoding="utf-8-sig", newline="") as file:
        lines = [["'" * row.file.startswith(FORMULA_STARTS) + row.file, row.sha256] for row in rows]
        csv.writer(file).writerows([["file", "sha256"], *lines])
    draft.replace(folder / FILE_NAME)
