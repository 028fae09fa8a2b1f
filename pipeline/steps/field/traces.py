"""A sector's readings for the field tools. No gap is bridged: a made-up value is no evidence."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta

import numpy as np
from duckdb import DuckDBPyConnection

from pipeline.errors import InputError, NightflowError
from pipeline.message import msg
from pipeline.methods.field.trace import Trace, known_trace
from pipeline.methods.field.usual_night import LEAST_NIGHTS, UsualNight, usual_night
from pipeline.methods.night_flow.sector import INFLOWS
from pipeline.methods.night_flow.stepwise import Stepwise, weighted_sum
from pipeline.project.country import working_days
from pipeline.project.folder import Project
from pipeline.steps import sector_series
from pipeline.steps.field.clock import NightClock

Span = tuple[float, float]
"""From and until, in seconds since 1970."""

NOTHING = Trace(np.empty(0), np.empty(0), np.empty(0))
MOSTLY_KNOWN = 0.9
ORDINARY_DAYS = """
    SELECT day FROM internal.daily
    WHERE sector = $sector AND abs(day - $day::DATE) BETWEEN 1 AND $reach
        AND mnf_m3h IS NOT NULL AND status IN ('ok', 'missing_data', 'no_night_use')
    ORDER BY day
"""


@dataclass(frozen=True)
class Traces:
    """Each is empty where the sector has no such readings."""

    inflow: Trace
    gross_inflow: Trace
    less_large_users: Trace
    pressure: Trace


@dataclass(frozen=True)
class NightOfTest:
    flow: Trace
    """Net inflow, less the logged large users."""
    pressure: Trace
    usual: UsualNight | None
    warnings: list[str]


def load_traces(project: Project, store: DuckDBPyConnection, sector: str, span_s: Span) -> Traces:
    series = sector_series.load_series(
        store, _with_quality(project, bridge_minutes=0), sector, *_moments(span_s)
    )
    inflow, users = series.inflow_m3h, series.large_users_m3h
    rest = weighted_sum([(1, inflow), (-1, users)]) if inflow and users else inflow
    every = inflow, series.gross_inflow_m3h, rest, series.pressure_m
    return Traces(*(_trace(each).overlapping(*span_s) for each in every))


def load_channel(project: Project, store: DuckDBPyConnection, channel: str, span_s: Span) -> Trace:
    return _trace(
        sector_series.load_channel(
            store, _with_quality(project, bridge_minutes=0), channel, *_moments(span_s)
        )
    )


def require_inflow(project: Project, sector: str) -> None:
    project.sector(sector)
    if not any(channel.role in INFLOWS for channel in project.sector_channels[sector]):
        raise InputError(
            msg("Sector '{sector}' has no inflow channel in channels.csv.", sector=sector)
        )


def load_night(
    project: Project,
    store: DuckDBPyConnection,
    sector: str,
    clock: NightClock,
    span_s: Span,
    usual_nights: int,
    has_steps: Callable[[Trace, Trace], object] = lambda flow, pressure: False,
) -> NightOfTest:
    """A test's night, with the shape of the ordinary ones: those without `has_steps`."""
    require_inflow(project, sector)
    days = _ordinary_days(store, sector, clock.day, usual_nights, project.settings.country)
    shifts_s = [clock.shift_s(day) for day in days]
    start_s, end_s = span_s
    wide_s = start_s + min([0, *shifts_s]) - 3600, end_s + max([0, *shifts_s]) + 3600
    # With every section shut, a short period of no flow at all is real.
    logged = load_traces(_with_quality(project, cut_minutes=0), store, sector, wide_s)
    flow, warnings = logged.less_large_users, []
    inflow_s = logged.inflow.known_s(*span_s)
    if not inflow_s:
        raise NightflowError(
            msg(
                "Sector '{sector}' has no usable flow readings in the night that ended "
                "on {day}. If their export is new, `nightflow run` takes it in.",
                sector=sector,
                day=clock.day,
            )
        )
    if flow.known_s(*span_s) < MOSTLY_KNOWN * inflow_s:
        flow = logged.inflow
        warnings.append(
            msg("A large user's logger has a gap in this night, so its use is left in.")
        )
    plain_s = [
        shift_s
        for shift_s in shifts_s
        if not has_steps(flow, logged.pressure.overlapping(start_s + shift_s, end_s + shift_s))
    ]
    usual = usual_night(flow, start_s, end_s, plain_s)
    if usual is None and usual_nights:
        warnings.append(
            msg(
                "Fewer than {least_nights} ordinary nights show how use ebbs through the "
                "night, so the result is less sure than its interval says.",
                least_nights=LEAST_NIGHTS,
            )
        )
    return NightOfTest(
        flow.overlapping(*span_s), logged.pressure.overlapping(*span_s), usual, warnings
    )


def _ordinary_days(
    store: DuckDBPyConnection, sector: str, day: date, reach: int, place: str | None
) -> list[date]:
    """Earlier ones if there are enough, so that later readings change nothing; days off apart."""
    found = store.execute(ORDINARY_DAYS, {"sector": sector, "day": day, "reach": reach}).fetchall()
    days, is_worked = [other for (other,) in found], working_days(place)
    for suits in (
        lambda other: other < day,
        lambda other: is_worked(other) == is_worked(day),
    ):
        if len(fewer := list(filter(suits, days))) > LEAST_NIGHTS:
            days = fewer
    return days


def _with_quality(project: Project, **changes: float) -> Project:
    quality = project.settings.quality.model_copy(update=changes)
    return replace(project, settings=project.settings.model_copy(update={"quality": quality}))


def _moments(span_s: Span) -> tuple[datetime, datetime]:
    start, end = (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=at_s) for at_s in span_s)
    return start, end


def _trace(series: Stepwise | None) -> Trace:
    if series is None:
        return NOTHING
    edges_s = series.edges_s.astype(np.float64)
    return known_trace(edges_s[:-1], edges_s[1:], series.values)
