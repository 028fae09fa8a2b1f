"""logbook.csv as a run reads it. `nightflow log` writes it, so it may never stop a night."""

from collections.abc import Collection
from datetime import date, timedelta
from pathlib import Path

from pipeline.errors import InputError
from pipeline.message import msg
from pipeline.project.consistency import check_sectors_exist
from pipeline.project.events import Event
from pipeline.tabular.names import id_key
from pipeline.tabular.records import records_and_faults

FILE_NAME = "logbook.csv"
FURTHEST_AHEAD = timedelta(days=366)
"""A shutdown may be logged to its planned end. A later day is a slip of the keys."""


def read_logbook(path: Path, sectors: Collection[str]) -> tuple[list[Event], list[str]]:
    """The rows that can be used, and why each other cannot."""
    rows, faults = records_and_faults(path, Event)
    events = []
    for row in rows:
        event = row if row.sector in sectors else _with_its_id(row, sectors)
        try:
            check_sectors_exist([event], sectors)
            check_not_far_ahead(event.last_day, event.where)
        except InputError as fault:
            faults.append(str(fault))
        else:
            events.append(event)
    return events, faults


def check_not_far_ahead(day: date, where: str) -> None:
    if day > date.today() + FURTHEST_AHEAD:
        raise InputError(
            msg("{where}: {day} is over a year ahead. Check the year.", where=where, day=day)
        )


def _with_its_id(row: Event, sectors: Collection[str]) -> Event:
    """A spreadsheet turns `054` into `54`, which is still that sector if no other is like it."""
    alike = [name for name in sectors if id_key(name) == id_key(row.sector)]
    return row.model_copy(update={"sector": alike[0]}) if len(alike) == 1 else row
