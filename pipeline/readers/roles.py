"""What each column of a table is for: values, their quality, their unit, or a series' tag."""

import re
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from pipeline.errors import UnreadableFileError, did_you_mean
from pipeline.message import msg
from pipeline.methods.units import DAY_S
from pipeline.readers import header_words
from pipeline.readers.decimal_mark import Sampled
from pipeline.readers.grid import coded, filled_sample
from pipeline.readers.job import ReadRequest
from pipeline.readers.quality import is_quality_word
from pipeline.readers.tables import Table
from pipeline.tabular.names import fold, is_unit, shown, without_unit, words
from pipeline.tabular.numbers import apart_from_unit, is_number, means_no_reading

_SAMPLE_CELLS = 16


@dataclass
class Roles:
    """Positions in `columns`."""

    columns: list[Sampled]
    values: list[int] = field(default_factory=list)
    tags: list[int] = field(default_factory=list)
    """The fewest columns that tell the series apart."""
    labels: list[int] = field(default_factory=list)
    """All columns that name the series, for its aliases."""
    quality: dict[int, int] = field(default_factory=dict)
    """For a column of values, that of its quality."""
    units: dict[int, int] = field(default_factory=dict)


def find_roles(table: Table, job: ReadRequest) -> Roles:
    columns = [
        Sampled(h, cells, _sample(cells))
        for h, cells in zip(table.headers, table.cells, strict=True)
    ]
    roles = Roles(columns)
    names = [column.header.name for column in columns]
    live = [n for n, column in enumerate(columns) if column.sample and not _counts_rows(column)]
    letters = [n for n in live if _holds_validity_letters(columns[n])]
    units = [n for n in live if n not in letters and _holds_units(columns[n])]
    qualities = [n for n in live if n in letters or _holds_quality(columns[n], names)]
    qualities.sort(key=lambda n: "opc" not in fold(names[n]))
    rest = [n for n in live if n not in units and n not in qualities]
    numeric = [n for n in rest if _holds_numbers(columns[n])]
    if job.rule.tag_columns:
        roles.tags = roles.labels = [_position(name, names) for name in job.rule.tag_columns]
    elif not table.grid.is_wide:
        roles.tags, roles.labels = _find_tags(table, columns, rest, numeric, units, job)
        restarting = _restarting(table, columns, roles.tags, rest, numeric)
        roles.tags, roles.labels = roles.tags + restarting, sorted({*roles.labels, *restarting})
    roles.values = [n for n in numeric if n not in roles.labels]
    plain = [n for n in roles.values if header_words.names_value(names[n])]
    if len(plain) == 1 and (roles.tags or table.has_fixed_hours):
        roles.values = plain  # the others are ids, coordinates or extremes
    roles.quality = _owners(qualities, roles.values, names)
    roles.units = _owners(units, roles.values, names)
    for n in set(live) - {*roles.values, *roles.labels, *units, *qualities}:
        job.found("not read", shown(names[n]))
    return roles


def _sample(cells: pl.Series) -> list[str]:
    sample = [cell.strip() for cell in filled_sample(cells, _SAMPLE_CELLS)]
    if not any(cell[-1:].isdigit() and is_number(cell) for cell in sample):
        # A logger that was mostly silent still has its few values.
        rare = cells.filter(cells.str.contains(r"^\s*[-+]?\d[\d.,]*\s*$"))
        if len(rare) and len({cell for cell in sample if not means_no_reading(cell)}) < 2:
            sample += [cell.strip() for cell in filled_sample(rare, _SAMPLE_CELLS)]
    return [cell for cell in sample if cell]


def _counts_rows(column: Sampled) -> bool:
    if not header_words.names_row_number(column.header.name):
        return False
    steps = column.cells.head(10).str.strip_chars().cast(pl.Int64, strict=False).diff().abs()
    return len(steps) > 1 and steps[1:].eq_missing(1).all()


def _holds_numbers(column: Sampled) -> bool:
    texts = [cell for cell in column.sample if not is_number(apart_from_unit(cell)[0])]
    junk = {cell for cell in texts if not means_no_reading(cell)}
    numbers = len(column.sample) - len(texts)
    return not junk or numbers >= len(junk)


def _holds_validity_letters(column: Sampled) -> bool:
    """Such as V for valid and M for missing, which would pass for volts and metres."""
    name = column.header.name
    if (
        any(len(cell) > 1 for cell in column.sample)
        or header_words.names_unit(name)
        or header_words.names_tag(name)
    ):
        return False
    letters = {text.strip() for text in column.cells.drop_nulls().unique()} - {""}
    is_one = letters == {"V"} or (len(letters) > 1 and not letters.isdisjoint("VG"))
    return is_one and all(len(each) == 1 and each.isalpha() for each in letters)


def _is_unnamed_id(column: Sampled) -> bool:
    """With no header, whole numbers that hardly change and open each row name the meter."""
    is_whole = all(cell.isdecimal() and int(cell) > 0 for cell in column.sample)
    return (
        column.header.name == "column 1"
        and is_whole
        and column.cells.n_unique() <= max(1, len(column.cells) / 10)
    )


def _restarting(
    table: Table, columns: list[Sampled], tags: list[int], rest: list[int], numeric: list[int]
) -> list[int]:
    """The column, if any, that changes wherever time starts again within a series.

    Meters that are read at different minutes never share a time, so only this shows them.
    """
    steps = np.diff(table.wall_s)
    if (steps >= 0).all() or (steps <= 0).all():
        return []
    keys = np.zeros(len(table.wall_s), np.uint64)
    for n in tags:
        keys = keys * np.uint64(31) + tag_cells(columns[n].cells).hash().to_numpy()
    order = np.argsort(keys, kind="stable")
    steps = np.diff(table.wall_s[order]) * (np.diff(keys[order]) == 0)
    is_restart = steps * np.sign(np.sign(steps).sum()) < -DAY_S // 4
    for n in rest if is_restart.any() else ():
        if n not in tags and (n not in numeric or (len(numeric) > 1 and _holds_ids(columns[n]))):
            changes = (np.diff(coded(tag_cells(columns[n].cells))[1][order]) != 0) & (
                np.diff(keys[order]) == 0
            )
            if changes[is_restart].mean() > 0.8 and is_restart[changes].mean() > 0.5:
                return [n]
    return []


def _holds_units(column: Sampled) -> bool:
    name = column.header.name
    looks_so = all(map(is_unit, column.sample)) and not header_words.names_tag(name)
    return header_words.names_unit(name) or looks_so


def _holds_quality(column: Sampled, names: list[str]) -> bool:
    """`Flow status` does beside `Flow`, but `Pump status` is a series of its own."""
    subject = header_words.quality_subject(column.header.name)
    if subject is None:
        return all(map(is_quality_word, column.sample)) and not all(
            map(means_no_reading, column.sample)
        )
    if any(re.fullmatch(r"\d+[.,]\d*[1-9]\d*", cell) for cell in column.sample):
        return False
    is_known = not subject or subject.isdecimal() or subject in map(_subject, names)
    return is_known or any(map(is_quality_word, column.sample))


def _subject(name: str) -> str:
    return "".join(word for word in words(without_unit(name)) if word != "value")


def _owners(marks: list[int], values: list[int], names: list[str]) -> dict[int, int]:
    """A column of marks serves the values that it names, those before it, or else all."""
    owners: dict[int, int] = {}
    for mark in marks:
        subject = header_words.quality_subject(names[mark])
        named = [n for n in values if subject and _subject(names[n]) == subject]
        before = [n for n in values if n < mark][-1:]
        is_for_all = len(marks) == 1 and (not before or before == values[-1:])
        for n in named or (values if is_for_all else before or values[:1]):
            owners.setdefault(n, mark)
    return owners


def _position(name: str, names: list[str]) -> int:
    if fold(name) not in map(fold, names):
        raise UnreadableFileError(
            msg("It has no tag column '{name}'.", name=name) + did_you_mean(name, names)
        )
    return list(map(fold, names)).index(fold(name))


def _find_tags(
    table: Table,
    columns: list[Sampled],
    rest: list[int],
    numeric: list[int],
    units: list[int],
    job: ReadRequest,
) -> tuple[list[int], list[int]]:
    """The columns that tell the series apart, and those that name them."""
    names = [column.header.name for column in columns]
    texts = [n for n in rest if n not in numeric and _is_full(columns[n])]
    texts = [
        n
        for n in texts
        if not header_words.names_remark(names[n]) and not header_words.names_time(names[n])
    ]
    ids = [n for n in numeric if header_words.names_tag(names[n]) and _holds_ids(columns[n])]
    if job.rule.is_typed:
        ids = _typed_ids(table, columns, numeric)
    if len(numeric) > 1 and _is_unnamed_id(columns[numeric[0]]):
        return [numeric[0]], [numeric[0]]
    ids = ids[: len(numeric) - 1]
    if not texts and not ids:
        return [], []
    named = [n for n in sorted(texts + ids) if header_words.names_tag(names[n])]
    named.sort(key=lambda n: not {"tag", "tagname"} & set(words(names[n])))
    tags = _telling_apart(table, columns, [*named, *(n for n in texts if n not in named), *units])
    if not tags:  # one series, or several whose times never meet
        has_plain_value = any(header_words.names_value(names[n]) for n in numeric)
        tags = [
            n
            for n in dict.fromkeys([*named, *texts])
            if has_plain_value
            or (job.rule.is_typed and n < table.leading)
            or (n in named and (n in texts or _is_id(names[n])))
            or _take_turns(columns[n].cells, table)
        ][:1]
    labels = [n for n in sorted({*tags, *named}) if n not in units] if tags else []
    return tags, labels


def _typed_ids(table: Table, columns: list[Sampled], numeric: list[int]) -> list[int]:
    """A database's day may have one row a meter, or one meter. Its types tell more than its rows:
    a number with a decimal point is no id, and an id comes before the time or makes it repeat."""
    repeats = len(np.unique(table.wall_s)) < 0.9 * len(table.wall_s)
    return [
        n
        for n in numeric
        if header_words.names_tag(columns[n].header.name)
        and all(cell.isdecimal() for cell in columns[n].sample)
        and (n < table.leading or repeats or _holds_ids(columns[n]))
    ]


def _take_turns(cells: pl.Series, table: Table) -> bool:
    """Whether a few texts come back row after row, or time starts again when the text changes."""
    codes = coded(cells)[1]
    changes, steps = np.diff(codes) != 0, np.diff(table.wall_s)
    restarts = np.abs(steps[changes]) > np.ptp(table.wall_s) / 2
    return bool(0 < codes.max() < len(codes) / 3 and (changes.mean() > 0.5 or restarts.all()))


def _is_id(name: str) -> bool:
    """`Meter` over whole numbers may be a totaliser, but `Meter ID` and `DMA` are not."""
    return not {"id", "tag", "code", "codigo", "dma", "sector", "site"}.isdisjoint(words(name))


def tag_cells(cells: pl.Series) -> pl.Series:
    return cells.forward_fill() if cells.null_count() > len(cells) / 2 else cells


def _is_full(column: Sampled) -> bool:
    """A tag may be written once, at the first of its rows."""
    if header_words.names_tag(column.header.name) and column.cells[0]:
        return True
    return column.cells.null_count() <= len(column.cells) / 10


def _holds_ids(column: Sampled) -> bool:
    """Whole numbers that repeat, unlike the number of a row or a totaliser's reading."""
    if any(re.fullmatch(r"[-+]?\d+[.,]\d*[1-9]\d*", cell) for cell in column.sample):
        return False
    return column.cells.n_unique() <= max(1, len(column.cells) / 2)


def _telling_apart(table: Table, columns: list[Sampled], candidates: list[int]) -> list[int]:
    """The columns that make more rows unique. Unless its header is a tag's, one must do much."""
    keys = table.wall_s.astype(np.uint64)
    tags: list[int] = []
    distinct = pl.Series(keys).n_unique()
    for n in candidates:
        if distinct == len(keys):
            break
        combined = keys * np.uint64(31) + tag_cells(columns[n].cells).hash().to_numpy()
        more = pl.Series(combined).n_unique()
        if more > distinct * (1 if header_words.names_tag(columns[n].header.name) else 1.1):
            keys, distinct = combined, more
            tags.append(n)
    return tags
