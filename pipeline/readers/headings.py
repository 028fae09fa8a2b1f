"""Finds the header among the rows above a table, and names the columns from it."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from pipeline.readers.header_words import names_summary, names_time, names_unit
from pipeline.readers.times.columns import Timed
from pipeline.tabular.dates import parse_stamp
from pipeline.tabular.delimited import Row, is_comment
from pipeline.tabular.names import fold, is_unit, stated_unit
from pipeline.tabular.numbers import is_number, means_no_reading, means_no_value

_MOST_ROWS = 8


class Heading(NamedTuple):
    """The rows of a header."""

    names: Row
    above: Sequence[Row] = ()
    """All that comes before the names, titles included."""
    below: Sequence[Row] = ()


class Header(NamedTuple):
    """One column's."""

    name: str
    unit: str | None = None
    aliases: tuple[str, ...] = ()


def find_heading(
    rows: Sequence[Row], data: Row, timed: Timed, previous: Heading | None
) -> Heading | None:
    """`data` is the row after `rows`. Once there is a header, only a sure one replaces it."""
    wanted = [n for n, cell in enumerate(data) if cell and n not in timed.every]
    others = [n for n in range(len(data)) if n not in timed.every]
    candidates = [
        (index, _aligned(_uncommented(row), data, timed))
        for index, row in list(enumerate(rows))[: -_MOST_ROWS - 1 : -1]
        if sum(map(bool, row)) > 1 or any(row[n] for n in others)
        if not any((stamp := parse_stamp(row[n])) and stamp.date for n in others)
    ]
    covering = [(i, r) for i, r in candidates if sum(bool(r[n]) for n in wanted) >= len(wanted) / 3]
    named = [(i, row) for i, row in covering if not _is_unit_row(row, timed)] or covering
    named = [*named[:1], *((i, row) for i, row in named[1:] if not _is_setting(row))]
    sure = [(i, row) for i, row in named if _is_sure(row, timed, previous)]
    if previous is None:
        sure += [(i, row) for i, row in named if _may_be_names(row, timed, wanted)]
    if not sure:
        return None
    index, names = sure[0]
    return Heading(names, rows[:index], [row for row in rows[index + 1 :] if row[0][:2] != "//"])


def _uncommented(row: Row) -> Row:
    return [re.sub(r"^(?:#+|//)\s*(?=\S)", "", row[0]), *row[1:]]


def _aligned(row: Row, data: Row, timed: Timed) -> Row:
    """A header one cell short: R leaves out that of its row names, and one may span two columns."""
    width = max(n for n, cell in enumerate(data) if cell) + 1
    if any(row[width - 1 :]) or not all(row[: width - 1]):
        return row
    for position in timed.used:
        if position and names_time(row[position - 1]) and not names_time(row[position]):
            gap = position if position == timed.clock == timed.dated + 1 else 0
            return [*row[:gap], "", *row[gap:-1]]
    return row


def _is_setting(row: Row) -> bool:
    """Such as `Interval, 15 min`."""
    filled = list(filter(None, row))
    return len(filled) == 2 and filled[1][0].isdigit()


def _is_sure(row: Row, timed: Timed, previous: Heading | None) -> bool:
    if any(names_time(row[n]) and not row[n].endswith(":") for n in timed.used):
        return True
    if previous is None or any(row[n] != previous.names[n] for n in timed.used):
        return False
    return row == previous.names or not any(is_number(c) or means_no_reading(c) for c in row if c)


def _may_be_names(row: Row, timed: Timed, wanted: Collection[int]) -> bool:
    """Not a reading with a broken date, a row of minima, a remark or a `Site: A` title."""
    first = row[timed.dated]
    return not (
        first[:1].isdigit()
        or (first.endswith(":") and len(wanted) == 1)
        or names_summary(first)
        or is_comment(row)
        or any(re.fullmatch(r"-?\d+[.,]\d+", row[n]) for n in wanted)
    )


def _is_unit_row(row: Row, timed: Timed) -> bool:
    cells = [c for n, c in enumerate(row) if n not in timed.every and not means_no_value(c)]
    units = sum(is_unit(cell) or bool(re.fullmatch(r"[(\[].*[)\]]", cell)) for cell in cells)
    return (names_unit(row[0]) and not any(map(names_time, row))) or units >= len(cells) / 2 > 0


def column_headers(heading: Heading, timed: Timed, filled: Collection[int]) -> list[Header]:
    """Other rows of the header join a name only as far as it takes to tell the columns apart."""
    values = [n for n in filled if n not in timed.every]
    stacked = [*heading.below, *_stacked_above(heading, values)]
    units = next((row for row in stacked if _is_unit_row(row, timed)), [""] * len(heading.names))
    levels = [row for row in stacked if row is not units and not names_summary(row[timed.dated])]
    is_merged = any(not heading.names[n] and row[n] for row in levels for n in values)
    names = _spread_right(heading.names) if is_merged and heading.below else list(heading.names)
    aliases: list[list[str]] = [[] for _ in names]
    for level in levels:
        is_below = any(level is row for row in heading.below)
        if is_below:
            cells, pairs = level, zip(names, level, strict=True)
        else:
            cells = _spread_right(["" if n in timed.every else c for n, c in enumerate(level)])
            pairs = zip(cells, names, strict=True)
        joined = [" ".join(pair).strip() for pair in pairs]
        helps = _distinct(joined, values) > _distinct(names, values)
        for n in values:
            aliases[n] += [names[n] if helps else joined[n], cells[n]]
            names[n] = joined[n] if helps else names[n]
    headers = [
        Header(
            name, _unit(unit) or stated_unit(name) or stated_unit(own), tuple(filter(None, also))
        )
        for name, own, unit, also in zip(names, heading.names, units, aliases, strict=True)
    ]
    return _told_apart(headers, values)


def _stacked_above(heading: Heading, values: Collection[int]) -> list[Row]:
    stacked = []
    for row in reversed(heading.above[-_MOST_ROWS:]):
        if not any(row[n] for n in values):
            break
        stacked.append(row)
    return stacked


def _spread_right(row: Row) -> Row:
    """A merged cell has its text in its first column only."""
    spread: Row = []
    for cell in row:
        spread.append(cell or (spread[-1] if spread else ""))
    return spread


def _distinct(names: Row, columns: Collection[int]) -> int:
    return len({fold(names[n]) for n in columns} - {""})


def _unit(cell: str) -> str | None:
    unit = cell[1:-1].strip() if re.fullmatch(r"[(\[].*[)\]]", cell) else cell
    return None if means_no_value(unit) else unit


def _told_apart(headers: list[Header], values: Collection[int]) -> list[Header]:
    """Twins that differ in their unit carry it in their name."""
    with_units = Counter((fold(headers[n].name), headers[n].unit) for n in values)
    names = Counter(fold(headers[n].name) for n in values)
    return [
        header._replace(name=f"{header.name} ({header.unit})")
        if header.unit and names[fold(header.name)] > with_units[fold(header.name), header.unit] > 0
        else header
        for header in headers
    ]
