"""Sorts a grid's rows into blocks: a header, the readings under it, and the rows skipped."""

import re
from dataclasses import dataclass, field

import numpy as np
import polars as pl
from numpy.typing import NDArray

from pipeline.errors import UnreadableFileError
from pipeline.message import msg
from pipeline.methods.units import HOUR_S
from pipeline.readers.grid import Grid, Indices
from pipeline.readers.header_words import names_summary, names_tag, names_time
from pipeline.readers.headings import Heading, find_heading
from pipeline.readers.job import ReadRequest
from pipeline.readers.times.columns import Timed
from pipeline.tabular.dates import parse_stamp
from pipeline.tabular.delimited import Row, is_comment
from pipeline.tabular.names import shown
from pipeline.tabular.numbers import is_number

MOST_UNREADABLE_SHARE = 0.2
FEW_ROWS = 5
_BROKEN_TIME = re.compile(r"##+|#\S+[!?]|#N/A|.*\d:\d\d.*")
Numbered = list[tuple[int, Row]]


@dataclass
class Block:
    heading: Heading | None
    runs: list[Indices] = field(default_factory=list)
    skipped: Numbered = field(default_factory=list)

    @property
    def titles(self) -> list[str]:
        """Each as a line of text, such as `Site: North`."""
        rows = [list(filter(None, row)) for row in (self.heading.above if self.heading else ())]
        return [f"{first}: {' '.join(rest)}" if rest else first for first, *rest in rows]


def find_blocks(timed: Timed, has_time: NDArray[np.bool_], wall_s: Indices) -> list[Block]:
    data = np.flatnonzero(has_time)
    gaps = _gaps(timed.grid, data, np.flatnonzero(~has_time))
    footer = gaps.pop(len(data), [])
    starts = list(gaps)
    runs, first_rows = np.split(data, starts[1:]), timed.grid.rows(data[starts])
    blocks = [Block(None)]
    for start, run, first in zip(starts, runs, first_rows, strict=True):
        block, gap = blocks[-1], gaps[start]
        lost = {n: row for n, row in gap if n > timed.first_row and _is_reading(row, timed)}
        previous = block.heading or (Heading([""] * len(first)) if start >= FEW_ROWS else None)
        heading = find_heading([row for n, row in gap if n not in lost], first, timed, previous)
        if heading and not _goes_on(block, Block(heading, [run]), wall_s):
            blocks.append(Block(heading))
        blocks[-1].skipped += gap if start and not heading else lost.items()
        blocks[-1].runs.append(run)
    blocks[-1].skipped += [(n, row) for n, row in footer if _is_reading(row, timed)]
    if len(blocks) > 1 and sum(map(len, blocks[0].runs)) < FEW_ROWS:
        del blocks[0]  # dates among the titles
    return blocks


def _gaps(grid: Grid, data: Indices, others: Indices) -> dict[int, Numbered]:
    """The filled rows that have no time, by how many rows with one come before them."""
    if len(others) > 1000:
        is_filled = grid.cells[others].select(pl.any_horizontal(pl.all().is_not_null()))
        others = others[is_filled.to_series().to_numpy()]
    gaps: dict[int, Numbered] = {0: []}
    places = np.searchsorted(data, others).tolist()
    for place, index, row in zip(places, others.tolist(), grid.rows(others), strict=True):
        if any(row):
            gaps.setdefault(place, []).append((index, row))
    return gaps


def _goes_on(block: Block, following: Block, wall_s: Indices) -> bool:
    """A header repeated on each page starts no new table, unless the times or the site change."""
    old, new = block.heading, following.heading
    if not (old and new) or (old.names, old.below) != (new.names, new.below):
        return False
    if any(names_tag(title.partition(":")[0]) for title in {*following.titles} - {*block.titles}):
        return False
    first_s, last_s, next_s = wall_s[[block.runs[0][0], block.runs[-1][-1], following.runs[0][0]]]
    onward_s = np.sign(last_s - first_s) * (next_s - last_s)
    return bool(onward_s > -min(HOUR_S + 1, abs(last_s - first_s)))


def _is_reading(row: Row, timed: Timed) -> bool:
    """One whose time is broken, rather than a title, a header or a footer."""
    time = row[timed.dated]
    if sum(map(bool, row)) > 1 and re.match(r"\d+[-/.:]\d|\d{5}", time):
        return True
    if not any(map(is_number, row)):
        return False
    has_date = any((stamp := parse_stamp(cell)) and stamp.date for cell in row)
    return has_date or bool(_BROKEN_TIME.fullmatch(time)) or _has_only_decimals(row)


def _has_only_decimals(row: Row) -> bool:
    """A header may be all ids, but not with decimals."""
    cells = list(filter(None, row))
    return all(map(is_number, cells)) and not all(map(str.isdecimal, cells))


def report_skipped(block: Block, timed: Timed, job: ReadRequest) -> None:
    """Counts the rows that are no remark or total, and refuses a table with too many."""
    skipped = [
        (index + timed.grid.first_line, row)
        for index, row in block.skipped
        if not is_comment(row) and not names_time(row[timed.dated]) and not _is_summary(row, timed)
    ]
    job.cannot_read(timed.grid.label, (line for line, _ in skipped))
    timeless = [(line, row) for line, row in skipped if sum(map(bool, row)) > 1]
    rows = sum(map(len, block.runs)) + len(timeless)
    if len(timeless) > max(FEW_ROWS, MOST_UNREADABLE_SHARE * rows):
        line, row = timeless[0]
        raise UnreadableFileError(
            msg(
                "{count:,} of its {rows:,} rows have no date and time that can be read. The first "
                "is line {line}: {cells}.",
                count=len(timeless),
                rows=rows,
                line=line,
                cells=shown(" | ".join(filter(None, row))),
            )
        )


def _is_summary(row: Row, timed: Timed) -> bool:
    return any(map(names_summary, [next(filter(None, row)), *(row[n] for n in timed.used)]))
