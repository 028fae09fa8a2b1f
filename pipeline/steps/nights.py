"""Loads sectors' days for the rate of rise and the alarms, a part of the utility at a time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from math import inf
from typing import TypeVar

import numpy as np
from duckdb import DuckDBPyConnection

from pipeline.methods.known_use import KnownUse, without_known_use
from pipeline.methods.nights import FINDINGS, Nights, Works
from pipeline.project.events import WHOLE_SURVEY_SHARE, Event
from pipeline.project.folder import Project
from pipeline.resources import sql
from pipeline.store.tables import arrays_by_sector, fetch_rows

Item = TypeVar("Item")
SECTORS_PER_QUERY = 200
WORKS = ("survey", "repair", "burst", "pressure_change")
COLUMNS = (
    "leak_m3",
    "night_leak_m3h",
    "mnf_m3h",
    "ndf_h",
    "inflow_m3",
    "pressure_m",
    "night_pressure_m",
)


@dataclass(frozen=True)
class Window:
    """The days of a sector that are wanted, and what else their meaning depends on."""

    sector: str
    first_day: date
    last_day: date
    n1: float
    works: Sequence[Works]
    known_uses: Sequence[KnownUse] = ()
    """They are taken off the nights."""


def n1_by_sector(store: DuckDBPyConnection) -> dict[str, float]:
    return dict(store.execute("SELECT sector, n1 FROM internal.sector_n1").fetchall())


def known_uses(store: DuckDBPyConnection, as_of: date) -> dict[str, list[KnownUse]]:
    """By sector; empty for one that has none."""
    uses = defaultdict(list)
    for row in fetch_rows(store, sql("steps/known_uses"), {"as_of": as_of}):
        uses[row.pop("sector")].append(KnownUse(**row))
    return uses


def logged_works(project: Project, sector: str, first_day: date, last_day: date) -> list[Works]:
    """The events that had begun by the last day. One with many rows, a find each, counts once."""
    mains_km = project.sectors[sector].mains_km or 0
    works = {
        Works(
            _kind(event, mains_km),
            (event.first_day - first_day).days,
            (event.last_day - first_day).days,
        )
        for event in project.events[sector]
        if event.kind in WORKS and event.first_day <= last_day
    }
    # Of the findings of one day, the last stands.
    findings = {
        (event.first_day - first_day).days: event.kind
        for event in project.events[sector]
        if event.kind in FINDINGS and event.first_day <= last_day
    }
    works.update(Works(kind, day, day) for day, kind in findings.items())
    for day in project.register_changes(sector):
        if day <= last_day:
            works.add(Works("register_change", *[(day - first_day).days] * 2))
    return sorted(works)


def _kind(event: Event, mains_km: float) -> str:
    """A survey of a small part mends no more than a repair does."""
    is_part = (event.surveyed_km or inf) < WHOLE_SURVEY_SHARE * mains_km
    return "repair" if event.kind == "survey" and is_part else event.kind


def load_nights(store: DuckDBPyConnection, periods: Sequence[Window]) -> Iterator[Nights]:
    """The nights of each period, in order."""
    for part in in_parts(periods, SECTORS_PER_QUERY):
        parameters = {
            "sectors": [period.sector for period in part],
            "first_days": [period.first_day for period in part],
            "last_days": [period.last_day for period in part],
            "earliest": min(period.first_day for period in part),
            "as_of": max(period.last_day for period in part),
        }
        found = arrays_by_sector(store, sql("steps/nights"), parameters)
        for period in part:
            count = max((period.last_day - period.first_day).days + 1, 0)
            columns = {name: np.full(count, np.nan) for name in COLUMNS}
            if days := found.get(period.sector):
                for name, column in columns.items():
                    column[days["number"]] = days[name]
            nights = Nights(period.first_day, **columns, n1=period.n1, works=period.works)
            yield without_known_use(nights, period.known_uses)


def in_parts(items: Sequence[Item], size: int) -> list[Sequence[Item]]:
    return [items[start : start + size] for start in range(0, len(items), size)]
