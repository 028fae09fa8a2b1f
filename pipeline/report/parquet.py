"""The analysts' views as Parquet files."""

from collections.abc import Iterable
from pathlib import Path

from duckdb import DuckDBPyConnection

# These hold a row a reading: the store is the place to query them.
LEFT_OUT = ("readings", "superseded")
ORDER = ("rank", "sector", "as_of", "method", "day", "month", "hour", "channel", "file")
# The long views, whose order has no ties to break.
TIMED = {"day", "hour"}


def write_parquet(store: DuckDBPyConnection, views: Iterable[str], folder: Path) -> int:
    """A file a view, sorted by sector and time, so that equal results come in the same order."""
    folder.mkdir(parents=True, exist_ok=True)
    exported = [view for view in views if view not in LEFT_OUT]
    query = "SELECT table_name, list(column_name) FROM duckdb_columns() WHERE schema_name = 'main'"
    columns = dict(store.execute(f"{query} AND NOT internal GROUP BY 1").fetchall())
    for view in exported:
        keys = [f'"{key}"' for key in ORDER if key in columns[view]]
        keys += ["COLUMNS(*)"] if TIMED.isdisjoint(columns[view]) else []
        rows = f"FROM {view} ORDER BY {', '.join(keys)}"
        store.execute(
            f"COPY ({rows}) TO ? (FORMAT parquet, COMPRESSION zstd)",
            [str(folder / f"{view}.parquet")],
        )
    return len(exported)
