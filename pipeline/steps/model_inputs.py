"""What a project knows for a sector's hydraulic model: its leakage, its alarm and its gauges."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from pathlib import Path
from statistics import fmean, median

from duckdb import DuckDBPyConnection

from pipeline.errors import InputError, NightflowError
from pipeline.message import joined, msg
from pipeline.methods.leak_search.location import Observations, Reading
from pipeline.project.channels import Channel
from pipeline.project.folder import Project
from pipeline.resources import sql
from pipeline.store.tables import fetch_rows

NIGHTS = 7
LOOK_BACK = timedelta(days=28)

Nights = Mapping[date, Mapping[str, float]]
"""The pressure in m of each channel, night by night."""


@dataclass(frozen=True)
class MeasuredLeakage:
    """Medians over the sector's latest usable days."""

    days: Sequence[date]
    night_m3h: float
    mean_m3h: float


def model_path(project: Project, sector: str) -> Path:
    name = project.sector(sector).model
    if not name:
        raise InputError(
            msg(
                "Sector '{sector}' has no model. Name its EPANET file in sectors.csv, under model.",
                sector=sector,
            )
        )
    return project.folder / name.replace("\\", "/")


def alarm_observations(
    project: Project, store: DuckDBPyConnection, sector: str, at: time
) -> Observations:
    """The size of the sector's open alarm, and its gauges on the nights before and after."""
    gauges = _gauges(project, sector)
    if not gauges:
        raise InputError(
            msg(
                "No pressure channel of sector '{sector}' has a node. In channels.csv, "
                "give each gauge's node in the model, under node.",
                sector=sector,
            )
        )
    alarms = fetch_rows(
        store,
        "SELECT kind, started_on, flow_m3h FROM alarms WHERE sector = ? AND cleared_on IS NULL "
        "ORDER BY kind = 'burst' DESC, started_on DESC",
        [sector],
    )
    if not alarms:
        raise NightflowError(
            msg(
                "Sector '{sector}' has no open alarm, so there is no new leak to locate. "
                "For nights of your own choice, use `nightflow locate MODEL.inp "
                "PRESSURES.csv`.",
                sector=sector,
            )
        )
    kind, started_on, leak_m3h = alarms[0].values()
    nights = _nights(store, sector, gauges, at, started_on - LOOK_BACK)
    later = [day for day in nights if day >= started_on]
    after_days, after = _means(nights, later[:NIGHTS] if kind == "burst" else later[-NIGHTS:])
    if not after:
        raise NightflowError(
            msg(
                "No gauge of sector '{sector}' has a good reading near {at:%H:%M} on a "
                "usable day since the alarm began, on {started_on}. Add the loggers' "
                "exports and run again.",
                sector=sector,
                at=at,
                started_on=started_on,
            )
        )
    earlier = [day for day in nights if day < started_on]
    (step,) = fetch_rows(
        store, sql("steps/steady_since"), {"sector": sector, "started_on": started_on}
    )
    steady = [day for day in earlier if day >= (step["day"] or date.min)]
    before_days, before = _means(nights, (steady or earlier)[-NIGHTS:])

    notes = [_alarm_note(kind, started_on, leak_m3h, before_days, after_days)]
    silent = ", ".join(f"'{gauge.channel}'" for gauge in gauges if gauge.channel not in after)
    left_out = msg("Left out for want of readings since the alarm: {channels}.", channels=silent)
    warnings = [left_out] if silent else []
    if kind == "creep":
        # Its flow counts from the last repair, which may be long before the baseline.
        leak_m3h = None
        warnings.append(msg("Creep is often many small leaks, which no single pipe explains."))
    return Observations(_readings(gauges, after, before), at, leak_m3h, notes, warnings)


def measured_leakage(store: DuckDBPyConnection, sector: str) -> MeasuredLeakage:
    rows = fetch_rows(
        store,
        "SELECT day, night_leak_m3h, leak_m3 / day_h AS mean_m3h FROM daily WHERE sector = ? "
        "AND status = 'ok' AND night_leak_m3h IS NOT NULL ORDER BY day DESC LIMIT ?",
        [sector, NIGHTS],
    )
    if not rows:
        raise NightflowError(
            msg(
                "Sector '{sector}' has no usable day, so its leakage is not known. Give "
                "--leak-m3h.",
                sector=sector,
            )
        )
    night_m3h, mean_m3h = (median(r[name] for r in rows) for name in ("night_leak_m3h", "mean_m3h"))
    if min(night_m3h, mean_m3h) <= 0:
        raise NightflowError(
            msg(
                "Sector '{sector}' has a night leakage of {night_m3h:.2f} m³/h: there is "
                "nothing to place. Check its night use, or give --leak-m3h.",
                sector=sector,
                night_m3h=night_m3h,
            )
        )
    return MeasuredLeakage(sorted(row["day"] for row in rows), night_m3h, mean_m3h)


def night_pressures(
    project: Project, store: DuckDBPyConnection, sector: str, days: Sequence[date], at: time
) -> list[Reading]:
    """The sector's gauges at a time of night, averaged over these days."""
    gauges = _gauges(project, sector)
    nights = _nights(store, sector, gauges, at, days[0]) if gauges else {}
    _, means = _means(nights, [day for day in days if day in nights])
    return _readings(gauges, means, {})


def step_test_weights(store: DuckDBPyConnection, sector: str) -> dict[str, float]:
    """Each section's l/s/km/bar in the latest step test, or its l/s/km if one has no pressure."""
    rows = fetch_rows(
        store,
        "SELECT section, index_ls_km_bar, flow_ls_km FROM internal.step_tests WHERE sector = ? "
        "AND status IN ('ok', 'lost_in_noise') QUALIFY day = max(day) OVER () ORDER BY section",
        [sector],
    )
    has_index = all(row["index_ls_km_bar"] is not None for row in rows)
    column = "index_ls_km_bar" if has_index else "flow_ls_km"
    return {row["section"]: max(row[column], 0) for row in rows}


def span(days: Sequence[date]) -> str:
    """Such as `7, from 2024-03-01 to 2024-03-08`."""
    if len(days) == 1:
        return str(days[0])
    return msg(
        "{count}, from {first_day} to {last_day}",
        count=len(days),
        first_day=days[0],
        last_day=days[-1],
    )


def _alarm_note(
    kind: str, day: date, leak_m3h: float, before: Sequence[date], after: Sequence[date]
) -> str:
    facts = {"leak_m3h": leak_m3h, "day": day}
    alarm = {
        "burst": msg("Open burst alarm of {leak_m3h:.1f} m³/h since {day}.", **facts),
        "creep": msg("Open creep alarm of {leak_m3h:.1f} m³/h since {day}.", **facts),
        "boundary": msg("Open boundary alarm of {leak_m3h:.1f} m³/h since {day}.", **facts),
    }[kind]
    earlier = (
        msg("Nights before: {nights}.", nights=span(before))
        if before
        else msg("Nights before: none.")
    )
    return joined([alarm, earlier, msg("Nights after: {nights}.", nights=span(after))])


def _gauges(project: Project, sector: str) -> list[Channel]:
    """Pressure channels with a node, and monitors, which do not count in the mean pressure."""
    return [c for c in project.sector_channels[sector] if c.node and c.stored_unit == "m"]


def _nights(
    store: DuckDBPyConnection, sector: str, gauges: Sequence[Channel], at: time, first_day: date
) -> Nights:
    parameters = {
        "sector": sector,
        "channels": [gauge.channel for gauge in gauges],
        "minute": at.hour * 60 + at.minute,
        "first_day": first_day,
    }
    nights: dict[date, dict[str, float]] = defaultdict(dict)
    for row in fetch_rows(store, sql("steps/gauge_nights"), parameters):
        nights[row["day"]][row["channel"]] = row["pressure_m"]
    return dict(nights)


def _means(nights: Nights, days: Sequence[date]) -> tuple[list[date], dict[str, float]]:
    """The days used, and each channel's mean over them.

    All gauges must share their nights, or a change of demand would pass for a difference between
    them. Of the sets of gauges that some night has, the one with most readings is taken, a gauge
    counting for more than a night.
    """

    def days_with(channels: Sequence[str]) -> list[date]:
        return [day for day in days if nights[day].keys() >= set(channels)]

    choices = [list(nights[day]) for day in days]
    channels = max(choices, key=lambda c: len(c) ** 2 * len(days_with(c)), default=[])
    used = days_with(channels)
    return used, {channel: fmean(nights[day][channel] for day in used) for channel in channels}


def _readings(
    gauges: Sequence[Channel], now: Mapping[str, float], before: Mapping[str, float]
) -> list[Reading]:
    return [
        Reading(gauge.node, now[gauge.channel], before.get(gauge.channel), where=gauge.where)
        for gauge in gauges
        if gauge.node and gauge.channel in now
    ]
