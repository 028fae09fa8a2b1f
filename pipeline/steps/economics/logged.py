"""What loggers and field tests tell the economics: all that they read from the store."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import islice
from math import nan
from typing import Any

from duckdb import DuckDBPyConnection

from pipeline.methods.economics.estimate import Estimate
from pipeline.project.billing import BilledMonth
from pipeline.project.folder import Project
from pipeline.project.settings.economics import Balance
from pipeline.resources import sql
from pipeline.steps.context import Scope
from pipeline.steps.n1 import measured_n1
from pipeline.store.tables import arrays_by_sector, fetch_rows

FITS = """
    SELECT * FROM internal.nrr_fits WHERE as_of BETWEEN ? AND ?
    QUALIFY as_of = max(as_of) OVER (PARTITION BY sector)
"""
MONTHS = """
    SELECT
        sector, date_trunc('month', day)::DATE AS month, count(inflow_m3) AS inflow_days,
        avg(inflow_m3) AS inflow_m3_day, avg(leak_m3) FILTER (status = 'ok') AS leak_m3_day,
        24 * avg(floor_m3h) AS floor_m3_day
    FROM internal.daily LEFT JOIN internal.night_floors USING (sector, day)
    WHERE day BETWEEN ? AND ? AND sector IN (SELECT unnest(?::VARCHAR[]))
    GROUP BY ALL
"""
WORKED_NIGHTS = """
    FROM internal.night_floors
    SEMI JOIN (FROM internal.events WHERE kind IN ('survey', 'repair', 'pressure_change')) USING
    (sector)
    WHERE day <= $as_of ORDER BY sector, day
"""
OPEN_BURSTS = """
    SELECT sector, started_on, flow_m3h FROM internal.alarms
    WHERE kind = 'burst' AND raised_on <= $as_of AND coalesce(cleared_on > $as_of, true)
        AND verdict IS DISTINCT FROM 'not_a_leak'
    ORDER BY started_on
"""
# A backfill of some sectors refits only those, so their peers' fits may be a little older.
PEER_FIT_AGE = timedelta(days=62)


@dataclass(frozen=True)
class DayMeans:
    """Means over a sector's days; NaN where there are none."""

    logged_days: int = 0
    usable_days: int = 0
    leak_m3_day: float = nan
    pressure_m: float = nan
    recent_pressure_m: float = nan
    supply_hours: float = nan
    mnf_m3h: float = nan
    mean_inflow_m3h: float = nan
    peak_m3h: float = nan
    night_large_users_m3h: float = nan
    mean_large_users_m3h: float = nan
    night_pressure_m: float = nan
    service_pressure_share: float = nan
    sound_days: int = 0


@dataclass(frozen=True)
class LoggedMonth:
    inflow_days: int = 0
    inflow_m3_day: float = nan
    leak_m3_day: float = nan
    floor_m3_day: float = nan


@dataclass(frozen=True)
class FloorMeans:
    """The last year's means of `night_floors`, in m3/h over the day."""

    floor_m3h: float
    level_m3h: float
    """At today's pressure, and without bursts."""
    weekday_m3h: float
    scatter_m3h: float
    season_m3h: float
    given_share: float
    allowance_m3h: float = 0
    inflow_m3h: float = nan
    ndf_h: float = 24
    is_ndf_assumed: bool = True
    use_source: str = "given"


@dataclass(frozen=True)
class Logged:
    """By sector. With no store, all is empty."""

    days: Mapping[str, DayMeans] = field(default_factory=dict)
    months: Mapping[str, Mapping[date, LoggedMonth]] = field(default_factory=dict)
    fits: Mapping[str, Mapping[str, Mapping[str, Any]]] = field(default_factory=dict)
    """The rows of `nrr_fits`, by method."""
    n1: Mapping[str, Estimate] = field(default_factory=dict)
    open_bursts: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """The latest burst alarm that is open now."""
    floors: Mapping[str, FloorMeans] = field(default_factory=dict)
    weeks: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """The columns of steps/floor_weeks.sql."""
    worked_nights: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """The rows of `night_floors`, for the sectors that have logged works."""
    register_changes: Mapping[str, Sequence[date]] = field(default_factory=dict)

    def days_of(self, sector: str) -> DayMeans:
        return self.days.get(sector) or DayMeans()


def load_logged(project: Project, store: DuckDBPyConnection, scope: Scope) -> Logged:
    fits: dict[str, dict[str, Any]] = defaultdict(dict)
    oldest = scope.as_of if scope.is_latest else scope.as_of - PEER_FIT_AGE
    for row in fetch_rows(store, FITS, [oldest, scope.as_of]):
        fits[row["sector"]][row["method"]] = row
    day = {"as_of": scope.as_of}
    year = day | {"current_days": project.settings.ell.current_days}
    floors = fetch_rows(store, sql("steps/floor_means"), year)
    return Logged(
        days=_load_days(project, store, scope.as_of),
        months=_load_months(project, store, scope.as_of),
        fits=dict(fits),
        n1=measured_n1(store, scope.as_of),
        open_bursts={row["sector"]: row for row in fetch_rows(store, OPEN_BURSTS, day)},
        floors={row.pop("sector"): FloorMeans(**_known(row)) for row in floors},
        weeks=arrays_by_sector(store, sql("steps/floor_weeks"), day),
        worked_nights=arrays_by_sector(store, WORKED_NIGHTS, day),
        register_changes={
            name: [d for d in project.register_changes(name) if d <= scope.as_of]
            for name in project.sectors
        },
    )


def latest_bills(rows: Sequence[BilledMonth], rules: Balance, as_of: date) -> list[BilledMonth]:
    """The last billed months that were over on `as_of`: enough for a balance and a trend."""
    unfinished = (as_of + timedelta(days=1)).replace(day=1)
    billed = (row for row in reversed(rows) if row.month < unfinished and row.billed_m3 is not None)
    return list(islice(billed, max(rules.trend_months, 12)))[::-1]


def _load_days(project: Project, store: DuckDBPyConnection, as_of: date) -> dict[str, DayMeans]:
    settings = project.settings
    spans = {
        "current_days": settings.ell.current_days,
        "recent_days": settings.indicators.recent_days,
        "logger_days": settings.plan.logger_days,
    }
    limits = {"as_of": as_of, "first_day": as_of - timedelta(days=max(spans.values()))}
    rows = fetch_rows(store, sql("steps/economics_days"), spans | limits)
    return {row.pop("sector"): DayMeans(**_known(row)) for row in rows}


def _load_months(
    project: Project, store: DuckDBPyConnection, as_of: date
) -> dict[str, dict[date, LoggedMonth]]:
    """Only the months that a balance or a trend can use."""
    firsts = {}
    for sector, rows in project.billing.items():
        if bills := latest_bills(rows, project.settings.balance, as_of):
            firsts[sector] = bills[0].month
    months: dict[str, dict[date, LoggedMonth]] = defaultdict(dict)
    if firsts:
        for row in fetch_rows(store, MONTHS, [min(firsts.values()), as_of, list(firsts)]):
            sector, month = row.pop("sector"), row.pop("month")
            months[sector][month] = LoggedMonth(**_known(row))
    return dict(months)


def _known(row: Mapping[str, Any]) -> dict[str, Any]:
    """Without NULLs, and rounded: the last bits of a mean depend on the order of the rows."""
    return {
        name: float(f"{value:.12g}") if isinstance(value, float) else value
        for name, value in row.items()
        if value is not None
    }
