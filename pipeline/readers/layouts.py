"""A table to tracks: one for a wide table, and one a tag for a long one."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from pipeline.errors import UnreadableFileError
from pipeline.message import msg
from pipeline.methods.units import Floats
from pipeline.readers.day_rows import as_row_a_reading
from pipeline.readers.decimal_mark import decimal_mark
from pipeline.readers.grid import Indices, coded
from pipeline.readers.header_words import names_tag, names_value
from pipeline.readers.headings import Header
from pipeline.readers.job import ReadRequest, toml
from pipeline.readers.quality import bad_marks
from pipeline.readers.roles import Roles, find_roles, tag_cells
from pipeline.readers.tables import Table
from pipeline.readers.times.midnight import under_their_own_day
from pipeline.readers.times.zone_column import zone_of_rows
from pipeline.readers.track import Column, Track
from pipeline.readers.values import Values, common_unit, read_values, without_sentinels
from pipeline.tabular.limits import MAX_SERIES, check_limit
from pipeline.tabular.names import all_of, fold, is_unit, shown, stated_unit

MARK_NAMES = {".": msg("point"), ",": msg("comma")}


class _Group(NamedTuple):
    rows: Indices | slice
    tag: str = ""
    aliases: tuple[str, ...] = ()


def tracks_of(table: Table, job: ReadRequest) -> Iterator[Track]:
    table = as_row_a_reading(_with_empty_tags(table) if job.rule.is_typed else table, job)
    roles = find_roles(table, job)
    if not roles.values:
        return
    mark = decimal_mark([roles.columns[n] for n in roles.values], table, job)
    values = {n: read_values(roles.columns[n], mark, table.grid, job) for n in roles.values}
    bad = {
        n: bad_marks(table.headers[n].name, table.cells[n], job)
        for n in set(roles.quality.values())
    }
    groups = _groups(table, roles, job)
    for group in groups:
        rows = _oldest_first(group.rows, table.wall_s)
        columns = []
        for n, read in values.items():
            plain = without_sentinels(read.raw[rows], job)
            raw = read.raw[rows] if job.rule.is_typed else plain
            header = _header(table, roles, n, group, len(groups), read)
            if n in roles.units and not roles.tags:
                raw, header = _in_one_unit(raw, header, table.cells[roles.units[n]][rows], job)
            if np.isnan(raw).all():
                job.found("no values in", shown(header.name))
                continue
            _report_unreadable(table, n, rows, read, job)
            marks = bad[roles.quality[n]][rows] if n in roles.quality else np.zeros(len(raw), bool)
            columns.append(Column(*header, raw, marks | np.isnan(plain)))
        if columns:
            _describe(table, roles, job)
            job.found("decimal mark", MARK_NAMES[mark])
            wall_s = under_their_own_day(table.wall_s[rows], job)
            zone, offset_s = table.zone, table.offset_s[rows]
            if table.zone_cells is not None:
                zone, offset_s = zone_of_rows(table.zone_cells[rows], wall_s, offset_s, zone, job)
            yield Track(
                source=table.grid.label,
                label=table.label,
                lines=table.lines[rows],
                wall_s=wall_s,
                offset_s=offset_s,
                zone=zone,
                closes=table.closes,
                has_fixed_hours=table.has_fixed_hours,
                columns=_numbered_twins(columns, job),
            )


def _with_empty_tags(table: Table) -> Table:
    """A database's NULL is no tag. In a report, an empty cell may stand for the tag above it."""
    cells = [
        column.fill_null("") if n < table.leading or names_tag(header.name) else column
        for n, (header, column) in enumerate(zip(table.headers, table.cells, strict=True))
    ]
    return replace(table, cells=cells)


def _in_one_unit(
    raw: Floats, header: Header, cells: pl.Series, job: ReadRequest
) -> tuple[Floats, Header]:
    written, codes = coded(cells)
    unit, factors = common_unit([text.strip() or None for text in written], job)
    if np.isnan(factors).any():
        raise UnreadableFileError(
            msg(
                "The unit of {column} changes between {unit} and others that measure something "
                "else. Export each quantity by itself.",
                column=shown(header.name),
                unit=shown(written[0]),
            )
        )
    return (
        (raw, header)
        if (factors == 1).all()
        else (raw * factors[codes], header._replace(unit=unit))
    )


def _describe(table: Table, roles: Roles, job: ReadRequest) -> None:
    if roles.tags:
        tags = all_of(shown(table.headers[n].name) for n in roles.tags)
        job.found("layout", msg("long, with the tag in {columns}", columns=tags))
    elif not table.has_fixed_hours:
        job.found("layout", msg("a column a channel"))
    for n in roles.quality.values():
        job.found("quality in", shown(table.headers[n].name))


def _groups(table: Table, roles: Roles, job: ReadRequest) -> list[_Group]:
    """A tag whose unit changes is a series for each unit."""
    if not roles.tags:
        return [_Group(slice(None))]
    keys = np.zeros(len(table.lines), dtype=np.int64)
    has_tag = np.ones(len(keys), dtype=bool)
    for n in dict.fromkeys([*roles.tags, *roles.units.values()]):
        distinct, codes = coded(tag_cells(table.cells[n]))
        folded: dict[str, int] = {"": 0}
        places = np.array([folded.setdefault(fold(text), len(folded)) for text in distinct])[codes]
        keys = keys * len(folded) + places
        if n == roles.tags[0]:
            has_tag = places > 0
    job.cannot_read(table.grid.label, table.lines[~has_tag])
    order = np.flatnonzero(has_tag)[np.argsort(keys[has_tag], kind="stable")]
    starts = np.flatnonzero(np.diff(keys[order])) + 1
    check_limit(len(starts) + 1, MAX_SERIES, msg("series"))
    return [_named_group(table, roles, rows) for rows in np.split(order, starts) if len(rows)]


def _cell(table: Table, column: int, row: int) -> str:
    return (table.cells[column][int(row)] or "").strip()


def _named_group(table: Table, roles: Roles, rows: Indices) -> _Group:
    tags = [_cell(table, n, rows[0]) for n in sorted(roles.tags) if n not in roles.units.values()]
    labels = [_cell(table, n, rows[0]) for n in roles.labels]
    return _Group(rows, " ".join(filter(None, tags)), (*labels, " ".join(labels)))


def _oldest_first(rows: Indices | slice, wall_s: Indices) -> Indices | slice:
    steps = np.diff(wall_s[rows])
    if np.count_nonzero(steps < 0) <= np.count_nonzero(steps > 0):
        return rows
    return slice(None, None, -1) if isinstance(rows, slice) else rows[::-1]


def _header(table: Table, roles: Roles, n: int, group: _Group, groups: int, read: Values) -> Header:
    name, unit, aliases = table.headers[n]
    if n in roles.units:
        is_wide = isinstance(group.rows, slice)
        cells = table.cells[roles.units[n]].drop_nulls()
        written = (cells[0] if is_wide else _cell(table, roles.units[n], group.rows[0])).strip()  # type: ignore[index]
        unit = written if is_unit(written) or not unit else unit
    unit = unit or read.unit or stated_unit(group.tag)
    if not group.tag:
        return Header(name, unit, aliases)
    full = [f"{tag} {name}" for tag in (group.tag, *group.aliases)]
    alone = [name] if groups == 1 else []
    if len(roles.values) == 1:
        return Header(group.tag, unit, (*group.aliases, *full, *alone))
    return Header(full[0], unit, (*full[1:], *alone, *([group.tag] if names_value(name) else [])))


def _report_unreadable(
    table: Table, n: int, rows: Indices | slice, read: Values, job: ReadRequest
) -> None:
    unreadable = read.unreadable[rows]
    if unreadable.any():
        job.cannot_read(table.grid.label, table.lines[rows][unreadable])
        first = np.arange(len(table.lines))[rows][unreadable][0]
        text = _cell(table, n, first)
        if not any(map(str.isdigit, text)):
            job.doubt(
                msg("{text} is not a number, and is left out.", text=shown(text)),
                f"missing = {toml([text[:60]])}",
            )


def _numbered_twins(columns: list[Column], job: ReadRequest) -> list[Column]:
    """Neither of two columns with one header keeps it, lest the wrong one be taken."""
    counts, seen = Counter(fold(column.name) for column in columns), Counter[str]()
    numbered = []
    for column in columns:
        key = fold(column.name)
        seen[key] += 1
        if counts[key] > 1:
            job.doubt(
                msg(
                    "{count} columns are headed {header}. They are named {first_name} and so on, "
                    "from the left.",
                    count=counts[key],
                    header=shown(column.name),
                    first_name=shown(f"{column.name} #1"),
                )
            )
            column = column._replace(name=f"{column.name} #{seen[key]}")
        numbered.append(column)
    return numbered
