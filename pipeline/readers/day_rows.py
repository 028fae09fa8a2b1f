"""A row a day with a column an hour, turned into a row a reading."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from pipeline.message import msg
from pipeline.methods.units import DAY_S, HOUR_S
from pipeline.readers.grid import Indices
from pipeline.readers.header_words import names_summary
from pipeline.readers.headings import Header
from pipeline.readers.job import ReadRequest
from pipeline.readers.tables import Table
from pipeline.readers.times.zones import changes_between, offset_at
from pipeline.tabular.dates import parse_stamp
from pipeline.tabular.names import fold, plain, without_unit

_NUMBERED = re.compile(r"(?:h|he|hr|hour|hora|ora|heure|stunde|p|q|v)?_?(\d\d?)(?:-\d\d?)?h?[ab]?")
_PERIODS = (24, 48, 96)


def as_row_a_reading(table: Table, job: ReadRequest) -> Table:
    """The table as it is, unless it has bare dates and headers that are times of day."""
    if (table.wall_s % DAY_S).any():
        return table
    clocks, is_numbered = _clock_headers(table.headers), False
    if len(clocks) < 3:
        clocks, is_numbered = _numbered_headers(table.headers), True
    if not clocks:
        return table
    job.found("layout", msg("a row a day"))
    if np.sign(np.diff(list(clocks.values()))).sum() < 0:
        clocks = dict(reversed(clocks.items()))
    clock_s = np.array(list(clocks.values()))
    clock_s += DAY_S * np.cumsum(np.r_[0, np.diff(clock_s) < -DAY_S / 2])  # past midnight
    rows = np.repeat(np.arange(len(table.lines)), len(clocks))
    places = np.tile(np.arange(len(clocks)), len(table.lines))
    if table.wall_s[0] > table.wall_s[-1]:
        rows = rows[::-1].copy()
    values = pl.concat([table.cells[n] for n in clocks])[places * len(table.lines) + rows]
    others = [
        n for n, h in enumerate(table.headers) if n not in clocks and not names_summary(h.name)
    ]
    units = {table.headers[n].unit for n in clocks}
    closes = bool(0 < clock_s[0] <= HOUR_S and clock_s[-1] >= DAY_S)
    offset_s = table.offset_s
    if is_numbered and _counts_elapsed_hours(table, clock_s, [table.cells[n] for n in clocks]):
        offset_s = np.array([_midnight_offset_s(table, int(day_s)) for day_s in table.wall_s])
    return replace(
        table,
        headers=[*(table.headers[n] for n in others), Header("value", units.pop())],
        cells=[*(table.cells[n][rows] for n in others), values],
        lines=table.lines[rows],
        wall_s=table.wall_s[rows] + clock_s[places],
        offset_s=offset_s[rows],
        closes=table.closes if job.rule.stamp else closes,
        has_fixed_hours=True,
    )


def _clock_headers(headers: list[Header]) -> dict[int, int]:
    names = [re.sub(r"(?<=\d) ?[ab]$", "", plain(without_unit(h.name))) for h in headers]
    stamps = [parse_stamp(name) if re.search(r":|\dh\d|m\.?$", name) else None for name in names]
    return {
        n: s.clock_s for n, s in enumerate(stamps) if s and not s.date and s.clock_s is not None
    }


def _numbered_headers(headers: list[Header]) -> dict[int, int]:
    """0 to 23 name the hour that starts, and 1 to 24 the one that ends. So too with 48 or 96."""
    found = {n: _NUMBERED.fullmatch(fold(without_unit(h.name))) for n, h in enumerate(headers)}
    numbers = {n: int(match[1]) for n, match in found.items() if match}
    distinct = sorted(set(numbers.values()))
    periods = 24 if distinct == list(range(1, 26)) else len(distinct)
    if periods not in _PERIODS or distinct[0] > 1 or distinct[-1] - distinct[0] >= len(distinct):
        return {}
    return {n: number * DAY_S // periods for n, number in numbers.items()}


def _counts_elapsed_hours(table: Table, clock_s: Indices, columns: list[pl.Series]) -> bool:
    """Whether the hours count on from midnight, to 23 in spring and to 25 in autumn."""
    if clock_s[-1] > DAY_S:
        return True
    span = int(table.wall_s.min()), int(table.wall_s.max()) + DAY_S
    days = [c.start_s // DAY_S * DAY_S for c in changes_between(table.zone, *span) if c.skips]
    last_hour = len(columns) // 24
    for row in np.flatnonzero(np.isin(table.wall_s, days)):
        is_filled = [bool((column[int(row)] or "").strip()) for column in columns]
        if all(is_filled[:-last_hour]) and not any(is_filled[-last_hour:]):
            return True
    return False


def _midnight_offset_s(table: Table, day_s: int) -> int:
    return offset_at(table.zone, day_s - offset_at(table.zone, day_s) - HOUR_S // 2)
