"""The small tables that go with a model: gauge pressures, and zones."""

from datetime import time
from pathlib import Path
from typing import TypeVar

from pydantic import AliasChoices, Field, NonNegativeFloat

from pipeline.errors import InputError
from pipeline.message import msg
from pipeline.methods.leak_search.location import NIGHT, Observations, Reading
from pipeline.tabular.records import Record, read_records

R = TypeVar("R", bound=Record)

NODE = AliasChoices("node", "nodo", "nudo", "junction")
PRESSURE = AliasChoices("pressure_m", "observed_m", "presion_m")
BASELINE = AliasChoices("baseline_m", "before_m", "antes_m")
# Beyond any main's rating: such a value is in another unit, or a logger's code for no reading.
LEAST_M, MOST_M = -10, 1000


class PressureRow(Record):
    node: str = Field(validation_alias=NODE)
    pressure_m: float | None = Field(validation_alias=PRESSURE, ge=LEAST_M, le=MOST_M)
    baseline_m: float | None = Field(None, validation_alias=BASELINE, ge=LEAST_M, le=MOST_M)
    at: time | None = Field(None, validation_alias=AliasChoices("time", "at", "hora"))


class ZoneRow(Record):
    """Puts a pipe or a node in a zone, or gives a weight to any of the three."""

    zone: str | None = Field(None, validation_alias=AliasChoices("zone", "section", "zona"))
    pipe: str | None = Field(None, validation_alias=AliasChoices("pipe", "link", "tuberia"))
    node: str | None = Field(None, validation_alias=NODE)
    weight: NonNegativeFloat | None = Field(None, validation_alias=AliasChoices("weight", "peso"))


def read_pressures(path: Path) -> tuple[list[Reading], list[str]]:
    """The readings, and a warning for each row that has no pressure."""
    rows = _read(path, PressureRow)
    readings = [
        Reading(row.node, row.pressure_m, row.baseline_m, row.at, row.where)
        for row in rows
        if row.pressure_m is not None
    ]
    if not readings:
        raise InputError(msg("{file} has no values under pressure_m.", file=path.name))
    empty = [row for row in rows if row.pressure_m is None]
    return readings, [
        msg("{where}: '{node}' has no pressure and is left out.", where=row.where, node=row.node)
        for row in empty
    ]


def read_observations(path: Path, at: time | None) -> Observations:
    """Pressures of one time of day: `at`, or else the one in the table, or else 03:00."""
    readings, warnings = read_pressures(path)
    times = sorted({reading.at for reading in readings if reading.at})
    if at is None and len(times) > 1:
        raise InputError(
            msg(
                "{file} has readings at {count} times. Choose one with --at.",
                file=path.name,
                count=len(times),
            )
        )
    at = at or (times[0] if times else NIGHT)
    chosen = [reading for reading in readings if reading.at in (at, None)]
    if not chosen:
        raise InputError(msg("{file} has no readings at {at:%H:%M}.", file=path.name, at=at))
    return Observations(chosen, at, warnings=warnings)


def read_zones(path: Path) -> list[ZoneRow]:
    rows = _read(path, ZoneRow)
    for row in rows:
        if sum(cell is not None for cell in (row.pipe or row.node, row.zone, row.weight)) < 2:
            raise InputError(
                msg(
                    "{where}: a row needs a pipe or node with its zone or weight, or a "
                    "zone with its weight. The columns are pipe, node, zone and weight.",
                    where=row.where,
                )
            )
    return rows


def _read(path: Path, model: type[R]) -> list[R]:
    if not path.is_file():
        raise InputError(msg("There is no file {path}.", path=path))
    rows = read_records(path, model)
    if not rows:
        raise InputError(msg("{file} has no rows.", file=path.name))
    return rows
