"""Field tests in the store. A test that is worked out again replaces its own rows."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, Literal

from duckdb import DuckDBPyConnection

from pipeline.errors import InputError
from pipeline.message import msg
from pipeline.steps.context import Context
from pipeline.store.tables import fetch_rows, insert

Kind = Literal["step_test", "n1_test"]


def keep_test(
    context: Context,
    kind: Kind,
    sector: str,
    day: date,
    rows: Sequence[Mapping[str, Any]],
    spoils_night: bool,
) -> None:
    """`spoils_night` leaves the day out of the daily results."""
    forget_test(context, kind, sector, day)
    key = {"sector": sector, "day": day}
    kept = [{**row, **key, "run_id": context.run_id} for row in rows]
    insert(context.store, f"internal.{kind}s", kept)
    if spoils_night:
        insert(context.store, "internal.excluded_days", [key | {"reason": kind}])


def forget_test(context: Context, kind: Kind, sector: str, day: date) -> None:
    """Remove a test, and give its night back to the daily results."""
    store, which = context.store, "WHERE sector = ? AND day = ?"
    store.execute(f"DELETE FROM internal.{kind}s {which}", [sector, day])
    store.execute(f"DELETE FROM internal.excluded_days {which} AND reason = ?", [sector, day, kind])


def check_kept(store: DuckDBPyConnection, kind: Kind, sector: str, day: date | None) -> date:
    """`day`, if the sector has a test of it."""
    query = f"SELECT DISTINCT day FROM internal.{kind}s WHERE sector = ? ORDER BY day"
    days = [row[0] for row in store.execute(query, [sector]).fetchall()]
    if not days:
        raise InputError(msg("No such test of sector '{sector}' is kept.", sector=sector))
    if day is None or day not in days:
        raise InputError(
            msg("Give --night with one of its tests: {days}.", days=", ".join(map(str, days)))
        )
    return day


def earlier_step_test(store: DuckDBPyConnection, sector: str, day: date) -> dict[str, Any]:
    """How each section of a kept test compares with its last one."""
    query = """
        SELECT section, earlier_day, earlier_flow_m3h, change_m3h, change_is_clear
        FROM step_tests WHERE sector = ? AND day = ?
    """
    return {row["section"]: row for row in fetch_rows(store, query, [sector, day])}


def n1_in_use(store: DuckDBPyConnection, sector: str) -> dict[str, Any] | None:
    """The sector's `n1`, its `source`, the `reason` beside that, and the `ell_m3` that it gives."""
    query = """
        SELECT s.n1, s.source, s.reason, e.ell_m3
        FROM n1_sources AS s JOIN ell AS e USING (sector) WHERE s.used AND sector = ?
    """
    return next(iter(fetch_rows(store, query, [sector])), None)
