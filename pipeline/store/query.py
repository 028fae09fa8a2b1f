"""Runs a user's own SQL, which may read the store and nothing else."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import duckdb
from duckdb import DuckDBPyConnection, StatementType

from pipeline.errors import InputError
from pipeline.message import msg

if TYPE_CHECKING:
    import polars as pl

ROWS_AT_A_TIME = 10_000


def ask(store: DuckDBPyConnection, sql: str) -> tuple[list[str], Iterator[tuple[Any, ...]]]:
    """The columns and rows of one question."""
    _allow_select_only(store, sql)
    with _plain_errors():
        result = store.execute(sql)
    return [name for name, *_ in result.description], _rows(result)


def query_frame(store: DuckDBPyConnection, sql: str, parameters: object) -> "pl.DataFrame":
    _allow_select_only(store, sql)
    with _plain_errors():
        frame: pl.DataFrame = store.sql(sql, params=parameters).pl()
    return frame


def _allow_select_only(store: DuckDBPyConnection, sql: str) -> None:
    """Read-only alone would let COPY write files."""
    store.execute("SET enable_external_access = false; SET lock_configuration = true")
    with _plain_errors():
        kinds = [statement.type for statement in store.extract_statements(sql)]
        if any(kind not in (StatementType.SELECT, StatementType.EXPLAIN) for kind in kinds):
            raise InputError(
                msg("`query` is read-only: it takes a SELECT. For a file, add --format csv > FILE.")
            )
        if len(kinds) != 1:
            raise InputError(msg('Give one SELECT, as in: nightflow query "SELECT * FROM ell"'))


def _rows(result: DuckDBPyConnection) -> Iterator[tuple[Any, ...]]:
    with _plain_errors():
        while rows := result.fetchmany(ROWS_AT_A_TIME):
            yield from rows


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except duckdb.PermissionException:
        raise InputError(msg("`query` reads the store alone, and no other file.")) from None
    except duckdb.Error as error:
        raise InputError(str(error)) from None
