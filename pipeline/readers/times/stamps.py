"""Every row's date and time of day. Each distinct date and each distinct time is parsed once."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from pipeline.methods.units import DAY_S
from pipeline.readers.grid import FEW_CELLS, Indices, coded, filled_sample
from pipeline.readers.times.columns import Timed
from pipeline.tabular.dates import Stamp, WrittenDate, parse_stamp

NONE = -(2**40)
"""In place of a date's index, a time or an offset that a row lacks."""
_BEFORE_AND_FROM_CLOCK = r"^(.*?)(\b\d\d?:\d\d.*)?$"
_MOST_ROWS_KEPT = 600_000
_NOTHING = Stamp()


class Stamps(NamedTuple):
    dates: list[WrittenDate]
    date_index: Indices
    clock_s: NDArray[np.int64]
    offset_s: NDArray[np.int64]
    example: str


def read_stamps(timed: Timed, date_format: str | None) -> Stamps:
    grid, top = timed.grid, timed.first_row
    texts = {position: grid.column(position)[top:] for position in timed.used}
    for position in timed.suffixes:
        texts[timed.used[-1]] += " " + grid.column(position)[top:].fill_null("")
    dates, index, clock_s, offset_s, example = _parsed(texts[timed.dated], date_format)
    if timed.clock is None:
        index, clock_s = _with_midnights(index, clock_s)
    else:
        _, _, clock_s, offset_s, clock = _parsed(texts[timed.clock], date_format)
        example += f" {clock}"
        index = np.where(clock_s == NONE, NONE, _filled_down(index, texts[timed.dated], clock_s))
    if _are_intervals(clock_s, offset_s):
        offset_s = np.full_like(offset_s, NONE)
    if top:
        index, clock_s, offset_s = (np.r_[[NONE] * top, a] for a in (index, clock_s, offset_s))
    return Stamps(dates, index, clock_s, offset_s, example)


def _with_midnights(index: Indices, clock_s: Indices) -> tuple[Indices, Indices]:
    """A bare date is midnight, unless that day has its 00:00: then it heads or totals the day."""
    bare = np.flatnonzero((clock_s == NONE) & (index != NONE))
    if len(bare):
        index = index.copy()
        index[bare[np.isin(index[bare], index[clock_s == 0])]] = NONE
    return index, np.maximum(clock_s, 0)


def _are_intervals(clock_s: Indices, offset_s: Indices) -> bool:
    """In 01:00-02:00 and 02:00-03:00, what looks like an offset moves on with the clock."""
    if offset_s.max() == NONE:
        return False
    rows = offset_s != NONE
    lengths_s = (-offset_s[rows] - clock_s[rows]) % DAY_S
    return bool(np.ptp(offset_s[rows]) and np.mean(lengths_s == lengths_s[0]) > 0.9)


@dataclass(frozen=True, eq=False)
class _Texts:
    """A column as the key of a cache."""

    cells: pl.Series

    def __hash__(self) -> int:
        return len(self.cells)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Texts) and self.cells.equals(other.cells)


def _parsed(texts: pl.Series, date_format: str | None) -> Stamps:
    """Loggers exported for one period often have the very same column of times."""
    parse = _parse_column if len(texts) <= _MOST_ROWS_KEPT else _parse_column.__wrapped__
    return parse(_Texts(texts), date_format)


@lru_cache(maxsize=4)
def _parse_column(column: _Texts, date_format: str | None) -> Stamps:
    texts = column.cells
    dates: dict[WrittenDate, int] = {}
    sample = filled_sample(texts, 5)
    stamps = [(parse_stamp(cell.strip(), date_format), cell) for cell in sample]
    both = [cell for stamp, cell in stamps if stamp and stamp.date and stamp.clock_s is not None]
    example = next(iter(both or [cell for stamp, cell in stamps if stamp]), "")
    if not both:
        index, clock_s, offset_s = _parse_distinct(texts, dates, date_format)
        return Stamps(list(dates), index, clock_s, offset_s, example.strip())
    days, clocks = _split(texts.str.strip_chars() if example[0] == " " else texts, example.strip())
    index, misplaced, _ = _parse_distinct(days, dates, None)
    second_date, clock_s, offset_s = _parse_distinct(clocks, {}, None)
    odd = np.flatnonzero((index == NONE) | (clock_s == NONE) | (misplaced > 0) | (second_date >= 0))
    if len(odd):
        index[odd], clock_s[odd], offset_s[odd] = _parse_distinct(texts[odd], dates, date_format)
    return Stamps(list(dates), index, clock_s, offset_s, example.strip())


def _split(texts: pl.Series, example: str) -> list[pl.Series]:
    for mark in " T":
        day, clock = (parse_stamp(part) for part in example.partition(mark)[::2])
        if day and day.date and clock and not clock.date:
            if len(texts) >= FEW_CELLS:
                return texts.str.splitn(mark, 2).struct.unnest().get_columns()
            halves = [(text or "").partition(mark)[::2] for text in texts.to_list()]
            return [pl.Series(half, dtype=pl.String) for half in zip(*halves, strict=True)]
    days, clocks = texts.str.extract_groups(_BEFORE_AND_FROM_CLOCK).struct.unnest()
    return [days.str.strip_chars(" ,-"), clocks]


def _parse_distinct(
    texts: pl.Series, dates: dict[WrittenDate, int], date_format: str | None
) -> list[Indices]:
    distinct, codes = coded(texts)
    stamps = [parse_stamp(text.strip(), date_format) or _NOTHING for text in distinct]
    columns = (
        [dates.setdefault(s.date, len(dates)) if s.date else NONE for s in stamps],
        [NONE if s.clock_s is None else s.clock_s for s in stamps],
        [NONE if s.offset_s is None else s.offset_s for s in stamps],
    )
    return [np.array(column, dtype=np.int64).take(codes) for column in columns]


def _filled_down(index: Indices, dates: pl.Series, clock_s: Indices) -> Indices:
    """Reports write a date once, beside its first time. It holds while the times go one way."""
    if dates.null_count() < len(dates) / 3:
        return index
    is_blank = dates.is_null().to_numpy()
    source = np.maximum.accumulate(np.where(is_blank, 0, np.arange(len(index))))
    timed = np.flatnonzero(clock_s != NONE)
    jumps = np.zeros(len(index), dtype=np.int64)
    jumps[timed[1:]] = np.abs(np.diff(clock_s[timed])) > 12 * 3600
    passed = np.cumsum(jumps * is_blank)
    return np.where(passed == passed[source], index[source], NONE)
