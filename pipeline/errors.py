"""Faults that the user can mend. The command line prints them as a sentence, with no traceback."""

import difflib
import errno
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from pipeline.message import joined, msg


class NightflowError(Exception):
    """The work failed and nothing was changed."""

    exit_status = 1


class InputError(NightflowError):
    """A wrong argument, setting or register."""

    exit_status = 2


class UnreadableFileError(NightflowError):
    """A file that cannot be read with certainty. The message gives the cause and the remedy."""


class StoreBusyError(NightflowError):
    """Another program holds the store. Trying later may succeed."""


@contextmanager
def interruptible() -> Iterator[None]:
    """Ctrl-C during a query is an error to DuckDB. This makes it the usual interrupt."""
    try:
        yield
    except RuntimeError as error:
        if str(error) == "Query interrupted":
            raise KeyboardInterrupt from None
        raise


_OS_CAUSES = {
    errno.ENOENT: msg("No such file or directory"),
    errno.EACCES: msg("Permission denied"),
    errno.EISDIR: msg("Is a directory"),
    errno.ENOTDIR: msg("Not a directory"),
    errno.ENOSPC: msg("No space left on device"),
    errno.EROFS: msg("Read-only file system"),
}


def os_cause(error: OSError) -> str:
    """Why a file could not be used: a message for the usual causes, or else the system's words."""
    return _OS_CAUSES.get(error.errno or 0) or error.strerror or str(error)


def printable(text: str) -> str:
    """Text without the control codes that a terminal would obey."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text.replace("\r\n", "\n"))


def first_few(names: Sequence[str], most: int, between: str = ", ") -> str:
    """Some names for a message, and how many more there are."""
    shown, more = joined(names[:most], between), len(names) - most
    return msg("{names} and {count:,} more", names=shown, count=more) if more > 0 else shown


def did_you_mean(name: str, valid: Iterable[str]) -> str:
    """A sentence with the valid name nearest to `name`, led by a space; empty if none is near."""
    by_folded = {candidate.casefold(): candidate for candidate in valid}
    nearest = difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.5)
    return " " + msg("Did you mean '{name}'?", name=by_folded[nearest[0]]) if nearest else ""
