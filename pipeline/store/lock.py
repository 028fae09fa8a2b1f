"""One run at a time. The system frees the lock when its holder dies, so it is never stale."""

import os
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from pipeline.errors import StoreBusyError
from pipeline.message import from_json, msg, to_json

Notify = Callable[[str], None]


def silently(message: str) -> None:
    """A `Notify` that tells nobody."""


def private_folder(project_folder: Path) -> Path:
    """Where a run keeps its lock and its unfinished work."""
    return project_folder / ".nightflow"


@contextmanager
def run_lock(folder: Path, command: str, wait_seconds: float, notify: Notify) -> Iterator[None]:
    from filelock import FileLock, Timeout

    private = private_folder(folder)
    private.mkdir(exist_ok=True)
    lock = FileLock(private / "lock")
    try:
        try:
            lock.acquire(timeout=0)
        except Timeout:
            if wait_seconds:
                notify(
                    msg(
                        "Waiting up to {wait_seconds:g} s for {holder}.",
                        wait_seconds=wait_seconds,
                        holder=_holder(private),
                    )
                )
            lock.acquire(timeout=wait_seconds)
    except Timeout:
        raise StoreBusyError(
            msg(
                "The store is held by {holder}. Try again when that has ended, or raise "
                "wait_seconds under [store].",
                holder=_holder(private),
            )
        ) from None
    try:
        holder = msg(
            "`nightflow {command}` (process {process} on {host}, since {start:%Y-%m-%d %H:%M:%S})",
            command=command,
            process=os.getpid(),
            host=socket.gethostname(),
            start=datetime.now(),
        )
        (private / "holder").write_text(to_json(holder), encoding="utf-8")
        yield
    finally:
        with suppress(OSError):
            (private / "holder").unlink()
        lock.release()


def run_in_progress(folder: Path, wait_seconds: float = 0) -> str | None:
    """Who is still running after the wait, if anyone."""
    private = private_folder(folder)
    if not (private / "holder").exists():
        return None
    from filelock import FileLock, Timeout

    try:
        with FileLock(private / "lock", timeout=wait_seconds):
            return None
    except Timeout:
        return _holder(private)
    except OSError:  # A reader who may not write here cannot tell, and need not.
        return None


def _holder(private: Path) -> str:
    with suppress(OSError):
        return from_json((private / "holder").read_text(encoding="utf-8"), msg("another run"))
    return msg("another run")
