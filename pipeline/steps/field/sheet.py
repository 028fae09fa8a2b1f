"""The crew's sheet of a step test: which section was shut, and when."""

from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from pydantic import AliasChoices, Field, PositiveFloat

from pipeline.errors import InputError
from pipeline.message import msg
from pipeline.steps.field.clock import night_of, noted_time
from pipeline.tabular.records import Record, read_records


class SheetRow(Record):
    """Times stay text here: the night, which the sheet may not know, settles what they mean."""

    section: str = Field(validation_alias=AliasChoices("section", "tramo", "subsector"))
    closed_at: str = Field(validation_alias=AliasChoices("closed_at", "cierre", "hora_cierre"))
    mains_km: PositiveFloat
    pressure_m: float | None = Field(None, gt=0, le=500)
    pressure_after_m: float | None = Field(None, ge=-10, le=500)
    opened_at: str | None = Field(
        None, validation_alias=AliasChoices("opened_at", "apertura", "hora_apertura")
    )


@dataclass(frozen=True)
class ShutSection:
    row: SheetRow
    closed_at: datetime
    opened_at: datetime | None


def read_sheet(path: Path, zone: ZoneInfo, night: date | None) -> tuple[date, list[ShutSection]]:
    """The night of the test, and its sections in the order of closing."""
    rows = read_records(path, SheetRow)
    if not rows:
        raise InputError(
            msg(
                "{file} has no sections. It needs the columns section, closed_at and "
                "mains_km, and a row for each section that was shut.",
                file=path.name,
            )
        )
    sections = []
    for row in rows:
        closed_at = noted_time(row.closed_at, row.where + ", closed_at", zone, night)
        # One dated row dates the bare times below it.
        night = night or night_of(closed_at)
        reopening = row.where + ", opened_at"
        opened_at = noted_time(row.opened_at, reopening, zone, night) if row.opened_at else None
        if opened_at and opened_at.timestamp() <= closed_at.timestamp():
            raise InputError(msg("{where}: opened_at is not after closed_at.", where=row.where))
        sections.append(ShutSection(row, closed_at, opened_at))
    sections.sort(key=lambda section: section.closed_at.timestamp())
    _check_distinct(sections)
    return night_of(sections[0].closed_at), sections


def _check_distinct(sections: list[ShutSection]) -> None:
    names: set[str] = set()
    moves = {each.opened_at.timestamp(): each for each in sections if each.opened_at}
    for section in sections:
        row = section.row
        if row.section in names:
            raise InputError(
                msg(
                    "{where}: section '{section}' is in the sheet twice.",
                    where=row.where,
                    section=row.section,
                )
            )
        names.add(row.section)
        other = moves.setdefault(section.closed_at.timestamp(), section)
        if other is not section:
            raise InputError(
                msg(
                    "{where}: '{section}' was shut just as '{other}' was shut or "
                    "opened, so their flows cannot be told apart. Mend the time, or make "
                    "them one row.",
                    where=row.where,
                    section=row.section,
                    other=other.row.section,
                )
            )
