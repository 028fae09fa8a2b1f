"""A grid's tables: named columns of cells, with a time on the wall for each row."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import polars as pl

from pipeline.errors import UnreadableFileError
from pipeline.message import msg
from pipeline.methods.units import DAY_S
from pipeline.readers.blocks import (
    FEW_ROWS,
    MOST_UNREADABLE_SHARE,
    Block,
    find_blocks,
    report_skipped,
)
from pipeline.readers.grid import Grid, Indices
from pipeline.readers.header_words import END, START, has_word
from pipeline.readers.headings import Header, Heading, column_headers
from pipeline.readers.job import ReadRequest
from pipeline.readers.times.columns import Timed
from pipeline.readers.times.stamps import NONE, Stamps
from pipeline.readers.times.zone_column import holds_zones
from pipeline.readers.times.zones import zone_of_table
from pipeline.tabular.faults import NoTableError
from pipeline.tabular.limits import FIRST_YEAR, LAST_YEAR
from pipeline.tabular.names import shown

STRAY_DAYS = 366
_RESET_SHARE = 0.1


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
    zone_cells: pl.Series | None = None
    """The column that gives each row's zone or offset."""
    leading: int = 0
    """How many of `cells` stand before the times."""


def find_tables(timed: Timed, stamps: Stamps, days: Indices, job: ReadRequest) -> Iterator[Table]:
    days = _without_strays(days, job)
    wall_s = days * DAY_S + stamps.clock_s
    if not (days != NONE).any():
        raise NoTableError(
            msg(
                "None of its times, such as {example}, is a real one between the years "
                "{first_year} and {last_year}.",
                example=shown(stamps.example),
                first_year=FIRST_YEAR,
                last_year=LAST_YEAR,
            )
        )
    blocks = find_blocks(timed, days != NONE, wall_s)
    uses = Counter(title for block in blocks for title in set(block.titles))
    titles: list[str] = []
    for block in blocks:
        report_skipped(block, timed, job)
        titles += block.titles
        own = [title for title in block.titles if uses[title] == 1 < len(blocks)]
        label = " ".join([timed.grid.label, *(re.sub(r"^[^:]*:\W*", "", t) for t in own[:1])])
        yield _table(timed, block, label.strip(), titles, stamps, wall_s, job)


def _table(
    timed: Timed,
    block: Block,
    label: str,
    titles: Sequence[str],
    stamps: Stamps,
    wall_s: Indices,
    job: ReadRequest,
) -> Table:
    grid = timed.grid
    indices = np.concatenate(block.runs)
    first, last = int(indices[0]), int(indices[-1])
    rows = slice(first, last + 1) if last - first < len(indices) else indices
    frame, lines = grid.cells[rows], indices + grid.first_line
    filled = [n for n, nulls in enumerate(frame.null_count().row(0)) if nulls < len(frame)]
    heading = block.heading or Heading([""] * frame.width)
    frame, kept = _without_overflow(frame, heading, filled, grid, lines, job)
    headers = column_headers(heading, timed, filled)
    zoned = [
        n
        for n in filled
        if n not in timed.used and holds_zones(headers[n].name, frame.to_series(n))
    ]
    values = [
        n for n in kept if n not in (*timed.every, *zoned) and (n in filled or headers[n].name)
    ]
    time_header = " ".join(row[n] for row in (heading.names, *heading.below) for n in timed.used)
    return Table(
        grid=grid,
        label=label,
        time_header=time_header,
        headers=[headers[n]._replace(name=headers[n].name or f"column {n + 1}") for n in values],
        cells=[frame.to_series(n) for n in values],
        lines=lines,
        wall_s=wall_s[rows],
        offset_s=stamps.offset_s[rows],
        zone=zone_of_table(time_header, titles, job),
        closes=stamps_close(time_header, stamps.clock_s[rows], wall_s[rows], grid, job),
        zone_cells=frame.to_series(zoned[0]) if zoned else None,
        leading=sum(n < timed.dated for n in values),
    )


def _without_strays(days: Indices, job: ReadRequest) -> Indices:
    """Far from all the others, a few rows are slips, and a run from 1 January is a clock reset."""
    known = days[days != NONE]
    if not len(known) or known.max() - known.min() <= STRAY_DAYS:
        return days
    distinct, counts = np.unique(known, return_counts=True)
    cluster = np.cumsum(np.r_[0, np.diff(distinct) > STRAY_DAYS])
    sizes = np.bincount(cluster, counts)
    firsts = distinct[np.flatnonzero(np.diff(cluster, prepend=-1))].astype("datetime64[D]")
    is_reset = (firsts == firsts.astype("datetime64[Y]")) & (sizes <= _RESET_SHARE * len(known))
    is_stray = (is_reset | (sizes <= FEW_ROWS)) & (sizes < sizes.max() / 2)
    strays = distinct[is_stray[cluster]]
    if len(strays):
        job.doubt(
            msg(
                "Rows dated {day} are more than a year from all the others, and are left out.",
                day=np.datetime64(int(strays[0]), "D"),
            )
        )
    return np.where(np.isin(days, strays), NONE, days)


def _without_overflow(
    frame: pl.DataFrame,
    heading: Heading,
    filled: list[int],
    grid: Grid,
    lines: Indices,
    job: ReadRequest,
) -> tuple[pl.DataFrame, range]:
    """A row with numbers beyond the last header has slipped, as when a decimal comma splits."""
    named = [n for row in (heading.names, *heading.below) for n, cell in enumerate(row) if cell]
    width = max(named, default=frame.width - 1) + 1
    beyond = [pl.nth(n).str.contains(r"^\s*[-+]?[\d.,]*\d\s*$") for n in filled if n >= width]
    if not beyond or grid.separator is None:
        return frame, range(frame.width if beyond else width)
    has_slipped = frame.select(pl.any_horizontal(beyond).fill_null(False)).to_series()
    slipped = lines[has_slipped.to_numpy()]
    if len(slipped) > max(1, MOST_UNREADABLE_SHARE * len(lines)):
        fault = msg(
            "Line {line} and {count:,} more have more cells than the header, so values cannot be "
            "matched to their columns.",
            line=slipped[0],
            count=len(slipped) - 1,
        )
        if grid.separator == ",":
            fault += " " + msg("Commas cannot be both the separator and the decimal mark.")
        remedy = msg(
            "Export it again with a name for each column, and semicolons or tabs between them."
        )
        raise UnreadableFileError(fault + " " + remedy)
    job.cannot_read(grid.label, slipped)
    return frame.select(pl.when(~has_slipped).then(pl.all()).name.keep()), range(width)


def stamps_close(
    time_header: str, clock_s: Indices, wall_s: Indices, grid: Grid, job: ReadRequest
) -> bool:
    if job.rule.stamp:
        return job.rule.stamp == "end"
    if grid.closes or (has_word(time_header, END) and not has_word(time_header, START)):
        return True
    if clock_s.max() < DAY_S or clock_s.min() == 0:
        return False
    if clock_s[wall_s.argmax()] == DAY_S and clock_s[wall_s.argmin()] == clock_s.min() < DAY_S:
        return True  # whole days, from one step after midnight to 24:00
    job.doubt(
        msg("Its days end at 24:00, so its stamps may close their interval."), 'stamp = "end"'
    )
    return False
