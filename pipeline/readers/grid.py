"""Cells as text: what every kind of file becomes before anything is made of it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Self

import numpy as np
import polars as pl
from numpy.typing import NDArray

from pipeline.tabular.delimited import MOST_LINES_IN_A_CELL, Row, lines_of, split_rows
from pipeline.tabular.limits import check_table_size
from pipeline.tabular.numbers import Mark

Indices = NDArray[np.int64]
_HEAD_ROWS = 200
FEW_CELLS = 1500
"""Under so many, plain Python is quicker than starting a query of polars."""


@dataclass(frozen=True)
class Grid:
    cells: pl.DataFrame
    """A row a line, blank ones included. Cells are not trimmed."""
    label: str = ""
    """The sheet or the member of an archive."""
    separator: str | None = None
    mark: Mark | None = None
    """The decimal mark, where the format fixes it."""
    first_line: int = 1
    closes: bool = False
    """True where the format puts a stamp at the end of its interval."""
    is_wide: bool = False
    """True where the format has no tag columns."""
    may_have_points: bool = True
    """False saves a search through each column."""

    @cached_property
    def head(self) -> list[Row]:
        return list(map(_trimmed, self.cells.head(_HEAD_ROWS).rows()))

    def rows(self, indices: Sequence[int] | Indices) -> Iterator[Row]:
        if len(indices) < _HEAD_ROWS:  # quicker than a query
            return (_trimmed(self.cells.row(int(index))) for index in indices)
        return map(_trimmed, self.cells[np.asarray(indices, dtype=np.int64)].iter_rows())

    def column(self, position: int) -> pl.Series:
        return self.cells.to_series(position)

    def with_column(self, position: int, texts: pl.Series) -> Self:
        return replace(
            self, cells=self.cells.with_columns(texts.alias(self.cells.columns[position]))
        )


def _trimmed(cells: Sequence[str | None]) -> Row:
    return [cell.strip() if cell else "" for cell in cells]


def spread(length: int, count: int) -> list[int]:
    """About `count` positions from first to last, at uneven distances so as to meet no rhythm."""
    if length <= count:
        return list(range(length))
    return sorted({int(n * 0.618034 % 1 * length) for n in range(count)} | {length - 1})


def filled_sample(cells: pl.Series, count: int) -> list[str]:
    filled = cells.drop_nulls() if cells.has_nulls() else cells
    return [filled.item(position) for position in spread(len(filled), count)]


def coded(texts: pl.Series) -> tuple[list[str], Indices]:
    """The distinct texts in order of appearance, and each row's place among them."""
    if len(texts) < FEW_CELLS:
        places: dict[str, int] = {}
        few = [places.setdefault(text or "", len(places)) for text in texts.to_list()]
        return list(places), np.array(few, dtype=np.int64)
    texts = texts.fill_null("") if texts.has_nulls() else texts
    distinct = texts.unique(maintain_order=True)
    codes = texts.cast(pl.Enum(distinct)).to_physical().to_numpy()
    return distinct.to_list(), codes.astype(np.int64)


def cells_of_rows(rows: Iterable[Sequence[str]]) -> pl.DataFrame:
    listed = list(rows)
    width = max(map(len, listed), default=0)
    check_table_size(len(listed), width)
    columns = {
        str(n): [row[n] or None if n < len(row) else None for row in listed] for n in range(width)
    }
    return pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String))


def cells_of_text(text: str, separator: str) -> pl.DataFrame:
    if '"' in text:
        text = _with_sound_quotes(text, separator)
    content = text.encode(errors="replace")
    rows = int(np.count_nonzero(np.frombuffer(content, np.uint8) == ord("\n")))
    width = 1 + max((line.count(separator) for line in islice(lines_of(text), 100)), default=0)
    try:
        return _parse(content, separator, rows, width)
    except pl.exceptions.PolarsError:  # a later line is longer
        lines = pl.Series([text]).str.split("\n").explode()
        width = 1 + int(lines.str.count_matches(separator, literal=True).to_numpy().max())
        return _parse(content, separator, rows, width)


def _parse(content: bytes, separator: str, rows: int, width: int) -> pl.DataFrame:
    check_table_size(rows, width)
    # A first line of our own sets the width, and keeps blank lines at the top in their place.
    names = [str(position) for position in range(max(width, 2))]
    return pl.read_csv(
        separator.join(names).encode() + b"\n" + content,
        separator=separator,
        schema=dict.fromkeys(names, pl.String),
        quote_char='"' if b'"' in content else None,
        null_values="" if b'"' in content else None,
    ).rechunk()


def _with_sound_quotes(text: str, separator: str) -> str:
    """The text with every row on one line, and quotes only around whole cells."""
    lines = pl.Series([text]).str.split("\n").explode()
    mark = f"\\x{ord(separator):02x}"
    cell = f'(?:"(?:[^"]|"")*"|[^"{mark}]*)'
    unsound = (~lines.str.contains(f"^{cell}(?:{mark}{cell})*$")).arg_true().to_list()
    if not unsound:
        return text
    listed: list[str] = lines.to_list()
    for index in unsound:
        following = listed[index + 1 : index + MOST_LINES_IN_A_CELL]
        if listed[index].count('"') % 2 == 0 or re.match(r"\W*\d+[-/.:]\d", "".join(following[:1])):
            following = []
        _, row = next(split_rows("\n".join([listed[index], *following]), separator), (1, []))
        joined = sum(cell.count("\n") for cell in row)
        quoted = ('"' + cell.replace('"', '""').replace("\n", " ") + '"' for cell in row)
        listed[index : index + 1 + joined] = [separator.join(quoted), *[""] * joined]
    return "\n".join(listed)
