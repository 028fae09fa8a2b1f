"""A sector's logged days at its present pressure, as a pressure plan starts from them."""

from dataclasses import dataclass
from datetime import date, time, timedelta

import numpy as np
from duckdb import DuckDBPyConnection

from pipeline.errors import InputError, NightflowError, did_you_mean
from pipeline.message import msg
from pipeline.methods.field.pressure_plan import (
    Today,
    filled_in,
    latest_regime,
    spread_leakage_m3h,
)
from pipeline.methods.units import DAY_S, Floats
from pipeline.project.folder import Project
from pipeline.steps.field.clock import night_clock
from pipeline.steps.field.traces import load_channel, load_traces
from pipeline.store.tables import fetch_arrays

STEP_S = 900
INTERVALS_A_DAY = DAY_S // STEP_S
DAYS = """
    SELECT day, night_leak_m3h, night_pressure_m FROM internal.daily
    WHERE sector = ? AND status = 'ok' AND night_pressure_m > 0 AND night_leak_m3h IS NOT NULL
    QUALIFY max(day) OVER () - day < ?
    ORDER BY day
"""


class NoPlanError(NightflowError):
    """A sector for which no plan can be made."""

    def __init__(self, status: str, reason: str) -> None:
        super().__init__(reason)
        self.status = status


@dataclass(frozen=True)
class Basis:
    today: Today
    days: list[date]
    after_change: bool
    """Whether earlier days were left out, as they were at another pressure."""
    assumed_below_m: float | None
    """How far below the average the critical point is taken to be; None where it is logged."""
    warnings: list[str]


def load_today(
    project: Project, store: DuckDBPyConnection, name: str, n1: float, below_m: float, span: int
) -> Basis:
    """The usable ones of the last `span` days. `below_m` stands in for a critical logger."""
    sector, rules = project.sector(name), project.settings.pressure_plan
    if not any(each.role == "pressure" for each in project.sector_channels[name]):
        raise NoPlanError("no_pressure_logger", msg("It has no pressure channel in channels.csv."))
    nights = fetch_arrays(store, DAYS, [name, span])
    first = latest_regime(nights["night_pressure_m"], rules.regime_shift)
    days: list[date] = nights["day"][first:].astype("datetime64[D]").tolist()
    if not days:
        raise NoPlanError("no_usable_days", msg("It has no usable day with logged pressure."))

    # Each day counts from twelve hours before its noon, so that hours are those of the clock.
    clock = night_clock(project.settings, days[0])
    midnights_s = np.array([clock.at_s(day, time(12)) for day in days]) - DAY_S / 2
    start_s = np.add.outer(midnights_s, np.arange(0, DAY_S, STEP_S)).ravel()
    period_s = start_s[0], clock.at_s(days[-1] + timedelta(days=1))
    logged = load_traces(project, store, name, period_s)
    flow_m3h = logged.inflow.means(start_s, start_s + STEP_S)
    pressure_m = logged.pressure.means(start_s, start_s + STEP_S)
    known = ~np.isnan(flow_m3h) & (pressure_m > 0)
    hour = np.tile(np.arange(0, DAY_S, STEP_S) // 3600, len(days))[known]
    if len(np.unique(hour)) < 24:
        raise NoPlanError("no_usable_days", msg("It has no whole day of both flow and pressure."))
    start_s, flow_m3h, pressure_m = start_s[known], flow_m3h[known], pressure_m[known]
    night_leak_m3h, night_pressure_m = (
        np.repeat(nights[column][first:], INTERVALS_A_DAY)[known]
        for column in ("night_leak_m3h", "night_pressure_m")
    )
    leak_m3h = spread_leakage_m3h(night_leak_m3h, night_pressure_m, pressure_m, n1)
    if leak_m3h.mean() <= 0:
        raise NoPlanError("no_leakage", msg("Night use takes up all its night flow."))

    warnings: list[str] = []

    def gauge_m(column: str, channel: str | None) -> Floats | None:
        if channel is None:
            return None
        _check_gauge(project, sector.where + ", " + column, channel)
        logged_m = load_channel(project, store, channel, period_s).means(start_s, start_s + STEP_S)
        if np.count_nonzero(~np.isnan(logged_m)) >= INTERVALS_A_DAY:
            return filled_in(logged_m, pressure_m, flow_m3h)
        warnings.append(
            msg(
                "'{channel}' has under a day of readings since {day}, and is not used.",
                channel=channel,
                day=days[0],
            )
        )
        return None

    critical_m = gauge_m("critical_point", sector.critical_point)
    today = Today(
        hour=hour,
        flow_m3h=flow_m3h,
        leak_m3h=leak_m3h,
        pressure_m=pressure_m,
        critical_m=pressure_m - below_m if critical_m is None else critical_m,
        inlet_m=gauge_m("inlet_point", sector.inlet_point),
        n1=n1,
    )
    return Basis(today, days, first > 0, below_m if critical_m is None else None, warnings)


def _check_gauge(project: Project, where: str, name: str) -> None:
    units = {channel.channel: channel.stored_unit for channel in project.channels}
    if name not in units:
        unknown = msg(
            "{where}: there is no channel '{channel}' in channels.csv.", where=where, channel=name
        )
        raise InputError(unknown + did_you_mean(name, units))
    if units[name] != "m":
        raise InputError(
            msg(
                "{where}: the unit of '{channel}' in channels.csv is not one of pressure.",
                where=where,
                channel=name,
            )
        )
