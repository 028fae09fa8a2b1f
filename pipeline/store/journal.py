"""Runs that did not finish. They may not change the store, so they wait here for one that does."""

import json
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from pipeline.message import Message, from_json, to_json
from pipeline.store.lock import private_folder


@dataclass(frozen=True)
class UnfinishedRun:
    command: str
    started_at: datetime
    version: str
    status: str = "interrupted"
    error: str | None = None
    finished_at: datetime | None = None


def note_run(folder: Path, run: UnfinishedRun) -> None:
    """A later note on a run replaces the earlier. A full disk is left for the run to report."""
    with suppress(OSError), _path(folder).open("a", encoding="utf-8") as journal:
        message = to_json(run.error) if isinstance(run.error, Message) else None
        journal.write(
            "\n" + json.dumps(vars(run) | {"message": message}, default=datetime.isoformat)
        )


def unfinished_runs(folder: Path) -> list[UnfinishedRun]:
    runs = {}
    with suppress(OSError):
        for line in _path(folder).read_text(encoding="utf-8", errors="replace").splitlines():
            with suppress(ValueError, TypeError, KeyError):  # As a line that a kill cut short.
                note = json.loads(line)
                for key in ("started_at", "finished_at"):
                    note[key] = note[key] and datetime.fromisoformat(note[key])
                note["error"] = from_json(note.pop("message", None), note["error"])
                runs[note["started_at"]] = UnfinishedRun(**note)
    return list(runs.values())


def clear_journal(folder: Path) -> None:
    _path(folder).unlink(missing_ok=True)


def _path(folder: Path) -> Path:
    return private_folder(folder) / "unfinished.jsonl"
