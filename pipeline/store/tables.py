"""Rows and arrays into and out of the store, in bulk.

Nothing here imports pandas, as pyarrow would: that takes longer than a small run.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, fields
from datetime import date
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from duckdb import DuckDBPyConnection, TransactionException

from pipeline.message import Message, from_json, to_json
from pipeline.store.connection import identifier

if TYPE_CHECKING:
    from numpy.typing import NDArray

Columns = Mapping[str, Any]
"""Lists or numpy arrays of one length, by column name."""
Rows = Iterable[Any]
"""Mappings or dataclasses with the same names."""
Parameters = Sequence[Any] | Mapping[str, Any]

# Up to here, binding values one by one is quicker than importing polars.
MOST_BOUND_CELLS = 10_000
_WORDED = re.compile(r"(\w+_)?(reason|error|warning)")
"""Columns of these names hold messages, which `insert` and `fetch_rows` keep whole."""


def insert(store: DuckDBPyConnection, table: str, data: Columns | Rows) -> int:
    """Append to a table by column name, and give the number of rows. NaN is stored as NULL."""
    columns = data if isinstance(data, Mapping) else _to_columns(list(data))
    count = len(next(iter(columns.values()), ()))
    if count == 0:
        return 0
    for name in filter(_WORDED.fullmatch, columns):
        keep_messages(store, columns[name])
    if count * len(columns) > MOST_BOUND_CELLS:
        with registered(store, "new_rows", columns):
            store.execute(f"INSERT INTO {table} BY NAME FROM new_rows")
        return count
    described = store.execute(f"FROM {table} LIMIT 0").description
    types = {name: kind for name, kind, *_ in described}
    selection = ", ".join(f"unnest(?::{types[name]}[]) AS {identifier(name)}" for name in columns)
    values = [_plain_values(column) for column in columns.values()]
    store.execute(f"INSERT INTO {table} BY NAME SELECT {selection}", values)
    return count


@contextmanager
def registered(store: DuckDBPyConnection, name: str, columns: Columns) -> Iterator[None]:
    """Lets SQL read the columns as the view `name`, with NaN as NULL."""
    import polars as pl

    series = []
    for key, column in columns.items():
        is_native = hasattr(column, "dtype") and column.dtype.kind not in "OU"
        values = column if is_native else _plain_values(column)
        made = pl.Series(key, values, strict=False, nan_to_null=True)
        # DuckDB refuses Arrow's type for nothing but nulls. Null text casts to any type.
        typed = {pl.Null(): pl.String(), pl.List(pl.Null): pl.List(pl.String)}.get(made.dtype)
        series.append(made if typed is None else made.cast(typed))
    loan = _Loan(pl.DataFrame(series))
    store.register(name, loan)
    try:
        yield
    finally:
        loan.frame = None
        with suppress(TransactionException):  # It would hide the error that ended the transaction.
            store.unregister(name)


@dataclass
class _Loan:
    """A frame to take back after use: DuckDB would keep it until the transaction ends."""

    frame: Any

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self.frame.__arrow_c_stream__(requested_schema)


def replace_sectors(
    store: DuckDBPyConnection,
    table: str,
    sectors: Iterable[str],
    data: Columns | Rows,
    as_of: date | None = None,
) -> int:
    """Replace the rows of some sectors: all of them, or only those of one `as_of`."""
    query = f"DELETE FROM {table} WHERE sector IN (SELECT unnest(?::VARCHAR[]))"
    if as_of is None:
        store.execute(query, [list(sectors)])
    else:
        store.execute(f"{query} AND as_of = ?", [list(sectors), as_of])
    return insert(store, table, data)


def replace_all(store: DuckDBPyConnection, table: str, data: Columns | Rows) -> int:
    store.execute(f"DELETE FROM {table}")
    return insert(store, table, data)


def fetch_rows(
    store: DuckDBPyConnection, query: str, parameters: Parameters = ()
) -> list[dict[str, Any]]:
    result = store.execute(query, parameters)
    names = [name for name, *_ in result.description]
    rows = [dict(zip(names, row, strict=True)) for row in result.fetchall()]
    for name in filter(_WORDED.fullmatch, names):
        for row, text in zip(rows, as_messages(store, [row[name] for row in rows]), strict=True):
            row[name] = text
    return rows


def keep_messages(store: DuckDBPyConnection, texts: Iterable[object]) -> None:
    """Saves the templates of texts that are being stored, for `as_messages`."""
    kept = {text: text for text in texts if isinstance(text, Message)}
    insert(
        store, "internal.messages", {"text": list(kept), "message": [*map(to_json, kept.values())]}
    )


def as_messages(store: DuckDBPyConnection, texts: Sequence[Any]) -> list[Any]:
    """Stored texts as the messages that they were. Those of an older store stay English."""
    if not (wanted := {text for text in texts if isinstance(text, str)}):
        return list(texts)
    found = store.execute(
        "SELECT text, arg_max(message, rowid) FROM internal.messages "
        "WHERE text IN (SELECT unnest(?::VARCHAR[])) GROUP BY text",
        [list(wanted)],
    )
    messages = {text: from_json(message, text) for text, message in found.fetchall()}
    return [messages.get(text, text) for text in texts]


def fetch_arrays(
    store: DuckDBPyConnection, query: str, parameters: Parameters = ()
) -> dict[str, "NDArray[Any]"]:
    """Each column as an array. NULL becomes NaN, NaT or None."""
    import numpy as np

    arrays = {}
    for name, column in store.execute(query, parameters).fetchnumpy().items():
        values = np.asarray(column)
        if np.ma.is_masked(column):
            kind = values.dtype.kind
            null: Any = np.nan if kind in "fiu" else np.datetime64("NaT") if kind == "M" else None
            values = np.where(np.ma.getmaskarray(column), null, values)
        arrays[name] = values
    return arrays


def arrays_by_sector(
    store: DuckDBPyConnection, query: str, parameters: Parameters = ()
) -> dict[str, dict[str, "NDArray[Any]"]]:
    """As `fetch_arrays`, split by the column `sector`, by which the query must be ordered."""
    arrays = fetch_arrays(store, query, parameters)
    sectors = arrays.pop("sector")
    if len(sectors) == 0:
        return {}
    edges = [0, *((sectors[1:] != sectors[:-1]).nonzero()[0] + 1), len(sectors)]
    return {
        sectors[start]: {name: values[start:end] for name, values in arrays.items()}
        for start, end in pairwise(edges)
    }


def _to_columns(rows: Sequence[Any]) -> dict[str, list[Any]]:
    if not rows:
        return {}
    if isinstance(rows[0], Mapping):
        names = dict.fromkeys(name for row in rows for name in row)
        return {name: [row.get(name) for row in rows] for name in names}
    return {field.name: [getattr(row, field.name) for row in rows] for field in fields(rows[0])}


def _plain_values(column: Any) -> list[Any]:
    """Python's own types, with None for NaN."""
    values = column.tolist() if hasattr(column, "tolist") else column
    if set(map(type, values)) <= {str, Message, type(None)}:
        return list(values)
    plain = (value.item() if hasattr(value, "item") else value for value in values)
    return [None if value != value else value for value in plain]
