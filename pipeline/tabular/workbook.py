"""A workbook's sheets as tables of text. Import it only for a workbook: it loads polars."""

import io
import re
import zipfile
from collections.abc import Collection, Iterator
from typing import NamedTuple

import fastexcel
import polars as pl

from pipeline.errors import UnreadableFileError, did_you_mean
from pipeline.message import msg
from pipeline.tabular.archives import check_unpacked_size
from pipeline.tabular.faults import refusing_damaged
from pipeline.tabular.limits import MAX_CELLS, check_table_size
from pipeline.tabular.names import fold
from pipeline.tabular.numbers import EITHER_WAY

# Excel keeps a time of day as a moment of its day zero, and 24:00 as the start of the next.
_DAY_ZERO = r"^(?:1899-12-3[01]|1904-01-01) "
_END_OF_DAY_ZERO = r"^(?:1900-01-01|1904-01-02) 00:00:00$"


class Sheet(NamedTuple):
    name: str
    cells: pl.DataFrame
    """Text from row 1 on. Dates are year first, and numbers have a decimal point."""
    has_commas: bool
    """True if some numbers were typed as text with a comma, so that the decimal mark is open."""
    hidden: bool


def read_sheets(content: bytes, wanted: Collection[str] = ()) -> Iterator[Sheet]:
    """The sheets that have cells: all of them, or those `wanted`."""
    with refusing_damaged("workbook"):
        if content.startswith(b"PK"):
            _check_extent(content)
        book = fastexcel.read_excel(content)
    names = {fold(name): name for name in book.sheet_names}
    for name in wanted:
        if fold(name) not in names:
            sheets = " " + msg("It has {sheets}.", sheets=", ".join(names.values()))
            hint = did_you_mean(name, names.values()) or sheets
            raise UnreadableFileError(msg("It has no sheet '{sheet}'.", sheet=name) + hint)
    for name in [names[fold(name)] for name in wanted] or book.sheet_names:
        with refusing_damaged("workbook"):
            sheet = _load(book, name)
        if sheet.cells.height:
            yield sheet


def _load(book: fastexcel.ExcelReader, name: str) -> Sheet:
    sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
    check_table_size(sheet.height, sheet.width)
    cells = sheet.to_polars().select(
        pl.all().str.replace(_DAY_ZERO, "").str.replace(_END_OF_DAY_ZERO, "24:00:00")
    )
    commas = cells.select(pl.all().str.contains(r"^[-+\d. ]+,\d+\s*$").any())
    has_commas = bool(cells.width) and any(commas.row(0))
    if has_commas:
        # Only true numbers read as booleans. A further 0 keeps their 1.234 from passing for 1,234.
        flags = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="boolean").to_polars()
        cells = cells.select(
            pl.when(flag.is_not_null() & column.str.contains(EITHER_WAY))
            .then(column + "0")
            .otherwise(column)
            for column, flag in zip(cells, flags, strict=True)
        )
    return Sheet(name, cells, has_commas, sheet.visible != "visible")


def _check_extent(content: bytes) -> None:
    """One stray cell in a far corner would make the reader lay out billions of empty ones."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_unpacked_size(archive)
        for name in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                continue
            with archive.open(name) as part:
                stated = re.findall(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', part.read(4096))
            rows, columns = _extent(stated)
            if rows * columns > MAX_CELLS:  # it may be only formats that reach so far
                filled = re.findall(rb'<c r="([A-Z]+)(\d+)"[^>/]*>', archive.read(name))
                check_table_size(*_extent(filled))


def _extent(cells: list[tuple[bytes, bytes]]) -> tuple[int, int]:
    letters = max((column for column, _ in cells), key=lambda c: (len(c), c), default=b"")
    columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
    return max((int(row) for _, row in cells), default=0), columns
