"""Fills a new store with all that can be read of the old ones, for `rebuild`.

Each store numbers its runs, channels and files in its own way, so they are numbered again here.
The files that are in the inbox are then read again, and replace what was carried of them.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from pipeline.errors import first_few
from pipeline.message import msg
from pipeline.resources import sql
from pipeline.store import backups
from pipeline.store.old_store import OldStore, open_old_store
from pipeline.store.own_objects import carry_own_objects
from pipeline.store.readings import OF_FILES, channels_fed, merge_incoming, withdraw
from pipeline.store.tables import insert

Row = dict[str, Any]
RECORDS = ("channels", "files", "file_columns")
"""Without all of these, a store's readings are of no known channel or file."""
OF_EXPORTS = ("readings", "superseded", "repeats", "hidden", "customer_hours")
KEYS = {
    "sectors": "sector",
    "messages": "text",
    "n1_tests": "sector, day",
    "step_tests": "sector, day",
    "excluded_days": "sector, day, reason",
    "nrr_fits": "sector, as_of",
    "nrr_history": "sector, as_of",
    "ell_history": "sector, as_of",
    "plan_history": "sector, as_of",
}
"""For each of these keys, the newest store that has it gives the rows."""
NUMBERED = {"run_id": "run_id", "channel_id": "channel_id", "file_id": "file_id"}
NUMBERED |= {"same_as": "file_id"}


@dataclass
class Source:
    old: OldStore
    runs: list[Row]
    channels: list[Row]
    files: list[Row]
    numbers: dict[str, dict[int, int]] = field(default_factory=dict)
    """For runs, channels and files: the new number of each old one."""


def salvage(
    store: DuckDBPyConnection, original: Path, private: Path, scratch: Path
) -> tuple[list[str], list[Path]]:
    """From the store, the last good one if the store is damaged, and the backups of lost ones.

    Gives sentences on what could not be carried, and the backups that were used.
    """
    paths = [*[original] * original.exists(), *backups.of_lost_stores(private)]
    last_good = private / backups.LAST_GOOD
    with ExitStack() as stack:
        olds = [stack.enter_context(closing(open_old_store(path, scratch))) for path in paths]
        if original.exists() and last_good.exists() and not _is_whole(olds[0]):
            olds.insert(1, stack.enter_context(closing(open_old_store(last_good, scratch))))
        sources = list(map(_source, olds))
        _carry_records(store, sources)
        own: dict[str, bool] = {}
        for source in sources:
            _carry_tables(store, source)
            own |= carry_own_objects(store, source.old)
        _drop_twins(store, sources)
        store.execute("UPDATE internal.files SET rules = '' WHERE is_current")
        warnings = list(
            _losses(store, olds, [name for name, is_whole in own.items() if not is_whole])
        )
    return warnings, [old.original for old in olds if old.original != original]


def _is_whole(old: OldStore) -> bool:
    tables = old.rows("SELECT schema_name, table_name FROM duckdb_tables()")
    for table in tables:
        for _ in old.parts(table["table_name"], table["schema_name"]):
            pass
    return bool(tables) and not old.unread


def _source(old: OldStore) -> Source:
    runs, channels, files, _ = (
        [row for part in old.parts(table) for row in part.to_pylist()]
        for table in ("runs", *RECORDS)
    )
    if old.lacks(RECORDS):
        old.unread.add(("internal", "readings"))
        return Source(old, runs, [], [])
    return Source(old, runs, channels, sorted(files, key=lambda row: row["file_id"]))


def _carry_records(store: DuckDBPyConnection, sources: Sequence[Source]) -> None:
    """A run is known by its start, and a channel by its name. `sources` has the newest first."""
    oldest_first = list(reversed(sources))
    starts = {row["started_at"] for source in sources for row in source.runs}
    channels = {row["channel"]: row for source in oldest_first for row in source.channels}
    run_ids = {start: number for number, start in enumerate(sorted(starts), start=1)}
    channel_ids = {name: number for number, name in enumerate(channels, start=1)}
    files: list[Row] = []
    latest: dict[str, Row] = {}
    for source in oldest_first:
        source.numbers = {
            "run_id": {row["run_id"]: run_ids[row["started_at"]] for row in source.runs},
            "channel_id": {r["channel_id"]: channel_ids[r["channel"]] for r in source.channels},
            "file_id": {row["file_id"]: n for n, row in enumerate(source.files, len(files) + 1)},
        }
        for row in source.files:
            row["file_id"] = source.numbers["file_id"][row["file_id"]]
            row["run_id"] = source.numbers["run_id"].get(row["run_id"], 0)
            if earlier := latest.get(row["file"]):
                earlier["is_current"] = False
                is_twin = earlier["sha256"] == row["sha256"]
                after_ns = max(row["exported_ns"], earlier["exported_ns"] + 1)
                row["exported_ns"] = earlier["exported_ns"] if is_twin else after_ns
            latest[row["file"]] = row
            files.append(row)
    insert(
        store,
        "internal.channels",
        [r | {"channel_id": channel_ids[n]} for n, r in channels.items()],
    )
    insert(store, "internal.files", files)


def _carry_tables(store: DuckDBPyConnection, source: Source) -> None:
    """Readings are merged only where the new store has some already."""
    _carry(store, source, "runs", unless_known="started_at")
    for table, key in KEYS.items():
        _carry(store, source, table, unless_known=key)
    if not source.files:
        return
    for table in ("file_columns", "customer_hours", "hidden", "repeats"):
        _carry(store, source, table)
    merges = bool(store.execute("FROM internal.readings LIMIT 1").fetchall())
    store.execute("CREATE TEMP TABLE incoming AS FROM internal.readings LIMIT 0")
    for table in ("readings", "superseded"):
        _carry(store, source, table, into="incoming" if merges else None)
    merge_incoming(store)


def _carry(
    store: DuckDBPyConnection,
    source: Source,
    table: str,
    into: str | None = None,
    unless_known: str | None = None,
) -> None:
    """Copies the rows of a table of `internal`, with the new numbers."""
    target, anti_join = into or f"internal.{table}", ""
    if unless_known:
        store.execute(f"CREATE TEMP TABLE known AS SELECT DISTINCT {unless_known} FROM {target}")
        anti_join = f"ANTI JOIN known USING ({unless_known})"
    for part in source.old.parts(table):
        store.register("carried", _renumbered(part, source.numbers))
        store.execute(f"INSERT INTO {target} BY NAME SELECT * FROM carried {anti_join}")
        store.unregister("carried")
    store.execute("DROP TABLE IF EXISTS temp.known")


def _renumbered(part: Any, numbers: Mapping[str, Mapping[int, int]]) -> Any:
    """A run whose record is lost becomes 0."""
    import pyarrow as pa
    import pyarrow.compute as pc

    for column in NUMBERED.keys() & part.column_names:
        new = numbers[NUMBERED[column]]
        by_old = pa.array([new.get(old, 0) for old in range(max(new, default=0) + 2)], pa.int32())
        places = pc.min_element_wise(part[column], len(by_old) - 1, skip_nulls=False)
        part = part.set_column(part.column_names.index(column), column, by_old.take(places))
    return part


def _drop_twins(store: DuckDBPyConnection, sources: Sequence[Source]) -> None:
    """A content that two stores have is kept once, as the newer read it, unless that is damaged."""
    newer: set[tuple[str, str]] = set()
    twins = []
    for source in sources:
        twins += [row["file_id"] for row in source.files if (row["file"], row["sha256"]) in newer]
        if not source.old.lacks(OF_EXPORTS):
            newer |= {(row["file"], row["sha256"]) for row in source.files}
    withdraw(store, channels_fed(store, twins))
    for table in ("files", "file_columns"):
        store.execute(f"DELETE FROM internal.{table} WHERE {OF_FILES}", [twins])


def _losses(store: DuckDBPyConnection, olds: Sequence[OldStore], own: list[str]) -> Iterator[str]:
    for old in olds:
        if unread := old.lacks(["runs", *OF_EXPORTS, *KEYS]):
            yield msg(
                "Of {name}, these could not be read whole: {names}.",
                name=old.original.name,
                names=", ".join(unread),
            )
        if old.original.name == backups.LAST_GOOD:
            yield msg(
                "{file}, which is one run older, has filled in what it could.",
                file=backups.LAST_GOOD,
            )
        elif old.original.name.startswith(backups.OF_LOST_STORE):
            yield msg(
                "The contents of {file} are back. It is one run older than the store that went "
                "missing: what only that last run read is lost, unless it is still in the inbox.",
                file=old.original.name,
            )
    if any(old.unread for old in olds) and (
        short := [name for (name,) in store.execute(sql("steps/rebuild/files_short")).fetchall()]
    ):
        yield (
            msg(
                "Some readings are lost of files that are no longer in the inbox: "
                "{names}. Put them back and run again to have their readings.",
                names=first_few(short, 5),
            )
        )
    if own:
        yield msg(
            "Of your own tables and views, these could not be carried whole: {names}.",
            names=", ".join(own),
        )
