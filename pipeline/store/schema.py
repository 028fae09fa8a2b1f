"""The store's format: numbered migrations for its tables, and views that are simply remade."""

import hashlib
import re
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from pipeline import __version__
from pipeline.errors import NightflowError
from pipeline.message import msg
from pipeline.resources import resource, sql
from pipeline.store.connection import identifier, literal


def migrations() -> dict[int, Path]:
    files = sorted(resource("sql/migrations").glob("*.sql"))
    return {int(path.name.partition("_")[0]): path for path in files}


def views() -> dict[str, str]:
    """The analysts' views and their SQL, each after those that it reads."""
    files = sorted(resource("sql/views").glob("*.sql"))
    return {path.stem.partition("_")[2]: path.read_text(encoding="utf-8") for path in files}


def format_version(store: DuckDBPyConnection) -> int:
    """The number of the last migration applied: 0 for an empty file. A newer one is refused."""
    try:
        version, writer = store.execute(
            "SELECT format_version, written_by FROM internal.format"
        ).fetchall()[0]
    except duckdb.CatalogException:
        return 0
    if version > max(migrations()):
        raise NightflowError(
            msg(
                "The store was written by a newer nightflow ({writer}, format "
                "{version}); this one ({this_version}) knows formats up to {last_format}. "
                "Nothing was changed. Upgrade nightflow.",
                writer=writer,
                version=version,
                this_version=__version__,
                last_format=max(migrations()),
            )
        )
    return int(version)


def is_current(store: DuckDBPyConnection) -> bool:
    return format_version(store) == max(migrations()) and _stored_views(store) == _views_sha256()


def bring_up_to_date(store: DuckDBPyConnection) -> None:
    """Apply the missing migrations and remake the views, in one transaction."""
    if is_current(store):
        return
    version = format_version(store)
    store.begin()
    if version == 0:
        store.execute(sql("format"))
    for number, path in migrations().items():
        if number > version:
            store.execute(path.read_text(encoding="utf-8"))
    _remake_views(store)
    store.execute(
        "UPDATE internal.format SET format_version = ?, written_by = ?, views_sha256 = ?",
        [max(migrations()), __version__, _views_sha256()],
    )
    store.commit()


def _views_sha256() -> str:
    return hashlib.sha256("".join(views().values()).encode()).hexdigest()


def _stored_views(store: DuckDBPyConnection) -> str:
    return str(store.execute("SELECT views_sha256 FROM internal.format").fetchall()[0][0])


def _remake_views(store: DuckDBPyConnection) -> None:
    definitions = views()
    tables = store.execute("SELECT table_name FROM duckdb_tables() WHERE schema_name = 'main'")
    for (name,) in tables.fetchall():
        if name.lower() in definitions:
            raise NightflowError(
                msg(
                    "The store has a table of your own named '{name}', which is the name "
                    "of one of nightflow's views. Rename it: ALTER TABLE {table} "
                    "RENAME TO ...",
                    name=name,
                    table=identifier(name),
                )
            )
    for name, definition in definitions.items():
        store.execute(f"DROP VIEW IF EXISTS {identifier(name)}; {definition}")
    _inherit_comments(store, definitions)


def _inherit_comments(store: DuckDBPyConnection, definitions: dict[str, str]) -> None:
    """A view's column with no comment takes that of its namesake in the first source with one."""
    comments: dict[str, dict[str, str | None]] = {}
    for relation, column, comment in store.execute(
        "SELECT if(schema_name = 'main', '', schema_name || '.') || table_name, column_name, "
        "comment FROM duckdb_columns() WHERE database_name = current_database() "
        "AND (schema_name = 'internal' OR list_contains(?, table_name))",
        [list(definitions)],
    ).fetchall():
        comments.setdefault(relation, {})[column] = comment

    statements = []
    for name, definition in definitions.items():
        sources = re.findall(r"\b(?:FROM|JOIN)\s+([\w.]+)", definition)
        for column, own in comments[name].items():
            inherited = filter(None, (comments.get(source, {}).get(column) for source in sources))
            if not own and (comment := next(inherited, None)):
                comments[name][column] = comment
                target = f"{identifier(name)}.{identifier(column)}"
                statements.append(f"COMMENT ON COLUMN {target} IS {literal(comment)}")
    if statements:
        store.execute(";".join(statements))
