"""A table that users keep, such as a register, read into validated rows."""

import csv
from datetime import date
from pathlib import Path
from typing import Annotated, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, PrivateAttr, ValidationError

from pipeline.errors import InputError

Month = Annotated[date, BeforeValidator(lambda text: f"{str(text)[:7]}-01")]


class Record(BaseModel):
    """A row. A field with no default is a required column; if it allows None, cells may be empty."""

    model_config = ConfigDict(frozen=True, extra="ignore", allow_inf_nan=False, defer_build=True)
    _where: str = PrivateAttr("")

    @property
    def where(self) -> str:
        """The row's place for a message, such as `sectors.csv, row 4`."""
        return self._where


R = TypeVar("R", bound=Record)


def read_records(path: Path, model: type[R]) -> list[R]:
    """Every row of the file as a `model`. Faults raise InputError with file, row and column."""
    records = []
    with path.open(encoding="utf-8-sig", newline="") as file:
        for number, row in enumerate(csv.DictReader(file), start=2):
            required = {name: None for name, f in model.model_fields.items() if f.is_required()}
            try:
                record = model.model_validate(required | {k: v for k, v in row.items() if v})
            except ValidationError as error:
                raise InputError(f"{path.name}, row {number}: {error}") from None
            record._where = f"{path.name}, row {number}"
            records.append(record)
    return records
