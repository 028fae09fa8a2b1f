"""Carries what users made in a store, such as their tables and views, into a new one."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from pipeline.resources import sql
from pipeline.store.connection import identifier, literal
from pipeline.store.old_store import OldStore
from pipeline.store.schema import views
from pipeline.store.tables import fetch_rows

Thing = dict[str, Any]
"""A row of steps/rebuild/own_objects.sql."""


def carry_own_objects(store: DuckDBPyConnection, old: OldStore) -> dict[str, bool]:
    """Gives the name of each that the new store did not have, and whether it came whole."""
    listing = sql("steps/rebuild/own_objects")
    there = {(thing["kind"], _name(thing)) for thing in fetch_rows(store, listing)}
    waiting = [
        thing
        for thing in old.rows(listing)
        if (thing["kind"], _name(thing)) not in there and not _is_ours(thing)
    ]
    found = {_name(thing): False for thing in waiting}
    while made := [thing for thing in waiting if _made(store, thing)]:  # One may need another.
        waiting = [thing for thing in waiting if thing not in made]
        for thing in made:
            found[_name(thing)] = thing["kind"] != "TABLE" or _filled(store, old, thing)
    return found


def _is_ours(thing: Thing) -> bool:
    return thing["kind"] == "VIEW" and _name(thing) in views()


def _name(thing: Thing) -> str:
    return str(thing["name"] if thing["schema"] == "main" else f"{thing['schema']}.{thing['name']}")


def _quoted(thing: Thing) -> str:
    return f"{identifier(thing['schema'])}.{identifier(thing['name'])}"


def _made(store: DuckDBPyConnection, thing: Thing) -> bool:
    try:
        store.execute(f"CREATE SCHEMA IF NOT EXISTS {identifier(thing['schema'])}")
        store.execute(thing["sql"] or f"CREATE {thing['kind']} {_quoted(thing)}{thing['body']}")
    except duckdb.Error:
        return False
    for statement in _comments(thing):
        with suppress(duckdb.Error):
            store.execute(statement)
    return True


def _comments(thing: Thing) -> Iterator[str]:
    if thing["comment"]:
        yield f"COMMENT ON {thing['kind']} {_quoted(thing)} IS {literal(thing['comment'])}"
    for column in thing["columns"] or ():
        target = f"{_quoted(thing)}.{identifier(column['name'])}"
        yield f"COMMENT ON COLUMN {target} IS {literal(column['comment'])}"


def _filled(store: DuckDBPyConnection, old: OldStore, thing: Thing) -> bool:
    table = thing["schema"], thing["name"]
    for part in old.parts(thing["name"], thing["schema"]):
        store.register("carried", part)
        if not _inserted(store, _quoted(thing), part.column_names):
            old.unread.add(table)
        store.unregister("carried")
    return table not in old.unread


def _inserted(store: DuckDBPyConnection, table: str, columns: list[str]) -> bool:
    """A generated column takes no values. Only the refusal of an INSERT shows which those are."""
    given = []
    for column in map(identifier, columns):
        with suppress(duckdb.BinderException):
            store.execute(f"INSERT INTO {table} ({column}) SELECT NULL WHERE false")
            given.append(column)
    try:
        store.execute(f"INSERT INTO {table} BY NAME SELECT {', '.join(given)} FROM carried")
    except duckdb.Error:
        return False
    return True
