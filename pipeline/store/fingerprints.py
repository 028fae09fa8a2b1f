"""Remembers what a step last worked from, so that it can skip an unchanged sector."""

import hashlib
from collections.abc import Mapping

from duckdb import DuckDBPyConnection

from pipeline import __version__
from pipeline.store.tables import insert


def fingerprint(*inputs: object) -> str:
    """A hash of values with a full `repr`, and of the version: a new one recomputes everything."""
    return hashlib.blake2b(repr((__version__, inputs)).encode(), digest_size=12).hexdigest()


def changed_sectors(store: DuckDBPyConnection, step: str, now: Mapping[str, str]) -> list[str]:
    """The sectors in `now` whose fingerprint is not the remembered one."""
    query = "SELECT sector, fingerprint FROM internal.fingerprints WHERE step = ?"
    before = dict(store.execute(query, [step]).fetchall())
    return [sector for sector, mark in now.items() if before.get(sector) != mark]


def remember(store: DuckDBPyConnection, step: str, now: Mapping[str, str]) -> None:
    store.execute(
        "DELETE FROM internal.fingerprints "
        "WHERE step = ? AND sector IN (SELECT unnest(?::VARCHAR[]))",
        [step, list(now)],
    )
    columns = {"step": [step] * len(now), "sector": list(now), "fingerprint": list(now.values())}
    insert(store, "internal.fingerprints", columns)
