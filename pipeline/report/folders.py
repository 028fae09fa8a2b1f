"""reports/latest and the dated folders: made aside, then put in place whole."""

import ctypes
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path

from pipeline.errors import first_few
from pipeline.message import msg

DATED = re.compile(r"\d{4}-\d\d-\d\d")
AT_FDCWD = -100
RENAME_EXCHANGE = 2


@contextmanager
def staging(new_latest: Path) -> Iterator[None]:
    """An empty folder for the new reports, whose parent is removed at the end."""
    shutil.rmtree(new_latest.parent, ignore_errors=True)
    new_latest.mkdir(parents=True)
    try:
        yield
    finally:
        shutil.rmtree(new_latest.parent, ignore_errors=True)


def make_dated(new_latest: Path, day: date) -> Path:
    """A folder beside `new_latest` with its Parquet files alone."""
    folder = new_latest.with_name(day.isoformat())
    folder.mkdir()
    for path in new_latest.glob("*.parquet"):
        with path.open("rb+") as file:
            os.fsync(file.fileno())
        try:
            os.link(path, folder / path.name)
        except OSError:
            shutil.copyfile(path, folder / path.name)
    return folder


@contextmanager
def put_in_place(new: Path, reports: Path, warn: Callable[[str], None]) -> Iterator[None]:
    """Swap a new folder for its namesake in `reports`, and swap back if the block fails.

    Windows renames no folder in which a file is open. Then the files are replaced one by one.
    """
    target = reports / new.name
    try:
        _exchange(new, target)
    except PermissionError:
        yield
        if held := list(_replace_files(new, target)):
            warn(
                msg(
                    "Not renewed in {target}, being open in another program or closed to "
                    "this user: {names}.",
                    target=target,
                    names=first_few(held, 5),
                )
            )
        return
    try:
        yield
    except BaseException:
        _exchange(new, target)
        raise


def _replace_files(new: Path, target: Path) -> Iterator[str]:
    """Yields the names of those that could not be replaced."""
    for path in sorted(filter(Path.is_file, new.rglob("*"))):
        name = path.relative_to(new)
        try:
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            path.replace(target / name)
        except OSError:
            yield name.as_posix()


def remove_expired(reports: Path, today: date, keep_days: int) -> None:
    """Remove the Parquet files of old dated folders. Whatever else a user put there stays."""
    if keep_days == 0:
        return
    for folder in reports.iterdir():
        with suppress(OSError, ValueError):
            is_dated = DATED.fullmatch(folder.name)
            if is_dated and (today - date.fromisoformat(folder.name)).days >= keep_days:
                for path in folder.glob("*.parquet"):
                    path.unlink()
                folder.rmdir()


def _exchange(one: Path, other: Path) -> None:
    """Make two folders trade names. Either may be absent."""
    if not other.exists():
        one.rename(other)
    elif not one.exists():
        other.rename(one)
    elif not _exchange_at_once(one, other):
        aside = other.rename(one.with_name(f"{one.name}.aside"))
        try:
            one.rename(other)
        except OSError:
            aside.rename(other)
            raise
        aside.rename(one)


def _exchange_at_once(one: Path, other: Path) -> bool:
    """Linux can do it in one step, so that the folder is never missing."""
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    arguments = (AT_FDCWD, os.fsencode(one), AT_FDCWD, os.fsencode(other), RENAME_EXCHANGE)
    return rename is not None and rename(*arguments) == 0
