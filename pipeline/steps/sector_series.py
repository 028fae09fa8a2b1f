"""Flow and pressure over time, checked and combined as the daily results have them."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from duckdb import DuckDBPyConnection

from pipeline.errors import InputError, did_you_mean
from pipeline.message import msg
from pipeline.methods.night_flow.channel import Checked, check_channel
from pipeline.methods.night_flow.sector import SectorSeries, Use, combine
from pipeline.methods.night_flow.stepwise import Stepwise
from pipeline.project.folder import Project
from pipeline.steps.daily.loading import load_readings, utc_days_s
from pipeline.steps.daily.sector_setup import (
    MeterShare,
    quality_rules,
    sector_parts,
    stored_channels,
)

# Enough on each side for the checks to know what is usual.
MARGIN_S = 3 * 86_400


def load_series(
    store: DuckDBPyConnection, project: Project, sector: str, start: datetime, end: datetime
) -> SectorSeries:
    """The series cover `start` to `end`, and some days more on each side."""
    return load_many(store, project, [sector], start, end)[sector]


def load_many(
    store: DuckDBPyConnection,
    project: Project,
    sectors: Sequence[str],
    start: datetime,
    end: datetime,
) -> dict[str, SectorSeries]:
    wanted = {row.channel for name in sectors for row in project.sector_channels.get(name, ())}
    stored = {name: row for name, row in stored_channels(store).items() if name in wanted}
    every = sector_parts(project, stored)
    parts = {
        name: [
            p
            for p in every.get(name, ())
            if p.role != "monitor" and p.span[0] <= end.date() <= p.span[1]
        ]
        for name in sectors
    }
    checked = _checked(store, project, (p for own in parts.values() for p in own), start, end)
    return {
        name: combine(
            [Use(part.role, part.share, checked[part.channel], part.volumes) for part in own]
        )
        for name, own in parts.items()
    }


def load_channel(
    store: DuckDBPyConnection, project: Project, channel: str, start: datetime, end: datetime
) -> Stepwise:
    """One channel of any role, in m3/h or metres of head."""
    every = sector_parts(project, stored_channels(store))
    parts = {
        part.channel: part for own in every.values() for part in own if part.span[0] <= end.date()
    }
    if channel not in parts:
        fault = msg("The store has no channel '{channel}'.", channel=channel)
        raise InputError(fault + did_you_mean(channel, parts))
    return _checked(store, project, [parts[channel]], start, end)[channel].trusted


def _checked(
    store: DuckDBPyConnection,
    project: Project,
    parts: Iterable[MeterShare],
    start: datetime,
    end: datetime,
) -> dict[str, Checked]:
    by_id = {part.channel_id: part for part in parts}
    start_s, end_s = utc_days_s(start.date(), end.date())
    readings = load_readings(store, by_id, start_s - MARGIN_S, end_s + MARGIN_S)
    quality = quality_rules(project.settings.quality)
    return {
        part.channel: check_channel(readings[channel_id], part.rules, quality)
        for channel_id, part in by_id.items()
    }
