"""The kinds of refusal that callers tell apart."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from pipeline.errors import UnreadableFileError
from pipeline.message import msg
from pipeline.tabular.names import either

_DAMAGED = {
    "file": msg("The file is damaged, incomplete or locked with a password"),
    "workbook": msg("The workbook is damaged, incomplete or locked with a password"),
    "archive": msg("The archive is damaged, incomplete or locked with a password"),
    "zip": msg("The workbook or archive is damaged, incomplete or locked with a password"),
    "parquet": msg("The Parquet file is damaged, incomplete or locked with a password"),
}


class UnsettledError(UnreadableFileError):
    """A doubt that a setting ends. `settings` are the lines to put under [[exports]]."""

    def __init__(self, cause: str, *settings: str) -> None:
        super().__init__(cause)
        self.settings = settings


class DateOrderError(UnsettledError):
    """Day first or month first? `formats` has the date_format for each order that is possible."""

    def __init__(self, cause: str, formats: Mapping[str, str]) -> None:
        first, *rest = (f'"{each}"' for each in formats.values())
        super().__init__(
            cause, f"date_format = {first}  # " + msg("or {others}", others=either(rest))
        )
        self.formats = formats


class NoTableError(UnsettledError):
    """No readings at all: a fault in a file, but normal in one sheet or member among others."""


@contextmanager
def refusing_damaged(kind: str) -> Iterator[None]:
    """Turns whatever a library raises on a broken file into a refusal. `kind` is in _DAMAGED."""
    try:
        yield
    except (UnreadableFileError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in a Rust library is not an Exception
        detail = str(error).partition("\n")[0][:120]
        if "allocat" in detail.lower():
            raise MemoryError(detail) from error
        raise UnreadableFileError(
            msg("{fault} ({detail}). Export or copy it again.", fault=_DAMAGED[kind], detail=detail)
        ) from error
