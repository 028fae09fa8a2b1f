"""Keeps a project its owner's when root runs a command in it."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# File times come from a coarser clock.
_SLACK_S = 2


@contextmanager
def left_to_owner(folder: Path) -> Iterator[None]:
    """Afterwards, what root has made in another user's folder is that user's."""
    started_s = time.time() - _SLACK_S
    try:
        yield
    finally:
        with suppress(OSError):
            _hand_over(folder.resolve(), started_s)


def _hand_over(folder: Path, since_s: float) -> None:
    if sys.platform == "win32" or os.geteuid() != 0 or (owner := folder.stat()).st_uid == 0:
        return
    for _, folders, files, parent in os.fwalk(folder):
        for name in (*folders, *files):
            with suppress(OSError):
                facts = os.stat(name, dir_fd=parent, follow_symlinks=False)
                if facts.st_uid == 0 and facts.st_mtime >= since_s:
                    os.chown(name, owner.st_uid, owner.st_gid, dir_fd=parent, follow_symlinks=False)
