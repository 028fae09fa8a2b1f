"""Splits a grid into tables: a header, and the rows with a time that follow it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo

import numpy as np
import polars as pl

from pipeline.errors import UnreadableFileError
from pipeline.readers.grid import Grid, Indices
from pipeline.readers.header_words import END, START, has_word, names_summary, names_tag, names_time
from pipeline.readers.headings import Header, Heading, column_headers, find_heading
from pipeline.readers.job import Job
from pipeline.readers.times.columns import Timed
from pipeline.readers.times.stamps import NONE, Stamps
from pipeline.readers.times.zones import zone_of_table
from pipeline.tabular.dates import DAY_S
from pipeline.tabular.delimited import Row, is_comment
from pipeline.tabular.faults import NoTableError
from pipeline.tabular.limits import FIRST_YEAR, LAST_YEAR
from pipeline.tabular.names import shown

_MOST_UNREADABLE_SHARE = 0.2
_FEW_ROWS = 5
_STRAY_DAYS, _STRAY_SHARE = 366, 0.02


@dataclass(frozen=True)
class Table:
    grid: Grid
    label: str
    time_header: str
    headers: list[Header]
    cells: list[pl.Series]
    """The columns that `headers` name: all but those of times."""
    lines: Indices
    wall_s: Indices
    offset_s: Indices
    zone: tzinfo
    closes: bool
    has_fixed_hours: bool = False


@dataclass
class _Block:
    heading: Heading | None
    runs: list[Indices] = field(default_factory=list)
    skipped: list[tuple[int, Row]] = field(default_factory=list)


def find_tables(timed: Timed, stamps: Stamps, days: Indices, job: Job) -> Iterator[Table]:
    grid = timed.grid
    days = _without_strays(days, job)
    wall_s = days * DAY_S + stamps.clock_s
    if not (days != NONE).any():
        raise NoTableError(
            f"None of its times, such as {shown(stamps.example)}, is a real one between the years "
            f"{FIRST_YEAR} and {LAST_YEAR}."
        )
    blocks = _blocks(timed, days != NONE, wall_s)
    titles = [_titles(block.heading) for block in blocks]
    for number, block in enumerate(blocks):
        rows = np.concatenate(block.runs)
        is_whole = rows[-1] - rows[0] + 1 == len(rows)
        frame = grid.cells[int(rows[0]) : int(rows[-1]) + 1] if is_whole else grid.cells[rows]
        taken = slice(rows[0], rows[-1] + 1) if is_whole else rows
        filled = [n for n, nulls in enumerate(frame.null_count().row(0)) if nulls < len(rows)]
        heading = block.heading or Heading([""] * frame.width)
        frame, kept = _without_overflow(frame, heading, filled, grid, rows, job)
        _report_skipped(block, timed, len(rows), job)
        headers = column_headers(heading, timed, filled)
        time_header = " ".join(
            row[n] for row in (heading.names, *heading.below) for n in timed.used
        )
        own = [t for t in titles[number] if sum(t in other for other in titles) == 1]
        own = [re.sub(r"^[^:]*:\W*", "", title) for title in own] if len(blocks) > 1 else []
        values = [n for n in kept if n not in timed.every and (n in filled or headers[n].name)]
        yield Table(
            grid=grid,
            label=" ".join([grid.label, *own[:1]]).strip(),
            time_header=time_header,
            headers=[
                h if (h := headers[n]).name else h._replace(name=f"column {n + 1}") for n in values
            ],
            cells=[frame.to_series(n) for n in values],
            lines=rows + grid.first_line,
            wall_s=wall_s[taken],
            offset_s=stamps.offset_s[taken],
            zone=zone_of_table(
                time_header, [t for each in titles[: number + 1] for t in each], job
            ),
            closes=_closes(time_header, stamps.clock_s[taken], wall_s[taken], grid, job),
        )


def _without_strays(days: Indices, job: Job) -> Indices:
    """A few rows more than a year from all the others come from a clock reset or a slip."""
    known = days[days != NONE]
    if not len(known) or known.max() - known.min() <= _STRAY_DAYS:
        return days
    distinct, counts = np.unique(known, return_counts=True)
    cluster = np.cumsum(np.r_[0, np.diff(distinct) > _STRAY_DAYS])
    sizes = np.bincount(cluster, counts)
    is_stray = (sizes <= max(_STRAY_SHARE * len(known), _FEW_ROWS)) & (sizes < sizes.max() / 2)
    strays = distinct[is_stray[cluster]]
    if len(strays):
        job.doubt(
            f"Rows dated {np.datetime64(int(strays[0]), 'D')} are more than a year from all the "
            "others, and are left out."
        )
    return np.where(np.isin(days, strays), NONE, days)


def _blocks(timed: Timed, is_data: np.ndarray, wall_s: Indices) -> list[_Block]:
    grid = timed.grid
    data, others = np.flatnonzero(is_data), np.flatnonzero(~is_data)
    if len(others) > 1000:
        is_filled = grid.cells[others].select(pl.any_horizontal(pl.all().is_not_null()))
        others = others[is_filled.to_series().to_numpy()]
    gaps: dict[int, list[tuple[int, Row]]] = {0: []}
    for place, index, row in zip(
        np.searchsorted(data, others).tolist(), others.tolist(), grid.rows(others), strict=True
    ):
        if any(row):
            gaps.setdefault(place, []).append((index, row))
    footer = gaps.pop(len(data), [])
    blocks = [_Block(None)]
    for (start, gap), end, first in zip(
        gaps.items(), [*list(gaps)[1:], len(data)], grid.rows(data[list(gaps)]), strict=True
    ):
        block = blocks[-1]
        previous = block.heading or (Heading([""] * len(first)) if start >= _FEW_ROWS else None)
        heading = find_heading([row for _, row in gap], first, timed, previous)
        if heading and not _goes_on(block, heading, wall_s[data[start:end]], wall_s):
            blocks.append(_Block(heading))
        for index, row in gap:
            if (start and not heading) or (index > timed.first_row and _starts_as_time(row, timed)):
                (block if block.runs else blocks[-1]).skipped.append((index, row))
        blocks[-1].runs.append(data[start:end])
    blocks[-1].skipped += [(index, row) for index, row in footer if _starts_as_time(row, timed)]
    if len(blocks) > 1 and sum(map(len, blocks[0].runs)) < _FEW_ROWS:
        del blocks[0]  # dates among the titles
    return blocks


def _goes_on(block: _Block, heading: Heading, next_s: Indices, wall_s: Indices) -> bool:
    """A header repeated on each page starts no new table. One with times that start again does."""
    if not block.heading or (heading.names, heading.below) != (
        block.heading.names,
        block.heading.below,
    ):
        return False
    if _subjects(heading) - _subjects(block.heading):
        return False
    first_s, last_s = wall_s[block.runs[0][0]], wall_s[block.runs[-1][-1]]
    return bool(
        np.sign(last_s - first_s) * (next_s[0] - last_s) > -min(3601, abs(last_s - first_s))
    )


def _subjects(heading: Heading) -> set[str]:
    """The titles that say what was logged, such as `Site: North`."""
    return {title for title in _titles(heading) if names_tag(title.partition(":")[0])}


def _starts_as_time(row: Row, timed: Timed) -> bool:
    return sum(map(bool, row)) > 1 and bool(re.match(r"\d+[-/.:]\d|\d{5}", row[timed.dated]))


def _titles(heading: Heading | None) -> list[str]:
    rows: Sequence[Row] = heading.above if heading else []
    return [
        f"{cells[0]}: {' '.join(cells[1:])}"
        if len(cells := list(filter(None, row))) > 1
        else cells[0]
        for row in rows
    ]


def _report_skipped(block: _Block, timed: Timed, readable: int, job: Job) -> None:
    skipped = [
        (index + timed.grid.first_line, row)
        for index, row in block.skipped
        if not (
            is_comment(row)
            or names_time(row[timed.dated])
            or names_summary(next(filter(None, row)))
        )
    ]
    job.cannot_read(timed.grid.label, (line for line, _ in skipped))
    timeless = [(line, row) for line, row in skipped if sum(map(bool, row)) > 1]
    if len(timeless) > max(_FEW_ROWS, _MOST_UNREADABLE_SHARE * (readable + len(timeless))):
        line, row = timeless[0]
        raise UnreadableFileError(
            f"{len(timeless):,} of its {readable + len(timeless):,} rows have no date and time "
            f"that can be read. The first is line {line}: {shown(' | '.join(filter(None, row)))}."
        )


def _without_overflow(
    frame: pl.DataFrame, heading: Heading, filled: list[int], grid: Grid, rows: Indices, job: Job
) -> tuple[pl.DataFrame, range]:
    """A row with numbers beyond the last header has slipped, as when a decimal comma splits."""
    named = [n for row in (heading.names, *heading.below) for n, cell in enumerate(row) if cell]
    width = max(named, default=frame.width - 1) + 1
    beyond = [pl.nth(n).str.contains(r"^\s*[-+]?[\d.,]*\d\s*$") for n in filled if n >= width]
    if not beyond:
        return frame, range(width)
    has_slipped = frame.select(pl.any_horizontal(beyond).fill_null(False)).to_series()
    lines = rows[has_slipped.to_numpy()] + grid.first_line
    if grid.separator is None:
        return frame, range(frame.width)
    if len(lines) > max(1, _MOST_UNREADABLE_SHARE * len(rows)):
        cause = " Commas cannot be both the separator and the decimal mark." * (
            grid.separator == ","
        )
        raise UnreadableFileError(
            f"Line {lines[0]} and {len(lines) - 1:,} more have more cells than the header, so "
            f"values cannot be matched to their columns.{cause} Export it again with a name for "
            "each column, and semicolons or tabs between them."
        )
    job.cannot_read(grid.label, lines)
    return frame.select(pl.when(~has_slipped).then(pl.all()).name.keep()), range(width)


def _closes(time_header: str, clock_s: Indices, wall_s: Indices, grid: Grid, job: Job) -> bool:
    if job.rule.stamp:
        return job.rule.stamp == "end"
    if grid.closes or (has_word(time_header, END) and not has_word(time_header, START)):
        return True
    if clock_s.max() < DAY_S or clock_s.min() == 0:
        return False
    if clock_s[wall_s.argmax()] == DAY_S and clock_s[wall_s.argmin()] == clock_s.min() < DAY_S:
        return True  # whole days, from one step after midnight to 24:00
    job.doubt("Its days end at 24:00, so its stamps may close their interval.", 'stamp = "end"')
    return False
