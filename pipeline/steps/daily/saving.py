"""Replaces the stored days, demand curves and flags of the pieces that were worked out."""

from collections.abc import Collection, Sequence

import numpy as np
from duckdb import DuckDBPyConnection

from pipeline.methods.night_flow.channel import Flag
from pipeline.methods.night_flow.daily import Columns
from pipeline.resources import sql
from pipeline.steps.daily.computing import Result
from pipeline.steps.daily.periods import Piece
from pipeline.store.tables import insert, registered

LONGEST_EMPTY_DAYS = 366


def clear(store: DuckDBPyConnection, pieces: Sequence[Piece], sectors: Collection[str]) -> None:
    """Remove what the pieces will replace, and all days of `sectors`."""
    for table in ("daily", "demand_curves") if sectors else ():
        store.execute(
            f"DELETE FROM internal.{table} WHERE sector IN (SELECT unnest(?::VARCHAR[]))",
            [list(sectors)],
        )
    rows = [
        {
            "sector": piece.recipe.sector,
            "channel_ids": [part.channel_id for part in piece.recipe.parts if part.is_own],
            "first_day": piece.first_day,
            "last_day": piece.last_day,
        }
        for piece in pieces
    ]
    if rows:
        store.execute(
            "CREATE TEMP TABLE pieces "
            "(sector VARCHAR, channel_ids INTEGER[], first_day DATE, last_day DATE)"
        )
        insert(store, "pieces", rows)
        store.execute(sql("steps/daily/clear"))


def save(store: DuckDBPyConnection, results: Sequence[Result]) -> int:
    """Gives the number of days."""
    checks = _joined([columns for result in results for columns in result.checks])
    if len(checks.get("ts_s", ())):
        with registered(store, "checks", checks):
            store.execute(sql("steps/daily/save_checks"), [[flag.name for flag in Flag][1:]])
    results = [result for result in results if result.daily]
    if not results:
        return 0
    sectors = [result.sector for result in results]
    days = _with_sectors([result.daily for result in results], sectors)
    days["mnf_at"] = days["mnf_at"].astype("datetime64[us]")
    with registered(store, "days", days):
        store.execute(sql("steps/daily/save_days"))
    curves = _with_sectors([result.demand_curves for result in results], sectors)
    insert(store, "internal.demand_curves", curves)
    return len(days["day"])


def drop_empty_years(store: DuckDBPyConnection, sectors: Collection[str]) -> None:
    """A stray file from years back must not fill the time between with rows."""
    if sectors:
        store.execute(sql("steps/daily/drop_empty_years"), [list(sectors), LONGEST_EMPTY_DAYS])


def _joined(parts: Sequence[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in next(iter(parts), ())}


def _with_sectors(parts: Sequence[Columns], sectors: Sequence[str]) -> Columns:
    lengths = [len(next(iter(part.values()))) for part in parts]
    return {"sector": np.repeat(np.array(sectors, dtype=object), lengths), **_joined(parts)}
