"""Household night use, measured by a sample of customers' meters."""

from math import inf
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection

from pipeline.methods.losses.customers import meter_use
from pipeline.project.folder import Project
from pipeline.readers.export import Series

LEAST_METERS, LEAST_NIGHT_HOURS = 10, 7
HOURS = """
    WITH meters AS (
        SELECT channel_id, meter, hour, sum(raw_per_hour * hours) / sum(hours) AS raw_per_hour
        FROM internal.customer_hours WHERE hour IN (SELECT unnest(?::INTEGER[]))
            AND file_id NOT IN (SELECT file_id FROM internal.files WHERE status = 'dismissed')
        GROUP BY ALL HAVING sum(hours) >= ?
    )
    SELECT sector, hour, 1000 * avg(raw_per_hour * gain)
    FROM meters JOIN internal.channels USING (channel_id) JOIN internal.channel_roles USING
    (channel_id)
    WHERE role = 'customers' GROUP BY ALL HAVING count(*) >= ?
"""


def customer_rows(
    file_id: int, channel_id: int, series: Series, kind: str, timezone: str
) -> list[dict[str, Any]]:
    """One meter's mean use in each hour of the clock, before its scale."""
    import polars as pl

    ts_s, raw = series.ts_s[~series.bad], series.raw[~series.bad]
    middles_s, per_hour = meter_use(ts_s, raw, kind)
    hours = pl.from_epoch(pl.Series(middles_s)).dt.convert_time_zone(timezone).dt.hour().to_numpy()
    counts, sums = np.bincount(hours), np.bincount(hours, per_hour)
    key = {"file_id": file_id, "channel_id": channel_id, "meter": series.name}
    return [
        key | {"hour": hour, "hours": counts[hour], "raw_per_hour": sums[hour] / counts[hour]}
        for hour in np.flatnonzero(counts)
    ]


def measured_night_use_lh(project: Project, store: DuckDBPyConnection) -> dict[str | None, float]:
    """A home's use in the quietest hour of the night, by sector. None is a sample for them all.

    It has two figures, so that a night's new readings seldom change it, and every day with it.
    """
    if not any(row.role == "customers" for row in project.channels):
        return {}
    night = project.settings.night
    start, end = (moment.hour for moment in night.window)
    hours = [hour % 24 for hour in range(start, end + 24 * (end <= start))]
    hours = [night.fixed_hour.hour] if night.mnf_method == "fixed_hour" else hours
    lowest: dict[str | None, float] = {}
    for sector, _, use_lh in store.execute(
        HOURS, [hours, LEAST_NIGHT_HOURS, LEAST_METERS]
    ).fetchall():
        lowest[sector] = min(lowest.get(sector, inf), float(f"{use_lh:.2g}"))
    return lowest
