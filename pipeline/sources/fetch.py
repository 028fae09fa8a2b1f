"""One pull of one source: where its files go, and how long it may take."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from pipeline.errors import NightflowError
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

    def land(self, whole: Path, target: Path) -> Path:
        with whole.open("rb+") as file:
            os.fsync(file.fileno())
        target.parent.mkdir(parents=True, exist_ok=True)
        return whole.replace(target)


def missing_extra(extra: str) -> NightflowError:
    return NightflowError(f'Its driver is missing. Install it: pip install "nightflow[{extra}]"')
