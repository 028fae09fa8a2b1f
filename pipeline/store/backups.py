"""The earlier stores that are kept in the folder .nightflow."""

import shutil
from contextlib import suppress
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

LAST_GOOD = "last-good.duckdb"
"""The store as it was one run earlier."""
OF_LOST_STORE = "lost-store"
"""The last good state of a store that went missing. It waits for `rebuild`."""
BEFORE_REBUILD = "before-rebuild"
USED = "used-backup"
"""One whose contents a rebuild has brought back."""


def new_name(private: Path, kind: str) -> Path:
    """A name that no backup has. Those of one kind sort by age."""
    stem = f"{kind}-{datetime.now(UTC):%Y%m%d-%H%M%S}"
    names = (private / f"{stem}{f'_{n:03}' * bool(n)}.duckdb" for n in count())
    return next(name for name in names if not name.exists())


def of_lost_stores(private: Path) -> list[Path]:
    """The newest first."""
    return sorted(private.glob(f"{OF_LOST_STORE}-*.duckdb"), reverse=True)


def keep_from_overwriting(private: Path) -> None:
    """With no store, the last good one is all that is left, and the next runs would replace it."""
    if (last_good := private / LAST_GOOD).exists():
        last_good.rename(new_name(private, OF_LOST_STORE))


def after_rebuild(store: Path, private: Path, used: list[Path]) -> None:
    """The backups that it drew on are put by, and the new store is the last good one."""
    with suppress(OSError):
        for backup in used:
            backup.rename(new_name(private, USED))
        shutil.copyfile(store, draft := private / "store" / LAST_GOOD)
        draft.replace(private / LAST_GOOD)
