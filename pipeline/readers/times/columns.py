"""Which columns hold the readings' times."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from typing import Literal, Self

from pipeline.errors import UnreadableFileError, did_you_mean
from pipeline.message import joined, msg
from pipeline.readers import header_words
from pipeline.readers.grid import Grid, spread
from pipeline.readers.header_words import END, INCIDENTAL, TIME, has_word
from pipeline.readers.job import ReadRequest
from pipeline.readers.times.numeric import with_times_as_text
from pipeline.tabular.date_order import ORDERS
from pipeline.tabular.dates import ZONE_HOURS, parse_stamp
from pipeline.tabular.delimited import Row
from pipeline.tabular.faults import NoTableError
from pipeline.tabular.limits import check_table_size
from pipeline.tabular.names import fold, shown, words
from pipeline.tabular.numbers import is_number

Kind = Literal["datetime", "date", "clock", "suffix"]
_SUFFIX = re.compile(rf"[ap]\.?m\.?|{'|'.join(ZONE_HOURS)}|(?:utc|gmt)?[-+]\d\d:\d\d")
_HAS_VALUE = re.compile(r"[-+−]?[.,]?\d[\d.,' \u00a0\u202f’]*(?:[eE][-+]?\d+)?(?: ?[^\d\s]\S*)?")
_SAMPLE_ROWS = 12
_LAST_DUMMY_YEAR = 1904
"""Excel and Access hang a bare time of day on a date around 1900."""


@dataclass(frozen=True)
class Timed:
    """A grid, and where its times are."""

    grid: Grid
    dated: int
    """The column with the date, and with the time too unless there is a `clock`."""
    clock: int | None
    suffixes: tuple[int, ...]
    """Columns that complete the time with AM or PM, or with a zone."""
    every: frozenset[int]
    """All columns of times, used or not."""
    first_row: int
    """Dates above this row are in titles."""

    def labelled(self, label: str) -> Self:
        return replace(self, grid=replace(self.grid, label=label))

    @property
    def used(self) -> tuple[int, ...]:
        return (self.dated,) if self.clock is None else (self.dated, self.clock)


def find_times(grid: Grid, job: ReadRequest) -> list[Timed]:
    """One result for each of the tables that stand side by side in the grid, usually one."""
    kinds = _kinds(grid, job)
    if "datetime" not in kinds.values() and not {"date", "clock"} <= set(kinds.values()):
        grid = with_times_as_text(_upright(grid), "date" in kinds.values(), job)
        kinds = _kinds(grid, job)
    if not {"datetime", "date"} & set(kinds.values()):
        raise _no_dates(grid, kinds)
    headers = _headers(grid, kinds, job)
    untagged = {n: kind for n, kind in kinds.items() if not header_words.names_tag(headers[n])}
    kinds = untagged if "datetime" in untagged.values() else kinds  # an id may look like a date
    if job.rule.time_columns:
        return [_chosen(grid, _named(kinds, headers, job), headers, frozenset(kinds))]
    if job.rule.is_typed:
        return [_chosen(grid, _first_of_query(kinds, headers, job), headers, frozenset(kinds))]
    cuts = _side_by_side(grid, kinds, headers)
    found = []
    for left, right in zip([0, *cuts], [*cuts, grid.cells.width], strict=True):
        part = _part(grid, left, right) if cuts else grid
        own = {n - left: kind for n, kind in kinds.items() if left <= n < right}
        found.append(_chosen(part, own, {n: headers[n + left] for n in own}, frozenset(own)))
    return found


def _part(grid: Grid, left: int, right: int) -> Grid:
    """Its first cell labels it: that is the tag, where one stands above each table."""
    first = next((cell for row in grid.head for cell in row[left:right] if cell), "")
    label = grid.label if header_words.names_time(first) else f"{grid.label} {first}".strip()
    return replace(grid, cells=grid.cells[:, left:right], label=label)


def _kind(cell: str, job: ReadRequest) -> Kind | None:
    stamp = parse_stamp(cell, job.rule.date_format)
    if stamp is None:
        return "suffix" if cell and len(cell) < 10 and _SUFFIX.fullmatch(fold(cell)) else None
    if stamp.date is None:
        return "clock"
    days = list(filter(None, map(stamp.date.resolve, ORDERS)))
    if days and days[0].year <= _LAST_DUMMY_YEAR:
        return "clock"
    return None if not days else "datetime" if stamp.clock_s else "date"


def _is_data(row: Row, kinds: list[Kind | None]) -> bool:
    return any(kinds) and any(
        _HAS_VALUE.fullmatch(c) for c, k in zip(row, kinds, strict=True) if not k
    )


def _kinds(grid: Grid, job: ReadRequest) -> dict[int, Kind]:
    """Judged on rows from all over the grid that have both a time and a number."""
    kinds: dict[int, Kind] = {}
    for count in (_SAMPLE_ROWS, 50 * _SAMPLE_ROWS):
        rows = list(grid.rows(spread(grid.cells.height, count)))
        judged = [(row, [_kind(cell, job) for cell in row]) for row in rows]
        data = [each for each in judged if _is_data(*each)]
        if len(data) < _SAMPLE_ROWS / 2 < len(rows) and count == _SAMPLE_ROWS:
            continue
        votes: defaultdict[int, Counter[Kind | None]] = defaultdict(Counter)
        for row, found in data or [
            each for each in judged if each[1].count(None) >= len(each[1]) - 2
        ]:
            for position, kind in enumerate(found):
                votes[position][kind] += bool(row[position])
        kinds = {n: kind for n, counted in votes.items() if (kind := _winner(counted))}
        if {"datetime", "date"} & set(kinds.values()):
            break
    return kinds


def _winner(votes: Counter[Kind | None]) -> Kind | None:
    if votes["datetime"]:
        votes["datetime"] += votes.pop("date", 0)
    kind, count = max(votes.items(), key=lambda vote: (vote[1], vote[0] is not None))
    return kind if count else None


def _upright(grid: Grid) -> Grid:
    """The grid turned over, if its dates run along a row."""
    for index, row in enumerate(grid.head):
        dated = [stamp for stamp in map(parse_stamp, row[1:]) if stamp and stamp.date]
        below = grid.head[index + 1 : index + 2]
        if len(dated) > 2 and len(dated) >= sum(map(bool, row)) - 2 and below:
            check_table_size(grid.cells.width, grid.cells.height)
            return replace(grid, cells=grid.cells[index:].transpose())
    return grid


def _no_dates(grid: Grid, kinds: dict[int, Kind]) -> NoTableError:
    if "clock" in kinds.values():
        return NoTableError(
            msg(
                "It has times of day but no dates, so its readings cannot be placed. Export it "
                "again with the date in each row."
            )
        )
    rows = [row for row in grid.head if any(row)]
    if len(rows) == 1 and any(map(header_words.names_time, rows[0])):
        return NoTableError(msg("It has a header and no readings."))
    sentences = [
        msg("No column of dates and times was found."),
        *(msg("A row reads {cells}.", cells=shown(" | ".join(filter(None, r)))) for r in rows[-1:]),
        msg(
            "If it has one, name it and its form; if it is not an export, put ignore = true "
            "instead."
        ),
    ]
    return NoTableError(
        joined(sentences),
        msg('time_columns = ["its header"]'),
        'date_format = "%d/%m/%Y %H:%M"',
    )


def _headers(grid: Grid, kinds: dict[int, Kind], job: ReadRequest) -> dict[int, str]:
    """Needed only where there is a choice of columns."""
    if len(kinds) == 1:
        return dict.fromkeys(kinds, "")
    rows = [row for row in grid.head if any(row)]
    above: list[Row] = []
    for row in rows:
        if sum(_kind(row[n], job) is not None for n in kinds) > len(kinds) / 2:
            break
        above.append(row)
    return {
        n: next(
            (r[n] for r in above[:-4:-1] if has_word(r[n], TIME)), above[-1][n] if above else ""
        )
        for n in kinds
    }


def _named(kinds: dict[int, Kind], headers: dict[int, str], job: ReadRequest) -> dict[int, Kind]:
    if not any(headers.values()):
        return kinds
    positions = {fold(header): n for n, header in headers.items()}
    for name in job.rule.time_columns:
        if fold(name) not in positions:
            hint = did_you_mean(name, headers.values())
            raise UnreadableFileError(
                msg("It has no column of times named '{name}'.", name=name) + hint
            )
    named = {n: kinds[n] for n in (positions[fold(name)] for name in job.rule.time_columns)}
    if job.rule.is_typed:  # A source names its column of dates, which may have the time beside it.
        return {n: kind for n, kind in kinds.items() if kind == "clock"} | named
    return named if {"datetime", "date"} & set(named.values()) else kinds | named


def _first_of_query(
    kinds: dict[int, Kind], headers: dict[int, str], job: ReadRequest
) -> dict[int, Kind]:
    """A query's first column of dates, but for one such as `inserted`, and its times of day."""
    dated = [n for n in sorted(kinds) if kinds[n] in ("datetime", "date")]
    first = min(dated, key=lambda n: has_word(headers[n], INCIDENTAL))
    if len(dated) > 1:
        job.doubt(
            msg(
                "It has several columns of times, and {column} is used. Name the right one "
                "with time_column in its source.",
                column=shown(headers[first]),
            )
        )
    return {n: kind for n, kind in kinds.items() if n == first or n not in dated}


def _side_by_side(grid: Grid, kinds: dict[int, Kind], headers: dict[int, str]) -> list[int]:
    """Where each further table starts, in a layout such as time, flow, time, pressure."""
    starts = [n for n, kind in sorted(kinds.items()) if n - 1 not in kinds and kind != "suffix"]
    first, *others = starts or [0]
    others = [
        n
        for n in others
        if kinds[n] == kinds[first]
        and TIME.intersection(words(headers[n])) == TIME.intersection(words(headers[first]))
        and not has_word(headers[n], INCIDENTAL | END)
        and any(row[m] for row in grid.head for m in range(n, len(row)) if m not in kinds)
    ]
    repeats_lead = any(
        all(row[n - first : n] == row[:first] for n in others) and all(row[:first])
        for row in grid.head
    )
    return [n - first * repeats_lead for n in others]


def _chosen(
    grid: Grid, kinds: dict[int, Kind], headers: dict[int, str], every: frozenset[int]
) -> Timed:
    """The reading's own time before any other, a start before an end, and UTC before local."""

    def best(*wanted: Kind) -> int | None:
        def rank(n: int) -> tuple[bool, ...]:
            return (
                has_word(headers[n], INCIDENTAL),
                has_word(headers[n], END),
                kinds[n] == "date",
                kinds[n] == "clock" or not has_word(headers[n], frozenset({"utc", "gmt"})),
                bool(headers[n]) and not has_word(headers[n], TIME),
            )

        return min((n for n in sorted(kinds) if kinds[n] in wanted), key=rank, default=None)

    dated = best("datetime", "date")
    if dated is None:
        raise _no_dates(grid, kinds)
    clock = best("clock") if kinds[dated] == "date" else None
    if (
        clock is not None
        and has_word(headers[clock], INCIDENTAL)
        and not has_word(headers[dated], INCIDENTAL)
    ):
        clock = None
    last = dated if clock is None else clock
    suffixes = tuple(
        n for n in (last + 1, last + 2) if kinds.get(n) == kinds.get(last + 1) == "suffix"
    )
    return Timed(grid, dated, clock, suffixes, every, _header_row(grid, dated))


def _header_row(grid: Grid, dated: int) -> int:
    """The last row that names the time before the first row with a time and a number."""
    found = 0
    for index, row in enumerate(grid.head):
        if header_words.names_time(row[dated]):
            found = index
        elif parse_stamp(row[dated]) and any(map(is_number, row)):
            return found
    return 0
