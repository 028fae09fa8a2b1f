"""Tells a run's new warnings and cautions from those that stood before it."""

import json
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from duckdb import DuckDBPyConnection

from pipeline.message import Message
from pipeline.steps.run_log import Outcome
from pipeline.store.lock import private_folder
from pipeline.store.tables import as_messages

# Other commands leave out steps, and with them warnings. A run that failed has none.
LAST_FULL_RUN = """
    SELECT warnings FROM internal.runs
    WHERE command IN ('run', 'rebuild') AND warnings IS NOT NULL AND run_id IS DISTINCT FROM ?
    ORDER BY run_id DESC LIMIT 1
"""
IS_PARTIAL = "FROM internal.runs WHERE run_id = ? AND command NOT IN ('run', 'rebuild')"

Note = tuple[str, str]
"""A sector, and a sentence about it."""


def last_warnings(store: DuckDBPyConnection, but_run: int | None = None) -> list[str]:
    """Those of the last full run."""
    rows = store.execute(LAST_FULL_RUN, [but_run]).fetchall()
    return as_messages(store, rows[0][0]) if rows else []


def standing_warnings(store: DuckDBPyConnection, run_id: int, own: Sequence[str]) -> list[str]:
    """A run's own, and if it leaves out steps, those of the last full run too."""
    if not store.execute(IS_PARTIAL, [run_id]).fetchall():
        return list(own)
    return [*not_among(own, last_warnings(store)), *own]


def new_warnings(store: DuckDBPyConnection, outcome: Outcome) -> list[str]:
    """Those that the full run before did not have, and those that tell of this very run."""
    new = {*not_among(last_warnings(store, outcome.run_id), outcome.warnings), *outcome.news}
    return [warning for warning in outcome.warnings if warning in new]


def not_among(before: Sequence[str], now: Sequence[str]) -> list[str]:
    """A figure or a date that has moved makes nothing new. One more of the same kind does."""
    grown, same = Counter(map(gist, now)) - Counter(map(gist, before)), set(before)
    return [text for text in now if text not in same and gist(text) in grown]


def new_cautions(folder: Path, notes: Sequence[Note]) -> tuple[list[Note], list[Note]]:
    """Those that the last call for this project did not have, and the others.

    They are remembered beside the store, since `ell` and field tests write over the store's own.
    """
    path = private_folder(folder) / "cautions.json"
    keys = [f"{sector}\n{gist(sentence)}" for sector, sentence in notes]
    before: set[str] = set()
    with suppress(OSError, ValueError, TypeError):
        before = set(json.loads(path.read_text(encoding="utf-8")))
    with suppress(OSError):
        if before != set(keys):
            path.write_text(json.dumps(keys), encoding="utf-8")
    keyed = list(zip(notes, keys, strict=True))
    return [n for n, key in keyed if key not in before], [n for n, key in keyed if key in before]


def gist(value: object) -> str:
    """A message without its figures and dates."""
    if isinstance(value, Message):
        return "\n".join([value.template, *map(gist, value.values.values())])
    return value if isinstance(value, str) else ""
