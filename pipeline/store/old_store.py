"""Reads what it can of a store that may be damaged."""

import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from pipeline.store.connection import connect, identifier, literal
from pipeline.store.schema import format_version

# DuckDB keeps a table in groups of so many rows, and damage costs a whole group.
GROUP_ROWS = 122_880
DAMAGE = (duckdb.Error, UnicodeError)


@dataclass
class OldStore:
    """A scratch copy, so that the store itself stays as it is."""

    original: Path
    path: Path
    unread: set[tuple[str, str]] = field(default_factory=set)
    """The schema and name of each table that could not be read, or only in part."""
    _connection: DuckDBPyConnection | None = None

    def query(self, sql: str) -> Any:
        """The answer as an Arrow table, or None where damage is in the way."""
        try:
            if self._connection is None:
                self._connection = connect(self.path, read_only=True)
                self._connection.execute("SET arrow_lossless_conversion = true")
            return self._connection.sql(sql).to_arrow_table()
        except DAMAGE:
            self.close()  # Damage can end a connection.
            return None

    def rows(self, sql: str) -> list[dict[str, Any]]:
        answer = self.query(sql)
        return [] if answer is None else list(answer.to_pylist())

    def parts(self, table: str, schema: str = "internal") -> Iterator[Any]:
        """Each group of a table's rows that can be read. An earlier format may lack the table."""
        sizes = self.query(
            "SELECT estimated_size FROM duckdb_tables() "
            f"WHERE schema_name = {literal(schema)} AND table_name = {literal(table)}"
        )
        if sizes is None:
            self.unread.add((schema, table))
        for size in () if sizes is None else sizes[0].to_pylist():
            for start in range(0, size or 1, GROUP_ROWS):
                end = f" AND rowid < {start + GROUP_ROWS}" if start + GROUP_ROWS < size else ""
                where = f" WHERE rowid >= {start}{end}" if start or end else ""
                if (
                    part := self.query(f"FROM {identifier(schema)}.{identifier(table)}{where}")
                ) is None:
                    self.unread.add((schema, table))
                else:
                    yield part

    def lacks(self, tables: Iterable[str]) -> list[str]:
        """Those of these tables of `internal` that could not be read whole."""
        return [table for table in tables if ("internal", table) in self.unread]

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
            self._connection = None


def open_old_store(original: Path, scratch: Path) -> OldStore:
    """With the changes that wait in its .wal, if they can be had. A newer format is refused."""
    path = scratch / f"old-{original.name}"
    wal, own_wal = (each.with_name(f"{each.name}.wal") for each in (original, path))
    shutil.copyfile(original, path)
    if wal.exists():
        shutil.copyfile(wal, own_wal)
    with suppress(*DAMAGE), connect(path, read_only=True) as store:
        format_version(store)
        return OldStore(original, path)
    own_wal.unlink(missing_ok=True)
    return OldStore(original, path)
