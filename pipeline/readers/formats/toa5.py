"""Campbell Scientific's TOA5: a line on the logger, then names, units and processing."""

import re
from collections.abc import Iterator

import polars as pl

from pipeline.readers.cut_off import without_cut_ending
from pipeline.readers.grid import Grid, cells_of_text
from pipeline.readers.job import ReadRequest

NAME = "Campbell TOA5"
_SIGNATURE = re.compile(r'"?TOA5"?([,;\t])')
_OVER_AN_INTERVAL = {"avg", "tot", "min", "max", "std"}


def matches(head: str) -> bool:
    return bool(_SIGNATURE.match(head))


def grids(text: str, job: ReadRequest) -> Iterator[Grid]:
    """The logger stamps an average or a total when its interval ends."""
    separator = _SIGNATURE.findall(text[:10])[0]
    cells = cells_of_text(without_cut_ending(text, separator, job), separator)
    processing = {str(cell).lower() for row in cells[3:4].rows() for cell in row}
    units = cells[2:3].select(("[" + pl.all() + "]").name.keep())
    yield Grid(
        pl.concat([cells[1:2], units, cells.clear(1), cells[4:]]),
        separator=separator,
        mark="." if separator == "," else None,
        first_line=2,
        closes=bool(processing & _OVER_AN_INTERVAL),
        is_wide=True,
    )
