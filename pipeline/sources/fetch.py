"""One pull of one source: where its files go, and how long it may take."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import TypeVar

from pipeline.errors import NightflowError
from pipeline.message import msg
from pipeline.project.settings.sources import Source
from pipeline.waiting import in_time

T = TypeVar("T")


@dataclass(frozen=True)
class Fetch:
    source: Source
    project_folder: Path
    timezone: str
    everything: bool
    advance: Callable[[int], None]

    @property
    def folder(self) -> Path:
        return self.project_folder / "inbox" / self.source.name

    @property
    def scratch(self) -> Path:
        """Beside the folder's files, so that a rename lands one, and hidden from ingest."""
        return self.folder / ".fetching"

    @property
    def password(self) -> str | None:
        return os.environ.get(self.source.password_variable) or None

    def in_time(self, items: Callable[[], Iterator[T]]) -> Iterator[T]:
        return in_time(items, self.source.timeout_seconds, 60 * self.source.time_limit_minutes)

    def deliver(self, whole: Path, target: Path) -> Iterator[Path]:
        """Lands a file that is new or has changed. No line is lost: if the earlier content had
        one that the new lacks, it is kept as `name (1).csv`."""
        if target.exists():
            old, new = target.read_bytes(), whole.read_bytes()
            if old == new:
                return
            if not new.startswith(old) and not _has_all_rows(new, old):
                copies = (target.with_stem(f"{target.stem} ({number})") for number in count(1))
                target.rename(next(copy for copy in copies if not copy.exists()))
        yield self.land(whole, target)

    def land(self, whole: Path, target: Path) -> Path:
        with whole.open("rb+") as file:
            os.fsync(file.fileno())
        target.parent.mkdir(parents=True, exist_ok=True)
        return whole.replace(target)


def _has_all_rows(new: bytes, old: bytes) -> bool:
    """Whether the new has the old's header, and each of its lines in the same order."""
    lines = iter(new.splitlines())
    is_same_table = old.partition(b"\n")[0] == new.partition(b"\n")[0]
    return is_same_table and all(line in lines for line in old.splitlines())


def missing_extra(extra: str) -> NightflowError:
    return NightflowError(
        msg('Its driver is missing. Install it: pip install "nightflow[{extra}]"', extra=extra)
    )
