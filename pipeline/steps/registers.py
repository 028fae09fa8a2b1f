"""Copies the settings and registers that the views need into the store."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from duckdb import DuckDBPyConnection

from pipeline.project.folder import Project
from pipeline.project.sectors import Sector
from pipeline.steps.context import Context, Counts, Scope
from pipeline.store.connection import identifier
from pipeline.store.tables import fetch_rows, replace_all

# Field measurements cannot be worked out again, so they outlast a sector's removal.
KEPT_TABLES = ("step_tests", "n1_tests", "excluded_days")
SAME_SIZE_SHARE = 0.1


def store_registers(context: Context, scope: Scope) -> Counts:
    project, store = context.project, context.store
    settings = project.settings
    utility = {
        "name": settings.name,
        "timezone": settings.timezone,
        "currency": settings.currency,
        "simulated": settings.simulated,
        "silent_days": settings.quality.silent_days,
    }
    sectors = [
        {
            "position": position,
            **sector.model_dump(
                include={"sector", "connections", "mains_km", "population", "pressure_m", "zone"}
            ),
            "size_since": _size_since(project.rows_of(sector.sector), sector),
        }
        for position, sector in enumerate(project.sectors.values(), start=1)
    ]
    events = [
        {
            "first_day": event.first_day,
            "last_day": event.last_day,
            **event.model_dump(include={"sector", "kind", "asset", "flow_m3h", "note"}),
        }
        for rows in project.events.values()
        for event in rows
    ]
    _forget_removed_sectors(store, project)
    replace_all(store, "internal.utility", [utility])
    replace_all(store, "internal.sectors", sectors)
    replace_all(store, "internal.events", events)
    rows = [
        row.model_dump(
            include={"sector", "zone", "connections", "mains_km", "valid_from", "valid_to"}
        )
        for name in project.sectors
        for row in project.rows_of(name)
    ]
    replace_all(store, "internal.sector_rows", rows)
    _store_channels(store, project)
    context.tell(project.unread_logbook)
    return {"sectors": len(sectors)}


def _size_since(rows: Sequence[Sector], now: Sector) -> date | None:
    """The day since which it has had about as many connections as today."""
    for later, earlier in pairwise(reversed(rows[: rows.index(now) + 1])):
        if abs((earlier.connections or 1) / (now.connections or 1) - 1) > SAME_SIZE_SHARE:
            return later.valid_from
    return None


def channel_ids(store: DuckDBPyConnection) -> dict[str, int]:
    return dict(store.execute("SELECT channel, channel_id FROM internal.channels").fetchall())


def _store_channels(store: DuckDBPyConnection, project: Project) -> None:
    """A channel keeps its number, and its readings, even while channels.csv does not list it."""
    stored = fetch_rows(store, "FROM internal.channels ORDER BY channel_id")
    rows = {row["channel"]: row | {"listed": False} for row in stored}
    for channel in project.channels:
        rows.setdefault(channel.channel, {"channel_id": len(rows) + 1, "channel": channel.channel})
    for channel in sorted(project.channels, key=lambda row: row.span):
        rows[channel.channel].update(
            listed=True,
            kind=channel.kind,
            unit=channel.stored_unit,
            gain=channel.scale * channel.factor,
            shift=channel.offset * channel.factor,
        )
    roles = [
        {
            "channel_id": rows[use.channel]["channel_id"],
            "sector": use.sector,
            "role": use.role,
            "valid_to": use.valid_to,
        }
        for use in {
            (row.channel, row.sector): row
            for row in sorted(project.channels, key=lambda row: row.span)
        }.values()
    ]
    earlier = [
        {
            "channel_id": rows[use.channel]["channel_id"],
            "valid_from": use.valid_from,
            "valid_to": use.valid_to,
            "gain": use.scale * use.factor,
            "shift": use.offset * use.factor,
        }
        for use in {
            (row.channel, row.span): row for row in project.channels if row.valid_to
        }.values()
    ]
    replace_all(store, "internal.channel_scales", earlier)
    replace_all(store, "internal.channels", rows.values())
    replace_all(store, "internal.channel_roles", roles)


def _forget_removed_sectors(store: DuckDBPyConnection, project: Project) -> None:
    stored = store.execute("SELECT sector FROM internal.sectors").fetchall()
    removed = [sector for (sector,) in stored if sector not in project.sectors]
    if not removed:
        return
    tables = store.execute(
        "SELECT table_name FROM duckdb_columns() "
        "WHERE schema_name = 'internal' AND column_name = 'sector'"
    ).fetchall()
    for (table,) in tables:
        if table not in KEPT_TABLES:
            store.execute(
                f"DELETE FROM internal.{identifier(table)} "
                "WHERE sector IN (SELECT unnest(?::VARCHAR[]))",
                [removed],
            )
