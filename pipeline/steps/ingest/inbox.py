"""The files of the inbox, as the file system has them. Nothing here changes one."""

import hashlib
import os
import signal
import stat
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import filterfalse
from pathlib import Path

from pipeline.errors import NightflowError, os_cause
from pipeline.message import msg
from pipeline.tabular.archives import is_clutter_name

# Some programs keep their output open for good, so an open file waits only while it is this new.
OPEN_FILE_QUIET_S = 60
BEING_WRITTEN = msg("It was still being written.")


@dataclass(frozen=True)
class Found:
    name: str
    """Its path under inbox/, with forward slashes."""
    path: str
    size_bytes: int
    mtime_ns: int


class NotReadyError(Exception):
    """The file cannot be had whole just now. The next run tries again."""


def list_exports(inbox: Path, warn: Callable[[str], None]) -> dict[str, Found]:
    """Every export in the inbox and its folders, linked ones too, without opening any."""

    def unreadable(error: OSError) -> None:
        warn(
            msg(
                "{filename} cannot be read: {cause}.",
                filename=error.filename,
                cause=os_cause(error),
            )
        )

    found, seen = {}, set()
    for parent, folders, names in os.walk(inbox, onerror=unreadable, followlinks=True):
        real = os.path.realpath(parent)
        folders[:] = [] if real in seen else sorted(f for f in folders if not f.startswith("."))
        if real in seen:
            continue
        seen.add(real)
        folder = Path(parent).relative_to(inbox).as_posix()
        prefix = "" if folder == "." else f"{folder}/"
        # Plain strings: with years of daily files, pathlib would take most of the time.
        for own_name in filterfalse(is_clutter_name, names):
            path = f"{parent}{os.sep}{own_name}"
            try:
                facts = os.stat(path)  # noqa: PTH116
            except OSError as error:
                unreadable(error)
                continue
            if stat.S_ISREG(facts.st_mode):
                # As UTF-8 whatever the locale, so that a file has one name to every run.
                name = os.fsencode(prefix + own_name).decode(errors="backslashreplace")
                found[name] = Found(name, path, facts.st_size, facts.st_mtime_ns)
    return dict(sorted(found.items()))


def let_settle(files: Iterable[Found], settle_s: float) -> None:
    """Wait until the newest file is `settle_s` old, so that one that is growing shows it."""
    newest_s = max((file.mtime_ns for file in files), default=0) / 1e9
    time.sleep(min(settle_s, max(0, newest_s + settle_s - time.time())))


def whole_content(file: Found) -> bytes:
    """The bytes of a file that has not changed since it was listed."""
    try:
        with Path(file.path).open("rb") as stream:
            is_new = time.time() - file.mtime_ns / 1e9 < OPEN_FILE_QUIET_S
            if is_new and _is_open_for_writing(stream.fileno()):
                raise NotReadyError(BEING_WRITTEN)
            content = stream.read(file.size_bytes)
            after = os.fstat(stream.fileno())
    except OSError as error:
        raise NotReadyError(
            msg("It could not be opened: {cause}.", cause=os_cause(error))
        ) from None
    if (after.st_size, after.st_mtime_ns) != (len(content), file.mtime_ns):
        raise NotReadyError(BEING_WRITTEN)
    return content


def sha256_of(path: Path) -> str | None:
    """Of a file of any size. None if it cannot be opened."""
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return None


def _is_open_for_writing(descriptor: int) -> bool:
    """Linux grants no read lease on such a file. On Windows, opening it fails instead."""
    if sys.platform != "linux":
        return False
    import fcntl

    try:
        fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)  # The usual SIGIO would end us.
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    except BlockingIOError:
        return True
    except OSError:  # Another user's file, or a file system without leases.
        return False
    return False


def has_inbox(inbox: Path) -> bool:
    """A project may have none. But one that leads nowhere must not pass for an empty one."""
    if os.path.lexists(inbox) and not (inbox.is_dir() and os.access(inbox, os.R_OK)):
        raise NightflowError(
            msg(
                "{inbox} leads to no folder that can be read. Is its drive or share mounted?",
                inbox=inbox,
            )
        ) from OSError()  # A fault that may pass.
    return inbox.exists()
