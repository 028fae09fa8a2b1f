"""Raises and clears burst and creep alarms.

Each sector's watch is saved as it stood a few weeks ago. While the nights up to then stay the
same, a run resumes from there; if they change, it goes through all nights again.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date, timedelta
from functools import cache
from typing import Any

from duckdb import DuckDBPyConnection
from pydantic import TypeAdapter

from pipeline.methods.alarms.alarm import Alarm, AlarmRules
from pipeline.methods.alarms.watch import Watch, watch_nights
from pipeline.methods.nights import Nights
from pipeline.resources import sql
from pipeline.steps.alarm_context import Surroundings, label_alarms, load_surroundings
from pipeline.steps.context import Context, Counts, Scope
from pipeline.steps.nights import Window, in_parts, load_nights, logged_works, n1_by_sector
from pipeline.store.fingerprints import changed_sectors, fingerprint, remember
from pipeline.store.tables import fetch_rows, insert, replace_sectors

SECTORS_PER_BATCH = 25
UNSETTLED = timedelta(days=35)
"""Exports often overlap and mend the latest days, so the watch is saved this long before as_of."""
OPEN = """
    SELECT count(*) FROM alarms WHERE cleared_on IS NULL AND verdict IS DISTINCT FROM 'not_a_leak'
"""
DAY_COLUMNS = ("started_on", "raised_on", "cleared_on")
SAVED = (
    "SELECT sector, watch FROM internal.alarm_watches WHERE sector IN (SELECT unnest(?::VARCHAR[]))"
)
DELETE_FROM = """
    DELETE FROM internal.alarms
    USING (SELECT unnest(?::VARCHAR[]) AS id, unnest(?::DATE[]) AS first_day)
    WHERE sector = id AND (cleared_on IS NULL OR cleared_on >= first_day)
"""
PRICE = """
    UPDATE internal.alarms SET lost_money = lost_m3 * per_m3
    FROM (SELECT unnest(?::VARCHAR[]) AS id, unnest(?::DOUBLE[]) AS per_m3)
    WHERE sector = id AND lost_money IS DISTINCT FROM lost_m3 * per_m3
"""
Row = dict[str, Any]


@dataclass(frozen=True)
class Resumption:
    period: Window
    resumes: bool
    save_fingerprint: str
    fingerprint: str


@dataclass(frozen=True)
class AlarmTask:
    nights: Nights
    saved_watch: str | None
    save_on: date
    rules: AlarmRules


@dataclass(frozen=True)
class Watched:
    alarms: list[Row] = field(default_factory=list)
    saved_watch: str | None = None
    error: str | None = None


def raise_alarms(context: Context, scope: Scope) -> Counts:
    """Alarms are their own history, so a backfill's past months have nothing to add."""
    if not scope.is_latest:
        return {}
    store, save_on = context.store, scope.as_of - UNSETTLED
    rules = context.project.settings.alarms.rules()
    around = load_surroundings(context.project, store, scope.as_of)
    plans = _plans(context, scope, save_on, rules, around)
    marks = {name: plans[name].fingerprint if name in plans else "" for name in scope.sectors}
    changed = changed_sectors(store, "alarms", marks)
    due = [plans[name] for name in changed if name in plans]
    _forget(store, changed, plans)
    parts = in_parts(due, SECTORS_PER_BATCH)
    batches = (list(_tasks(store, part, save_on, rules, around)) for part in parts)
    with context.progress("Looking for bursts", len(due)) as advance:
        for part, results in zip(
            parts, context.spread(watch_batch, batches, len(parts)), strict=True
        ):
            for plan, watched in zip(part, results, strict=True):
                if watched.error:
                    name = plan.period.sector
                    context.warnings.append(f"{name}: its alarms are unknown ({watched.error}).")
                    marks[name] = "failed"
            _save(store, part, results, save_on)
            advance(len(part))
    remember(store, "alarms", marks)
    label_alarms(context.project, store, around)
    store.execute(PRICE, [list(plans), [context.project.water_cost_per_m3(name) for name in plans]])
    (count,) = store.execute(OPEN).fetchall()[0]
    return {"open_alarms": count}


def watch_batch(tasks: Sequence[AlarmTask]) -> list[Watched]:
    return [_watch_sector(task) for task in tasks]


def _watch_sector(task: AlarmTask) -> Watched:
    nights, rules = task.nights, task.rules
    settled = max((task.save_on - nights.first_day).days + 1, 0)
    try:
        watch = _watches().validate_json(task.saved_watch) if task.saved_watch else Watch()
        alarms = watch_nights(watch, nights, rules, end=settled)
        saved = _watches().dump_json(watch).decode()
        alarms += watch_nights(watch, nights, rules, start=settled)
    except Exception as error:  # One odd sector must not cost the others their alarms.
        return Watched(error=f"{type(error).__name__}: {error}")
    return Watched([_row(alarm) for alarm in (*alarms, *watch.open_alarms)], saved)


@cache
def _watches() -> TypeAdapter[Watch]:
    return TypeAdapter(Watch)


def _row(alarm: Alarm) -> Row:
    row = asdict(alarm)
    return row | {name: row[name] and date.fromordinal(row[name]) for name in DAY_COLUMNS}


def _plans(
    context: Context, scope: Scope, save_on: date, rules: AlarmRules, around: Surroundings
) -> dict[str, Resumption]:
    """For each sector that has usable nights."""
    project, n1 = context.project, n1_by_sector(context.store)
    limits = {"as_of": scope.as_of, "save_on": save_on}
    rows = {
        row["sector"]: row
        for row in fetch_rows(context.store, sql("steps/alarm_checksums"), limits)
    }

    mark_around = cache(around.mark)

    def mark(name: str, day: date, checksum: int | None) -> str:
        works = logged_works(project, name, day, day)
        changes = [job for job in works if job.kind.endswith("_change")]
        return fingerprint(day, checksum, changes, n1[name], rules, mark_around(day))

    plans = {}
    for name in scope.sectors:
        if row := rows.get(name):
            saved_on, last_day = row["saved_on"], row["last_day"]
            resumes = (
                saved_on is not None
                and saved_on <= save_on
                and row["saved_fingerprint"] == mark(name, saved_on, row["to_saved"])
            )
            first_day = saved_on + timedelta(days=1) if resumes else row["first_day"]
            works = logged_works(project, name, first_day, last_day)
            plans[name] = Resumption(
                Window(name, first_day, last_day, n1[name], works),
                resumes,
                mark(name, save_on, row["to_save"]),
                mark(name, last_day, row["to_last"]),
            )
    return plans


def _forget(store: DuckDBPyConnection, sectors: list[str], plans: Mapping[str, Resumption]) -> None:
    """Delete the alarms that are about to be worked out again."""
    resumed = {name: plan.period.first_day for name, plan in plans.items() if plan.resumes}
    store.execute(DELETE_FROM, [sectors, [resumed.get(name, date.min) for name in sectors]])
    replace_sectors(store, "internal.alarm_watches", {*sectors} - {*resumed}, [])


def _tasks(
    store: DuckDBPyConnection,
    plans: Sequence[Resumption],
    save_on: date,
    rules: AlarmRules,
    around: Surroundings,
) -> Iterator[AlarmTask]:
    periods = [plan.period for plan in plans]
    saved = dict(store.execute(SAVED, [[period.sector for period in periods]]).fetchall())
    for period, nights in zip(periods, load_nights(store, periods), strict=True):
        yield AlarmTask(around.around(nights), saved.get(period.sector), save_on, rules)


def _save(
    store: DuckDBPyConnection,
    plans: Sequence[Resumption],
    results: Sequence[Watched],
    save_on: date,
) -> None:
    alarms, watches = [], []
    for plan, watched in zip(plans, results, strict=True):
        key = {"sector": plan.period.sector}
        alarms += [key | alarm for alarm in watched.alarms]
        if watched.saved_watch:
            saved = {"saved_on": save_on, "fingerprint": plan.save_fingerprint}
            watches.append(key | saved | {"watch": watched.saved_watch})
    insert(store, "internal.alarms", alarms)
    replace_sectors(store, "internal.alarm_watches", [p.period.sector for p in plans], watches)
