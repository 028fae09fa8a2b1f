"""Opens a project's store to read it, waiting for programs that are in the way."""

import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import TypeVar

import duckdb
from duckdb import DuckDBPyConnection

from pipeline.errors import NightflowError, StoreBusyError
from pipeline.message import msg
from pipeline.project.folder import Project
from pipeline.project.settings import Settings
from pipeline.store.connection import FILE_NAME, connect
from pipeline.store.lock import Notify, silently
from pipeline.store.schema import format_version, migrations

T = TypeVar("T")

# DuckDB's own words, which are English whatever the system's language is.
HELD = re.compile(r"set lock|Cannot open file|already open|different configuration", re.IGNORECASE)
DAMAGED = re.compile(
    r"corrupt|checksum|serializ|not a valid DuckDB|read (all|enough) bytes|replaying WAL", re.I
)
HOLDER = re.compile(r"(?:held|open) in\s+(.+?\(PID \d+\))", re.DOTALL)


def store_path(folder: Path) -> Path:
    return folder / FILE_NAME


def read_store(project: Project) -> "closing[DuckDBPyConnection]":
    """A read-only connection to the last good state, for a `with` block."""
    return closing(open_to_read(project.folder, project.settings))


def open_to_read(folder: Path, settings: Settings, notify: Notify = silently) -> DuckDBPyConnection:
    path = store_path(folder)
    if not path.exists():
        raise NightflowError(
            msg(
                "There is no {file} in {folder} yet. `nightflow run` makes it.",
                file=FILE_NAME,
                folder=folder,
            )
        )
    attempt = partial(open_file, path, settings.timezone, read_only=True)
    store = patiently(attempt, settings.store.wait_seconds, notify)
    with _closed_on_error(store):
        version = format_version(store)
    if version == max(migrations()):
        return store
    store.close()
    if not version or not os.access(folder, os.W_OK):
        raise NightflowError(
            msg(
                "The store is from an earlier nightflow. `nightflow run` backs it up and "
                "brings it up to date."
            )
        )
    from pipeline.store.working_copy import migrate

    migrate(folder, settings, notify)
    return patiently(attempt, settings.store.wait_seconds, notify)


def open_file(path: Path, timezone: str, read_only: bool) -> DuckDBPyConnection:
    """Connect, or say who holds the file or what is wrong with it."""
    try:
        return connect(path, timezone, read_only)
    except duckdb.Error as error:
        cause = str(error).replace(str(path), path.name)
        if DAMAGED.search(cause):
            raise damaged(cause) from None
        if not HELD.search(cause) or not os.access(path, os.R_OK if read_only else os.W_OK):
            raise NightflowError(
                msg("{path} cannot be opened: {cause}", path=path, cause=cause)
            ) from None
        holder = HOLDER.search(cause)
        raise StoreBusyError(
            msg(
                "{file} is held by {program}. Close that connection, or open the store "
                "read-only there.",
                file=path.name,
                program=holder[1] if holder else msg("another program"),
            )
        ) from None


def damaged(cause: str) -> NightflowError:
    first_line = cause.partition("\n")[0]
    return NightflowError(
        msg(
            "{file} is damaged ({cause}). It was left as it is. `nightflow rebuild` "
            "makes a new one from the folder, with all that can still be read of this "
            "one and its backup.",
            file=FILE_NAME,
            cause=first_line,
        )
    )


@contextmanager
def damage_named() -> Iterator[None]:
    """Damage shows only when a query reaches it, so any query may."""
    try:
        yield
    except duckdb.Error as error:
        if DAMAGED.search(str(error)):
            raise damaged(str(error)) from None
        raise


def patiently(attempt: Callable[[], T], wait_seconds: float, notify: Notify) -> T:
    """Repeat an attempt while it raises StoreBusyError, for at most `wait_seconds`."""
    deadline = time.monotonic() + wait_seconds
    told = False
    while True:
        try:
            return attempt()
        except StoreBusyError as error:
            if time.monotonic() >= deadline:
                raise
            if not told:
                notify(str(error) + " " + msg("Waiting up to {seconds:g} s.", seconds=wait_seconds))
                told = True
            time.sleep(0.25)


@contextmanager
def _closed_on_error(store: DuckDBPyConnection) -> Iterator[None]:
    try:
        yield
    except BaseException:
        store.close()
        raise
