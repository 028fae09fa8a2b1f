"""The analysts' views as Parquet files."""

from collections.abc import Iterable
from pathlib import Path

from duckdb import DuckDBPyConnection

# These hold a row a reading: the store is the place to query them.
LEFT_OUT = ("readings", "superseded")
ORDER = ("sector", "as_of", "day", "month", "hour", "channel", "file")


def write_parquet(store: DuckDBPyConnection, views: Iterable[str], folder: Path) -> int:
    """A file a view, sorted by sector and time, so that equal results give equal files."""
    folder.mkdir(parents=True, exist_ok=True)
    exported = [view for view in views if view not in LEFT_OUT]
    for view in exported:
        rows = store.view(view)
        keys = [key for key in ORDER if key in rows.columns]
        if keys:
            rows = rows.order(", ".join(keys))
        rows.write_parquet(str(folder / f"{view}.parquet"), compression="zstd")
    return len(exported)
