"""A column of text to numbers, with marks and sentinels for no value taken out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from pipeline.message import msg
from pipeline.methods.units import Floats
from pipeline.project.units import parse_unit
from pipeline.readers.decimal_mark import Sampled, cannot_be_thousands, proves
from pipeline.readers.grid import Grid, coded, filled_sample
from pipeline.readers.job import ReadRequest
from pipeline.tabular.faults import UnsettledError
from pipeline.tabular.names import fold, shown
from pipeline.tabular.numbers import (
    OTHER_MARK,
    Mark,
    apart_from_unit,
    means_no_reading,
    parse_number,
    proven_mark,
    reads_either_way,
)

_NINES = [10.0**digits - last for digits in range(3, 11) for last in (1, 0.1, 0.01, 0.001)]
_CODES = [-99, -99.9, -99.99, -999.25, -6999, -7999, -8888]
_INTEGER_ENDS = [-32_768, -32_767, 32_767, 65_535, -(2**31), 2**31 - 1, 2**32 - 1]
SENTINELS = np.array([*_NINES, *(-n for n in _NINES), *_CODES, *_INTEGER_ENDS]).round(3)
LARGEST = 1e15


class Values(NamedTuple):
    raw: Floats
    """NaN where there is no value."""
    unreadable: NDArray[np.bool_]
    unit: str | None
    """A unit written after the numbers."""


def read_values(column: Sampled, mark: Mark, grid: Grid, job: ReadRequest) -> Values:
    """`mark` is the table's decimal mark. A column that proves the other has its own."""
    cells, other = column.cells, OTHER_MARK[mark]
    if (job.rule.is_typed or not job.rule.decimal) and _has_own_mark(column, other):
        mark, other = other, mark
    plain = cells
    if mark == "," and grid.may_have_points:
        has_point = cells.cast(pl.Binary).bin.contains(b".")
        plain = cells.set(has_point, None) if has_point.any() else cells
    if mark == ",":
        plain = plain.str.replace(",", ".", literal=True)
    if any(cell != cell.strip() for cell in filled_sample(cells, 3)):
        plain = plain.str.strip_chars()
    numbers = plain.cast(pl.Float64, strict=False)
    raw = numbers.to_numpy(writable=True)
    unreadable, unit = np.zeros(len(raw), dtype=bool), None
    if numbers.null_count() > cells.null_count():
        rows = (numbers.is_null() & cells.is_not_null()).arg_true().to_numpy()
        raw[rows], unreadable[rows], unit = _odd_cells(column, rows, raw, mark, job)
    raw[~(np.abs(raw) < LARGEST)] = np.nan
    for text in job.rule.missing:
        if (number := parse_number(text, ".")) is not None:
            raw[raw == number] = np.nan
    return Values(raw, unreadable, unit)


def _has_own_mark(column: Sampled, mark: Mark) -> bool:
    if not any(mark in cell for cell in column.sample):
        return False
    if proves(column.cells, OTHER_MARK[mark]):
        return False
    return proves(column.cells, mark) or cannot_be_thousands(column, mark)


def _odd_cells(
    column: Sampled, rows: NDArray[np.uint32], raw: Floats, mark: Mark, job: ReadRequest
) -> tuple[Floats, NDArray[np.bool_], str | None]:
    """The cells that are not plain numbers: thousands marks, units, marks for no value, junk."""
    distinct, codes = coded(column.cells[rows])
    texts, units = zip(*(apart_from_unit(text.strip()) for text in distinct), strict=True)
    unit, factors = common_unit(units, job)
    values = np.array([parse_number(text, mark) for text in texts], dtype=float) * factors
    grouped = np.array([OTHER_MARK[mark] in text and reads_either_way(text) for text in texts])
    if grouped.any() and not job.rule.decimal:
        _check_one_mark(column, texts, mark)
        highest = np.nanmax(np.abs(np.r_[raw, values[~grouped], 0]))
        if grouped[codes].sum() < len(raw) / 10:  # a 7.322 typed among 7,3 and 7,4 is not 7322
            values[grouped & (np.abs(values) > 10 * highest)] = np.nan
    own = set(map(fold, job.rule.missing))
    is_junk = np.isnan(values)
    for place in np.flatnonzero(is_junk):
        if means_no_reading(texts[place]) or fold(texts[place]) in own:
            is_junk[place] = False
            if texts[place]:
                job.found("no value", shown(texts[place]))
    return values[codes], is_junk[codes], unit


def common_unit(units: Sequence[str | None], job: ReadRequest) -> tuple[str | None, Floats]:
    """The unit for them all, and each one's factor to it: NaN where it measures something else.

    A dashboard writes 990 L/min and then 1.01 kL/min. The smallest unit is kept.
    """
    stated = [unit for unit in units if unit]
    usual = max(dict.fromkeys(stated), key=stated.count, default=None)
    factors = {usual: 1.0}
    if own := parse_unit(usual or ""):
        known = {unit: parse_unit(unit) for unit in dict.fromkeys(stated)}
        factors = {
            unit: each.factor for unit, each in known.items() if each and each.stored == own.stored
        }
        usual = min(factors, key=factors.__getitem__)
    if len(set(factors.values())) > 1:
        job.found("units", msg("changing from row to row, and all brought to {unit}", unit=usual))
    return usual, np.array(
        [round(factors.get(unit or usual, np.nan) / factors[usual], 12) for unit in units]
    )


def _check_one_mark(column: Sampled, texts: tuple[str, ...], mark: Mark) -> None:
    if other := next((text for text in texts if proven_mark(text) == OTHER_MARK[mark]), None):
        raise UnsettledError(
            msg(
                "The column {column} has both decimal points and decimal commas, as in {example}, "
                "so numbers such as 1{mark}234 are in doubt. Export it again with one form, or "
                "say which is the decimal mark.",
                column=shown(column.header.name),
                example=other,
                mark=OTHER_MARK[mark],
            ),
            f'decimal = "{mark}"',
        )


def without_sentinels(raw: Floats, job: ReadRequest) -> Floats:
    """-9999 or 65535 is a value only where the series has others near it, as a counter does."""
    large = np.flatnonzero((raw >= 999) | (raw <= -99))
    suspects = large[np.isin(raw[large].round(3), SENTINELS)] if len(large) else large
    if not len(suspects):
        return raw
    others, kept = np.delete(raw, suspects), raw.copy()
    for sentinel in np.unique(raw[suspects]):
        if not (np.abs(others - sentinel) < 0.2 * abs(sentinel)).any():
            kept[raw == sentinel] = np.nan
            job.found("no value", msg("{number:.12g}", number=sentinel))
    return kept
