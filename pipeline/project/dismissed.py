"""dismissed.csv: contents of exports that are not to be used. `nightflow dismiss` writes it."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

from pydantic import Field

from pipeline.project.channels import Channel
from pipeline.project.settings.exports import matches_glob
from pipeline.tabular.records import Record
from pipeline.tabular.spreadsheet_text import protected

FILE_NAME = "dismissed.csv"


class Dismissed(Record):
    file: str = Field(description="Its path under inbox/.")
    sha256: str | None = Field(
        None, description="The content that is dismissed, under any name. Empty is any content."
    )
    earlier: bool = Field(
        False, description="Only while it is not what the file holds now, as after `--earlier`."
    )
    not_in: str | None = Field(
        None, description="Other files with that content that stay in use, with `|` between."
    )

    def covers(
        self, file: str, sha256: str | None, is_present: bool, channels: Sequence[Channel]
    ) -> bool:
        """A content stays dismissed when it is renamed, unless it then serves other channels.

        `is_present` is false of a content that was overwritten, and of the copy that a pull kept.
        """
        if (self.earlier and is_present) or file in (self.not_in or "").split("|"):
            return False
        if self.sha256 is None or self.file == file:
            return self.file == file and self.sha256 in (None, sha256)
        return self.sha256 == sha256 and all(
            matches_glob(file, row.file) == matches_glob(self.file, row.file)
            for row in channels
            if row.file
        )


def write_dismissed(folder: Path, rows: Iterable[Dismissed]) -> None:
    draft = folder / f".{FILE_NAME}"
    with draft.open("w", encoding="utf-8-sig", newline="") as file:
        lines = [
            [protected(row.file), row.sha256, "yes" * row.earlier, protected(row.not_in or "")]
            for row in rows
        ]
        csv.writer(file).writerows([list(Dismissed.model_fields), *lines])
    draft.replace(folder / FILE_NAME)
