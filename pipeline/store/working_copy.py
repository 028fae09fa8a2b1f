"""A run works on a private copy of the store, which replaces the store in one rename.

So a run that dies changes nothing, and analysts can read the last good state all the while.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from duckdb import DuckDBPyConnection

from pipeline.errors import InputError, NightflowError, StoreBusyError
from pipeline.message import msg
from pipeline.project.settings import Settings
from pipeline.store import backups
from pipeline.store.access import open_file, patiently, store_path
from pipeline.store.connection import FILE_NAME
from pipeline.store.lock import Notify, private_folder, run_lock
from pipeline.store.schema import bring_up_to_date, format_version, migrations

COPY_BUFFER_BYTES = 4 * 2**20


@dataclass(frozen=True)
class WorkingCopy:
    store: DuckDBPyConnection
    path: Path
    original: Path
    hold_on_original: ExitStack
    keep_as: Path
    """Where the store that is replaced is kept."""
    is_new: bool
    warnings: list[str]
    backups_used: list[Path] | None = None
    """Those that a rebuild drew on. None in any other run."""

    def seal(self) -> None:
        """Put everything on the disk. After this only a rename is left."""
        self.store.execute("CHECKPOINT")
        self.store.close()
        with self.path.open("rb+") as file:
            os.fsync(file.fileno())

    def swap_in(self) -> None:
        if os.name == "nt":  # Windows cannot replace a file that is open, even by us.
            self.hold_on_original.close()
        held, wal = self.path.with_name("replaced"), _wal(self.original)
        if self.original.exists() and not held.exists():
            try:
                os.link(self.original, held)
            except OSError:  # A drive with no hard links.
                shutil.copyfile(self.original, held)
        try:
            if self.is_new and wal.exists():  # It would be played into the wrong store.
                wal.replace(self.keep_as.with_name(f"{self.keep_as.name}.wal.old"))
            self.path.replace(self.original)
        except PermissionError:
            raise StoreBusyError(
                msg(
                    "{file} cannot be replaced while another program has it open. Close "
                    "it in DBeaver, Power BI, Excel, Python or whatever reads it.",
                    file=FILE_NAME,
                )
            ) from None
        with suppress(OSError):
            held.replace(self.keep_as)
        if self.backups_used is not None:
            backups.after_rebuild(self.original, self.keep_as.parent, self.backups_used)


def _wal(store: Path) -> Path:
    return store.with_name(f"{store.name}.wal")


@contextmanager
def working_copy(
    folder: Path, settings: Settings, notify: Notify, anew: bool = False
) -> Iterator[WorkingCopy]:
    """An up-to-date copy of the store, or a new one. The caller holds the run lock."""
    original = store_path(folder).resolve()
    if "?" in str(original.parent).removeprefix("\\\\?\\"):
        raise InputError(
            msg(
                "DuckDB cannot keep a store under a path with a '?'. Rename {folder}.",
                folder=folder,
            )
        )
    private = private_folder(original.parent)
    scratch = private / "store"
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.mkdir(parents=True)
    path = scratch / original.name
    with ExitStack() as cleanup:
        cleanup.callback(shutil.rmtree, scratch, ignore_errors=True)
        hold = cleanup.enter_context(ExitStack())
        is_new = anew or not original.exists()
        if not is_new:
            _copy(original, path, hold, settings, notify)
        store = cleanup.enter_context(open_file(path, settings.timezone, read_only=False))
        store.execute(f"SET memory_limit = '{settings.store.memory_mb}MB'")
        # A client that is pointed at a missing store makes an empty one.
        if not original.exists() or not (anew or format_version(store)):
            backups.keep_from_overwriting(private)
        bring_up_to_date(store)
        if anew:
            from pipeline.store.salvage import salvage

            # Before the copy is made, and again after it: making it lets go of the lock.
            with ExitStack() as briefly:
                _keep_writers_out(original, briefly, settings, notify)
            warnings, used = salvage(store, original, private, scratch)
            _keep_writers_out(original, hold, settings, notify)
            keep_as = backups.new_name(private, backups.BEFORE_REBUILD)
        else:
            warnings, used = list(map(_lost, backups.of_lost_stores(private))), None
            keep_as = private / backups.LAST_GOOD
        yield WorkingCopy(store, path, original, hold, keep_as, is_new, warnings, used)


def _lost(backup: Path) -> str:
    return msg(
        "The store was missing, and was started anew from the inbox. Its backup is "
        "kept as {folder}/{file}. `nightflow rebuild` brings back the readings, field "
        "tests, history and tables in it. If you do not want them, delete that file.",
        folder=backup.parent.name,
        file=backup.name,
    )


def _keep_writers_out(original: Path, hold: ExitStack, settings: Settings, notify: Notify) -> None:
    """As far as the store can be opened: it may be missing or damaged."""

    def open_original() -> None:
        try:
            hold.enter_context(open_file(original, settings.timezone, read_only=True))
        except StoreBusyError:
            raise
        except (NightflowError, UnicodeError):
            pass

    if original.exists():
        patiently(open_original, settings.store.wait_seconds, notify)


def migrate(folder: Path, settings: Settings, notify: Notify) -> None:
    """Bring an earlier release's store up to date. Its new columns fill with the next run."""
    wait_seconds = settings.store.wait_seconds
    with (
        run_lock(folder, "migrate", wait_seconds, notify),
        working_copy(folder, settings, notify) as copy,
    ):
        copy.seal()
        patiently(copy.swap_in, wait_seconds, notify)


def _copy(original: Path, copy: Path, hold: ExitStack, settings: Settings, notify: Notify) -> None:
    """Copy the store, and keep writers out until `hold` closes: the swap would lose their work."""

    def open_original() -> DuckDBPyConnection:
        if _wal(original).exists():
            # An analyst's client died before its last changes reached the file.
            with open_file(original, settings.timezone, read_only=False) as recovered:
                format_version(recovered)
                recovered.execute("CHECKPOINT")
        return open_file(original, settings.timezone, read_only=True)

    reader = hold.enter_context(patiently(open_original, settings.store.wait_seconds, notify))
    version = format_version(reader)
    # POSIX drops a process's lock when any of its handles on the file closes, so this one stays.
    source = hold.enter_context(original.open("rb"))
    with copy.open("wb") as target:
        shutil.copyfileobj(source, target, COPY_BUFFER_BYTES)
    shutil.copymode(original, copy)
    if 0 < version < max(migrations()):
        backup = original.with_name(f"{original.stem}-format-{version}-backup.duckdb")
        partial = shutil.copyfile(copy, copy.with_name("backup"))
        partial.replace(backup)
        notify(
            msg(
                "The store is migrated from format {version}. Its backup is {file}.",
                version=version,
                file=backup.name,
            )
        )
