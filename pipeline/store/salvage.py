"""What the folder cannot give a new store: the field tests and the history of an old one."""

import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from pipeline.errors import first_few
from pipeline.store.connection import connect

TABLES = ("runs", "n1_tests", "step_tests", "nrr_history", "ell_history", "plan_history")


def salvage(
    store: DuckDBPyConnection, olds: list[Path], scratch: Path, inbox: Path
) -> Iterator[str]:
    """Fill each table from the first old store that can give it. Yields what could not be kept."""
    # Copies, so that a damaged .wal beside the store does not stand in the way.
    copies = [Path(shutil.copyfile(old, scratch / f"old{n}.duckdb")) for n, old in enumerate(olds)]
    lost = []
    for table in TABLES:
        if (rows := _read(copies, f"FROM internal.{table}")) is None:
            lost.append(table)
        else:
            store.register("salvaged", rows)
            store.execute(f"INSERT INTO internal.{table} BY NAME FROM salvaged")
            store.unregister("salvaged")
    if lost and olds:
        yield f"These could not be read from the old store, and start anew: {', '.join(lost)}."
    files = _read(
        copies, "SELECT DISTINCT file FROM internal.files WHERE status = 'read' ORDER BY 1"
    )
    names = [] if files is None else files["file"].to_pylist()
    if gone := [name for name in names if not (inbox / name).exists()]:
        yield (
            f"The old store had readings from files that are no longer in the inbox: "
            f"{first_few(gone, 5)}. Put them back and run again to have their readings."
        )


def _read(stores: list[Path], query: str) -> Any:
    for path in stores:  # A connection each time, since damage can end one.
        with suppress(duckdb.Error, UnicodeError), connect(path, read_only=True) as old:
            return old.execute(query).to_arrow_table()
    return None
