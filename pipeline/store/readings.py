"""One reading for each channel and instant, with all that every export gave kept behind it.

A reading that an export gave is in one of four tables of `internal`: `readings` while it is in
use, `superseded` or `repeats` once a later export has taken its place, and `hidden` while its
export is dismissed.
"""

from collections.abc import Collection

from duckdb import DuckDBPyConnection

from pipeline.resources import sql
from pipeline.store.tables import insert

MERGE_ROWS = 1_000_000
OF_FILES = "file_id IN (SELECT unnest(?::INTEGER[]))"
# Whole channels, so that a merge sees all that an export gave to one.
BATCHES = """
    SELECT list(channel_id) FROM (
        SELECT channel_id, sum(count(*)) OVER (ORDER BY channel_id) // ? AS batch
        FROM waiting GROUP BY channel_id
    ) GROUP BY batch ORDER BY batch
"""


def merge_incoming(store: DuckDBPyConnection) -> tuple[int, int]:
    """Merges and drops the table `incoming`. Gives the new instants, and those that differ.

    The files' rows must be in the store already: they decide which export is the later.
    """
    store.execute("ALTER TABLE incoming RENAME TO waiting")
    added = differing = 0
    for (channel_ids,) in store.execute(BATCHES, [MERGE_ROWS]).fetchall():
        store.execute(
            "CREATE TEMP TABLE incoming AS "
            "FROM waiting WHERE channel_id IN (SELECT unnest(?::INTEGER[]))",
            [channel_ids],
        )
        store.execute(sql("steps/readings/merge"))
        counts = store.execute(sql("steps/readings/merge_counts")).fetchall()[0]
        added, differing = added + counts[0], differing + counts[1]
        store.execute("DROP TABLE incoming; DROP TABLE rivals")
    store.execute("DROP TABLE waiting")
    return added, differing


def withdraw(store: DuckDBPyConnection, pairs: Collection[tuple[int, int]]) -> None:
    """Forget what some files gave to some channels: it was misread, or wrongly mapped."""
    if not pairs:
        return
    _take_out_of_use(store, pairs, hides=False)
    is_withdrawn = "t.file_id = w.file_id AND t.channel_id = w.channel_id"
    store.execute(
        f"""DELETE FROM internal.hidden AS t USING withdrawn AS w WHERE {is_withdrawn};
        DELETE FROM internal.customer_hours AS t USING withdrawn AS w WHERE {is_withdrawn};
        UPDATE internal.file_columns AS t SET channel_id = NULL FROM withdrawn AS w
        WHERE {is_withdrawn};
        DROP TABLE withdrawn"""
    )


def hide(store: DuckDBPyConnection, file_ids: list[int]) -> None:
    """Dismiss these contents. What other exports gave for their instants comes back."""
    if not file_ids:
        return
    if pairs := channels_fed(store, file_ids):
        _take_out_of_use(store, pairs, hides=True)
        store.execute("DROP TABLE withdrawn")
    store.execute(f"UPDATE internal.files SET status = 'dismissed' WHERE {OF_FILES}", [file_ids])


def restore(store: DuckDBPyConnection, file_ids: list[int]) -> None:
    """Undo `hide`."""
    if not file_ids:
        return
    store.execute(
        "UPDATE internal.files SET status = CASE WHEN read_as IS NULL THEN 'rejected' ELSE 'read' "
        f"END WHERE {OF_FILES}",
        [file_ids],
    )
    store.execute(
        f"CREATE TEMP TABLE incoming AS FROM internal.hidden WHERE {OF_FILES}", [file_ids]
    )
    store.execute(f"DELETE FROM internal.hidden WHERE {OF_FILES}", [file_ids])
    merge_incoming(store)


def channels_fed(store: DuckDBPyConnection, file_ids: list[int]) -> set[tuple[int, int]]:
    """Each of the files with each channel that took a series of it."""
    query = "SELECT file_id, channel_id FROM internal.file_columns WHERE channel_id > 0"
    return set(store.execute(f"{query} AND {OF_FILES}", [file_ids]).fetchall())


def _take_out_of_use(
    store: DuckDBPyConnection, pairs: Collection[tuple[int, int]], hides: bool
) -> None:
    """Leaves the pairs in the table `withdrawn`."""
    store.execute("CREATE TEMP TABLE withdrawn (file_id INTEGER, channel_id INTEGER)")
    insert(
        store, "withdrawn", [{"file_id": file, "channel_id": channel} for file, channel in pairs]
    )
    store.execute(
        """CREATE TEMP TABLE wanted AS FROM withdrawn WHERE ? OR (file_id, channel_id) IN (
            SELECT (same_as, channel_id)
            FROM internal.repeats ANTI JOIN withdrawn USING (file_id, channel_id)
        )""",
        [hides],
    )
    store.execute(sql("steps/readings/given"))
    if hides:
        store.execute("INSERT INTO internal.hidden FROM given ORDER BY file_id, channel_id, ts")
    store.execute(sql("steps/readings/withdraw"))
    merge_incoming(store)
