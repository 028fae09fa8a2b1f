"""Text formats that are not plain tables. A new one is a module here, added to FORMATS."""

from collections.abc import Iterator
from typing import Protocol

from pipeline.readers.formats import markup, nested, sli, toa5, zrxp
from pipeline.readers.grid import Grid
from pipeline.readers.job import ReadRequest

_HEAD_CHARACTERS = 4096


class Format(Protocol):
    NAME: str

    def matches(self, head: str) -> bool:
        """Whether a file that starts so is in this format."""

    def grids(self, text: str, job: ReadRequest) -> Iterator[Grid]:
        """Its content as plain tables."""


FORMATS: tuple[Format, ...] = (sli, toa5, zrxp, nested, markup)


def format_of(text: str) -> Format | None:
    """The first of FORMATS that the start of the text shows, if any."""
    return next((form for form in FORMATS if form.matches(text[:_HEAD_CHARACTERS])), None)
