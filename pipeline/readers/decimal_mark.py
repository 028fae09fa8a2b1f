"""Which mark is the decimal one. 1.234 alone cannot tell, so all else in the table is asked."""

import re
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

import polars as pl

from pipeline.message import msg
from pipeline.project.units import parse_unit
from pipeline.readers.header_words import is_continental
from pipeline.readers.headings import Header
from pipeline.readers.job import ReadRequest
from pipeline.readers.tables import Table
from pipeline.tabular.faults import UnsettledError
from pipeline.tabular.names import shown
from pipeline.tabular.numbers import (
    EITHER_WAY,
    MARKS,
    OTHER_MARK,
    PROVES_MARK,
    USUAL_MARKS,
    Mark,
    apart_from_unit,
    proven_mark,
    reads_either_way,
)

_BEYOND_BELIEF = {"m": 1000, "m3/h": 15_000}
"""No sector has such a pressure or flow."""
_ENOUGH_VALUES = 12


class Sampled(NamedTuple):
    header: Header
    cells: pl.Series
    sample: list[str]
    """Filled cells from all over the column, in order."""


def decimal_mark(columns: Sequence[Sampled], table: Table, job: ReadRequest) -> Mark:
    if given := job.rule.decimal or table.grid.mark:
        return given
    sampled = [apart_from_unit(cell)[0] for column in columns for cell in column.sample]
    if proofs := list(filter(None, map(proven_mark, sampled))):
        return max(MARKS, key=proofs.count)
    usual = USUAL_MARKS.get(table.grid.separator or "")
    if usual and sampled and all(usual in cell for cell in sampled):
        return usual
    for mark in MARKS:
        if any(proves(column.cells, mark) for column in columns):
            return mark
    for column in columns:
        texts = column.cells.str.strip_chars()
        if len(open_cells := texts.filter(texts.str.contains(EITHER_WAY))):
            return _by_circumstance(columns, column, open_cells[0], usual, table, job)
    return usual or "."


def proves(cells: pl.Series, mark: Mark) -> bool:
    return bool(cells.str.strip_chars().str.contains(PROVES_MARK[mark]).any())


def cannot_be_thousands(column: Sampled, mark: Mark) -> bool:
    """Whether the column's unit makes nonsense of reading `mark` as that of thousands."""
    unit = parse_unit(column.header.unit or "")
    sizes = [
        abs(int(c.replace(mark, "").replace("−", "-")))
        for c in column.sample
        if mark in c and reads_either_way(c)
    ]
    if not unit or not sizes or unit.stored not in _BEYOND_BELIEF:
        return False
    return median(sizes) * unit.factor > _BEYOND_BELIEF[unit.stored]


def _by_circumstance(
    columns: Sequence[Sampled],
    column: Sampled,
    example: str,
    usual: Mark | None,
    table: Table,
    job: ReadRequest,
) -> Mark:
    """Every number that has a mark has three digits after it."""
    mark: Mark = "." if "." in example else ","
    if table.grid.separator == "," == OTHER_MARK[mark]:
        return mark
    if any(cannot_be_thousands(each, mark) for each in columns):
        return mark
    texts = column.cells.drop_nulls().str.strip_chars()
    marked = (
        texts.filter(texts.str.contains(EITHER_WAY))
        .str.replace(",", ".")
        .cast(pl.Float64, strict=False)
    )
    whole = texts.filter(texts.str.contains(r"^[1-9][0-9]{0,2}$")).cast(pl.Float64)
    is_foreign = is_continental(table.time_header)
    if len(whole):
        # Among 987 and 1.023 the mark is for thousands, and among 12 and 12.345 for decimals.
        low, highest = min(marked.drop_nulls().abs(), default=0), max(whole)
        if highest > 100 * low and len(whole) + len(marked) >= _ENOUGH_VALUES:
            return _assumed(OTHER_MARK[mark], example, job)
    elif usual == mark:
        return mark
    elif len(marked) >= _ENOUGH_VALUES and is_foreign == (mark == ",") and not marked.is_sorted():
        return _assumed(mark, example, job)
    digits = example.replace(mark, "")
    other = msg('or "{mark}" if it is {whole_number}', mark=OTHER_MARK[mark], whole_number=digits)
    raise UnsettledError(
        msg(
            "The value {example} under {column} may have decimals, or may be {whole_number}, and "
            "no other number in the file tells which.",
            example=example,
            column=shown(column.header.name),
            whole_number=digits,
        ),
        f'decimal = "{mark}"  # ' + other,
    )


def _assumed(mark: Mark, example: str, job: ReadRequest) -> Mark:
    if mark in example:
        doubt = msg(
            "No number proves the decimal mark: {example} is taken to have decimals.",
            example=example,
        )
    else:
        doubt = msg(
            "No number proves the decimal mark: {example} is taken for {whole_number}.",
            example=example,
            whole_number=re.sub("[.,]", "", example),
        )
    job.doubt(doubt, f'decimal = "{mark}"')
    return mark
