"""Raises and clears burst and creep alarms.

Each sector's watch is saved as it stood a few weeks ago. While the nights up to then stay the
same, a run resumes from there. If they change, or the saved watch cannot be read, it goes through
all nights again.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date, timedelta
from functools import cache
from typing import Any

from duckdb import DuckDBPyConnection
from pydantic import TypeAdapter

from pipeline.message import msg
from pipeline.methods.alarms.alarm import Alarm, AlarmRules
from pipeline.methods.alarms.watch import Watch, watch_nights
from pipeline.methods.nights import FINDINGS, Nights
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
SAVED = "SELECT sector, watch FROM internal.alarm_watches"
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
    saved_watch: str | None
    """None unless the watch goes on from where it was saved."""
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
    _forget(store, {name: date.min for name in changed if name not in plans})
    parts = in_parts(due, SECTORS_PER_BATCH)
    batches = (list(_tasks(store, part, save_on, rules, around)) for part in parts)
    with context.progress(msg("Looking for bursts"), len(due)) as advance:
        for part, results in zip(
            parts, context.spread(watch_batch, batches, len(parts)), strict=True
        ):
            for plan, watched in zip(part, results, strict=True):
                if watched.error:
                    name = plan.period.sector
                    context.broke_down(
                        msg(
                            "{sector}: its new nights were not checked for bursts, and its "
                            "alarms stand as they were ({error}).",
                            sector=name,
                            error=watched.error,
                        )
                    )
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
        saved = _as_text(watch)
        alarms += watch_nights(watch, nights, rules, start=settled)
    except Exception as error:  # One odd sector must not cost the others their alarms.
        return Watched(error=f"{type(error).__name__}: {error}")
    return Watched([_row(alarm) for alarm in (*alarms, *watch.open_alarms)], saved)


@cache
def _watches() -> TypeAdapter[Watch]:
    return TypeAdapter(Watch)


def _as_text(watch: Watch) -> str:
    """With NaN as NaN: pydantic's own JSON would make it null."""
    return json.dumps(_watches().dump_python(watch), separators=(",", ":"))


def _is_whole(saved_watch: str) -> bool:
    """Whether it reads back as the very watch that was saved."""
    try:
        again = _as_text(_watches().validate_json(saved_watch))
    except ValueError:
        return False
    return bool(
        json.loads(again, parse_constant=str) == json.loads(saved_watch, parse_constant=str)
    )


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

    saved, mark_around = dict(context.store.execute(SAVED).fetchall()), cache(around.mark)

    def mark(name: str, day: date, checksum: int | None) -> str:
        works = logged_works(project, name, day, day)
        changes = [job for job in works if job.kind.endswith("_change") or job.kind in FINDINGS]
        return fingerprint(day, checksum, changes, n1[name], rules, mark_around(day))

    plans = {}
    for name in scope.sectors:
        if row := rows.get(name):
            saved_on, last_day = row["saved_on"], row["last_day"]
            resumes = (
                saved_on is not None
                and saved_on <= save_on
                and row["saved_fingerprint"] == mark(name, saved_on, row["to_saved"])
                and _is_whole(saved[name])
            )
            first_day = max(saved_on + timedelta(days=1) if resumes else date.min, row["first_day"])
            works = logged_works(project, name, first_day, last_day)
            plans[name] = Resumption(
                Window(name, first_day, last_day, n1[name], works),
                saved[name] if resumes else None,
                mark(name, save_on, row["to_save"]),
                mark(name, last_day, row["to_last"]),
            )
    return plans


def _forget(store: DuckDBPyConnection, first_days: Mapping[str, date]) -> None:
    """Delete these sectors' saved watches, and their alarms that had not cleared before a day."""
    store.execute(DELETE_FROM, [list(first_days), list(first_days.values())])
    replace_sectors(store, "internal.alarm_watches", first_days, [])


def _tasks(
    store: DuckDBPyConnection,
    plans: Sequence[Resumption],
    save_on: date,
    rules: AlarmRules,
    around: Surroundings,
) -> Iterator[AlarmTask]:
    for plan, nights in zip(plans, load_nights(store, [p.period for p in plans]), strict=True):
        yield AlarmTask(around.around(nights), plan.saved_watch, save_on, rules)


def _save(
    store: DuckDBPyConnection,
    plans: Sequence[Resumption],
    results: Sequence[Watched],
    save_on: date,
) -> None:
    """A sector whose watch broke down keeps what it had."""
    alarms, watches, first_days = [], [], {}
    for plan, watched in zip(plans, results, strict=True):
        if watched.error:
            continue
        key = {"sector": plan.period.sector}
        first_days[plan.period.sector] = plan.period.first_day if plan.saved_watch else date.min
        alarms += [key | alarm for alarm in watched.alarms]
        saved = {"saved_on": save_on, "fingerprint": plan.save_fingerprint}
        watches.append(key | saved | {"watch": watched.saved_watch})
    _forget(store, first_days)
    insert(store, "internal.alarms", alarms)
    insert(store, "internal.alarm_watches", watches)
