"""Opens DuckDB the one way that nightflow uses it."""

from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

FILE_NAME = "nightflow.duckdb"

CONFIG: dict[str, str | bool] = {
    # The oldest layout that DuckDB still writes, so that analysts' 1.1 clients open the file.
    "storage_compatibility_version": "v1.0.0",
    "autoinstall_known_extensions": False,
}


def connect(
    path: Path | None, timezone: str = "UTC", read_only: bool = False
) -> DuckDBPyConnection:
    """A connection to a file, or to memory for None, that shows instants on `timezone`."""
    store = duckdb.connect(str(path or ":memory:"), read_only=read_only, config={**CONFIG})
    store.execute("SET enable_progress_bar = false")
    store.execute(f"SET TimeZone = {literal(timezone)}")
    return store


def literal(text: str) -> str:
    """Text as an SQL string, for the few statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
