"""The step itself: find what changed, work it out in batches, and save it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby
from math import isnan

import numpy as np
from duckdb import DuckDBPyConnection

from pipeline.message import msg
from pipeline.methods.night_flow.channel import Flag
from pipeline.methods.night_flow.daily import Columns
from pipeline.methods.night_flow.sector import INFLOWS
from pipeline.resources import sql
from pipeline.steps.batches import batches_of, end_to_end
from pipeline.steps.context import Context, Counts, Scope
from pipeline.steps.daily.computing import Loaded, Result, compute_periods
from pipeline.steps.daily.loading import between, load_readings, utc_days_s
from pipeline.steps.daily.periods import Period, plan_periods
from pipeline.steps.daily.sector_setup import SectorSetup, Stored, make_setups, stored_channels
from pipeline.store.fingerprints import changed_sectors, fingerprint, remember
from pipeline.store.tables import insert, registered

LONGEST_EMPTY_DAYS = 366


def clear(store: DuckDBPyConnection, periods: Sequence[Period], sectors: Collection[str]) -> None:
    """Remove what the periods will replace, and all days of `sectors`."""
    for table in ("daily", "demand_curves") if sectors else ():
        store.execute(
            f"DELETE FROM internal.{table} WHERE sector IN (SELECT unnest(?::VARCHAR[]))",
            [list(sectors)],
        )
    rows = [
        {
            "sector": period.setup.sector,
            "channel_ids": [part.channel_id for part in period.setup.parts if part.is_own],
            "first_day": period.first_day,
            "last_day": period.last_day,
        }
        for period in periods
    ]
    if rows:
        store.execute(
            "CREATE TEMP TABLE periods "
            "(sector VARCHAR, channel_ids INTEGER[], first_day DATE, last_day DATE)"
        )
        insert(store, "periods", rows)
        store.execute(sql("steps/daily/clear"))


def save(store: DuckDBPyConnection, results: Sequence[Result]) -> int:
    """Gives the number of days."""
    checks = end_to_end([columns for result in results for columns in result.checks])
    if len(checks.get("ts_s", ())):
        with registered(store, "checks", checks):
            store.execute(sql("steps/daily/save_checks"), [[flag.name for flag in Flag][1:]])
    results = [result for result in results if result.daily]
    if not results:
        return 0
    sectors = [result.sector for result in results]
    days = _with_sectors([result.daily for result in results], sectors)
    days["mnf_at"] = days["mnf_at"].astype("datetime64[us]")
    with registered(store, "days", days):
        store.execute(sql("steps/daily/save_days"))
    curves = _with_sectors([result.demand_curves for result in results], sectors)
    insert(store, "internal.demand_curves", curves)
    return len(days["day"])


def drop_empty_years(store: DuckDBPyConnection, sectors: Collection[str]) -> None:
    """A stray file from years back must not fill the time between with rows."""
    if sectors:
        store.execute(sql("steps/daily/drop_empty_years"), [list(sectors), LONGEST_EMPTY_DAYS])


def _with_sectors(parts: Sequence[Columns], sectors: Sequence[str]) -> Columns:
    lengths = [len(next(iter(part.values()))) for part in parts]
    return {"sector": np.repeat(np.array(sectors, dtype=object), lengths), **end_to_end(parts)}


LOAD_READINGS = 3_000_000
ITEM_READINGS = 500_000
ITEM_PERIODS = 25
SAVE_ROWS = 40_000


def compute_daily(context: Context, scope: Scope) -> Counts:
    store = context.store
    channels = stored_channels(store)
    setups = make_setups(context.project, store, channels)
    marks = {name: fingerprint(setups.get(name)) for name in (*context.project.sectors, *setups)}
    anew = changed_sectors(store, "daily", marks)
    periods = plan_periods(store, setups, anew, channels)
    clear(store, periods, anew)
    days = _compute_and_save(context, periods)
    drop_empty_years(store, {period.setup.sector for period in periods})
    remember(store, "daily", {name: marks[name] for name in anew})
    store.execute("DELETE FROM internal.changes")
    context.warnings.extend(_doubts(setups, channels))
    return {"days_computed": days}


def _compute_and_save(context: Context, periods: Sequence[Period]) -> int:
    loads = _loads(periods)
    items = (item for load in loads for item in _load(context.store, load))
    count = sum(len(_items(load)) for load in loads)
    days, rows = 0, 0
    waiting: list[Result] = []
    with context.progress(msg("Working out the days"), len(periods)) as advance:
        for results in context.spread(compute_periods, items, count):
            waiting += results
            rows += sum(len(r.daily.get("day", ())) for r in results)
            rows += sum(len(checks["ts_s"]) for r in results for checks in r.checks) // 10
            if rows >= SAVE_ROWS:
                days += save(context.store, waiting)
                waiting, rows = [], 0
            advance(len(results))
    return days + save(context.store, waiting)


def _loads(periods: Sequence[Period]) -> list[list[Period]]:
    """Periods that one query can load: of about the same time, and not too many."""

    def period(period: Period) -> tuple[int, int, int]:
        months = (period.last_day - period.first_day).days // 30
        return period.first_day.year, period.first_day.month // 4, months.bit_length()

    return [
        load
        for _, alike in groupby(sorted(periods, key=period), period)
        for load in batches_of(alike, lambda period: period.readings, LOAD_READINGS, len(periods))
    ]


def _items(periods: Sequence[Period]) -> list[list[Period]]:
    """Periods that go to a worker together."""
    return list(batches_of(periods, lambda period: period.readings, ITEM_READINGS, ITEM_PERIODS))


def _load(store: DuckDBPyConnection, periods: Sequence[Period]) -> Iterator[list[Loaded]]:
    limits_s = utc_days_s(min(p.loaded[0] for p in periods), max(p.loaded[1] for p in periods))
    ids = {part.channel_id for period in periods for part in period.setup.parts}
    readings = load_readings(store, ids, *limits_s)
    for batch in _items(periods):
        yield [
            (p, [between(readings[c.channel_id], *utc_days_s(*p.loaded)) for c in p.setup.parts])
            for p in batch
        ]


def _doubts(setups: Mapping[str, SectorSetup], channels: Mapping[str, Stored]) -> Iterator[str]:
    for sector, setup in setups.items():
        roles = {part.role for part in setup.parts}
        if "outflow" in roles and roles.isdisjoint(INFLOWS):
            yield msg(
                "{sector} has an outflow in channels.csv but no inflow, so it gets no days.",
                sector=sector,
            )
        for part in setup.parts:
            if part.role in INFLOWS and (channels[part.channel]["readings_per_day"] or 1) < 0.5:
                yield msg(
                    "'{channel}' is read less than once a day, which gives no daily "
                    "results. Monthly volumes go in billing.csv, as input_m3.",
                    channel=part.channel,
                )
            if isnan(part.share):
                yield msg(
                    "'{channel}' is split by connections. Give them in sectors.csv "
                    "for all the sectors that share it: until then their inflow is "
                    "unknown.",
                    channel=part.channel,
                )
