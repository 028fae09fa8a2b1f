"""Readings into the store, in bulk."""

from dataclasses import dataclass, field

import numpy as np
from duckdb import DuckDBPyConnection

from pipeline.readers.export import Series
from pipeline.resources import sql
from pipeline.store.readings import MERGE_ROWS, merge_incoming
from pipeline.store.tables import registered

APPEND_ROWS = 1_000_000


@dataclass(frozen=True)
class Taken:
    """A series of a file, as a channel takes it."""

    file_id: int
    channel_id: int
    series: Series


@dataclass
class Pending:
    """Readings on their way into the store. Most lie outside what it has, and need no merge."""

    store: DuckDBPyConnection
    bounds_s: dict[int, tuple[int, int]]
    fresh: list[Taken] = field(default_factory=list)
    overlapping: list[Taken] = field(default_factory=list)
    fresh_rows: int = 0
    overlapping_rows: int = 0

    def add(self, taken: Taken) -> None:
        ts_s = taken.series.ts_s
        if not len(ts_s):
            return
        first_s, last_s = int(ts_s[0]), int(ts_s[-1])
        bounds = self.bounds_s.get(taken.channel_id)
        if bounds and first_s <= bounds[1] and last_s >= bounds[0]:
            self.overlapping.append(taken)
            self.overlapping_rows += len(ts_s)
        else:
            self.fresh.append(taken)
            self.fresh_rows += len(ts_s)
        ends_s = (first_s, last_s, *(bounds or ()))
        self.bounds_s[taken.channel_id] = min(ends_s), max(ends_s)

    @property
    def is_full(self) -> bool:
        return self.fresh_rows >= APPEND_ROWS or self.overlapping_rows >= MERGE_ROWS

    def flush(self) -> tuple[int, int]:
        """Gives how many readings were added, and how many met a different value.

        The files' rows must be in the store already: they decide which export is the later.
        """
        added, differing = self.fresh_rows, 0
        if self.fresh:
            _load(self.store, "internal.readings", self.fresh)
            spans = {
                "channel_id": [taken.channel_id for taken in self.fresh],
                "first_ts": np.array([t.series.ts_s[0] for t in self.fresh]),
                "last_ts": np.array([t.series.ts_s[-1] for t in self.fresh]),
            }
            with registered(self.store, "spans", spans):
                self.store.execute(sql("steps/ingest/note_changes"))
        if self.overlapping:
            self.store.execute("CREATE TEMP TABLE incoming AS FROM internal.readings LIMIT 0")
            _load(self.store, "incoming", self.overlapping)
            merged, differing = merge_incoming(self.store)
            added += merged
        self.fresh, self.overlapping, self.fresh_rows, self.overlapping_rows = [], [], 0, 0
        return added, differing


def pending_for(store: DuckDBPyConnection) -> Pending:
    rows = store.execute(
        "SELECT channel_id, epoch(min(first_ts))::BIGINT, epoch(max(last_ts))::BIGINT "
        "FROM internal.file_columns WHERE channel_id > 0 AND readings > 0 GROUP BY 1"
    ).fetchall()
    return Pending(store, {channel_id: (first, last) for channel_id, first, last in rows})


def keep_hidden(store: DuckDBPyConnection, taken: Taken) -> None:
    """The readings of a content that was dismissed before it was read."""
    _load(store, "internal.hidden", [taken])


def _load(store: DuckDBPyConnection, table: str, taken: list[Taken]) -> None:
    lengths = [len(each.series.ts_s) for each in taken]
    columns = {
        "channel_id": np.repeat(np.array([each.channel_id for each in taken], np.int32), lengths),
        "file_id": np.repeat(np.array([each.file_id for each in taken], np.int32), lengths),
        "ts_us": np.concatenate([each.series.ts_s for each in taken]) * 1_000_000,
        "raw": np.concatenate([each.series.raw for each in taken]),
        "bad": np.concatenate([each.series.bad for each in taken]),
    }
    with registered(store, "new_readings", columns):
        store.execute(
            f"INSERT INTO {table} "
            "SELECT channel_id, make_timestamptz(ts_us), raw, bad, file_id FROM new_readings"
        )
