"""The record of each file and its columns."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from pipeline.message import msg, msg_n
from pipeline.readers.export import Series
from pipeline.steps.context import Context
from pipeline.steps.ingest.inbox import Found
from pipeline.steps.ingest.plan import Known, rules_text
from pipeline.steps.ingest.reading import Delivery
from pipeline.store.tables import insert

Row = dict[str, Any]
ANY_OF = "(SELECT unnest(?::INTEGER[]))"


@dataclass
class Records:
    """Rows that wait to be saved together."""

    context: Context
    found: Mapping[str, Found]
    last_id: int
    files: list[Row] = field(default_factory=list)
    columns: list[Row] = field(default_factory=list)
    outdated: list[int] = field(default_factory=list)
    customers: list[Row] = field(default_factory=list)

    def add_file(self, delivery: Delivery, known: Known | None) -> int:
        """Gives the file's id: its old one if its bytes are the same, or were never read."""
        file, export = delivery.file, delivery.export
        copy_of = self.context.project.settings.pulled_original(file.name)
        if known and known["sha256"] == delivery.sha256 is not None:
            file_id, exported_ns = known["file_id"], known["exported_ns"]
        else:
            # New content beats the old of the same name, whatever its modification time says.
            exported_ns = max(file.mtime_ns, known["exported_ns"] + 1 if known else file.mtime_ns)
            if (
                copy_of and copy_of in self.found
            ):  # And so it does the old that a pull kept beside it.
                exported_ns = min(exported_ns, self.found[copy_of].mtime_ns - 1)
            if known and known["sha256"] is None:
                file_id = known["file_id"]
            else:
                file_id = self.last_id = self.last_id + 1
                self.outdated += [known["file_id"]] if known else []
        self.files.append(
            {
                "file_id": file_id,
                "file": file.name,
                "copy_of": copy_of,
                "is_current": True,
                "size_bytes": file.size_bytes,
                "seen_mtime_ns": file.mtime_ns,
                "exported_ns": exported_ns,
                "sha256": delivery.sha256,
                "rules": rules_text(file.name, self.context.project.settings),
                "run_id": self.context.run_id,
                "status": delivery.status,
                "reason": delivery.reason,
                "read_as": json.dumps(export.description, ensure_ascii=False) if export else None,
                "date_order": export.date_order if export else delivery.formats and "unsettled",
                "unreadable_rows": export.unreadable_rows if export else None,
                "unreadable_lines": list(export.unreadable_lines) if export else None,
                "doubts": list(export.doubts) if export else None,
            }
        )
        return int(file_id)

    def add_column(
        self, file_id: int, series: Series, channel_id: int | None, shifted: bool
    ) -> None:
        row: Row = {
            "file_id": file_id,
            "header": series.name,
            "aliases": list(series.aliases) or None,
            "stated_unit": series.unit,
            "channel_id": channel_id,
            "shifted": shifted,
            "readings": len(series.ts_s),
        }
        if len(series.ts_s):
            row["first_ts"] = datetime.fromtimestamp(int(series.ts_s[0]), UTC)
            row["last_ts"] = datetime.fromtimestamp(int(series.ts_s[-1]), UTC)
            row["lowest_raw"], row["highest_raw"] = series.raw.min(), series.raw.max()
        self.columns.append(row)

    def flush(self) -> None:
        store, ids = self.context.store, [row["file_id"] for row in self.files]
        if self.outdated:
            store.execute(
                f"UPDATE internal.files SET is_current = false WHERE file_id IN {ANY_OF}",
                [self.outdated],
            )
        if ids:
            store.execute(f"DELETE FROM internal.files WHERE file_id IN {ANY_OF}", [ids])
            store.execute(f"DELETE FROM internal.customer_hours WHERE file_id IN {ANY_OF}", [ids])
            # A channel that left channels.csv keeps its readings, and so the record of them.
            store.execute(
                f"DELETE FROM internal.file_columns WHERE file_id IN {ANY_OF} AND coalesce("
                "channel_id IN (SELECT channel_id FROM internal.channels WHERE listed), true)",
                [ids],
            )
        insert(store, "internal.files", self.files)
        insert(store, "internal.file_columns", self.columns)
        insert(store, "internal.customer_hours", self.customers)
        self.files, self.columns, self.outdated, self.customers = [], [], [], []


def remarks(delivery: Delivery) -> Iterator[str]:
    """What the user should know of a file that was not rejected."""
    export = delivery.export if delivery.status == "read" else None
    if delivery.status == "waiting":
        yield msg("It waits for the next run. {reason}", reason=delivery.reason)
    if export and export.unreadable_rows:
        count, lines = export.unreadable_rows, ", ".join(map(str, export.unreadable_lines[:10]))
        yield msg_n(
            "{count:,} unreadable row was left out, at line {lines}.",
            "{count:,} unreadable rows were left out, at line {lines}.",
            count,
            lines=msg("{lines} and on", lines=lines) if count > 10 else lines,
        )
    yield from export.doubts if export else ()


def note_touched(context: Context, mtimes_ns: Mapping[int, int]) -> None:
    """Files with the same bytes and a new time, which need not be opened again."""
    if mtimes_ns:
        context.store.execute(
            "UPDATE internal.files AS f SET seen_mtime_ns = t.mtime_ns FROM (SELECT "
            "unnest(?::INTEGER[]) AS file_id, unnest(?::BIGINT[]) AS mtime_ns) AS t "
            "WHERE f.file_id = t.file_id",
            [list(mtimes_ns), list(mtimes_ns.values())],
        )
