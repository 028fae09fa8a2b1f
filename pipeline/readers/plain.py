"""The commonest export, read without a search: a line of names, then times and plain numbers.

Every row must bear the form out. A file that departs from it anywhere is left to the other
readers, which give the same result for a plain file, more slowly.
"""

import re
from dataclasses import replace
from functools import lru_cache

import numpy as np
import polars as pl

from pipeline.message import msg
from pipeline.methods.units import DAY_S, HOUR_S
from pipeline.readers import header_words
from pipeline.readers.formats import format_of
from pipeline.readers.grid import FEW_CELLS, Grid, cells_of_rows
from pipeline.readers.job import ReadRequest
from pipeline.readers.layouts import MARK_NAMES
from pipeline.readers.sources import text_format
from pipeline.readers.tables import STRAY_DAYS, stamps_close
from pipeline.readers.times.columns import Timed
from pipeline.readers.times.days import day_numbers
from pipeline.readers.times.stamps import NONE, read_stamps
from pipeline.readers.times.zone_column import names_zone
from pipeline.readers.times.zones import zone_of_table
from pipeline.readers.track import Column, Track
from pipeline.readers.values import LARGEST, without_sentinels
from pipeline.tabular.archives import kind_of
from pipeline.tabular.dates import parse_stamp
from pipeline.tabular.delimited import is_comment
from pipeline.tabular.encoding import decode
from pipeline.tabular.limits import check_table_size
from pipeline.tabular.names import fold, stated_unit
from pipeline.tabular.numbers import Mark

_LEAST_ROWS = 8
_PROOF_CHARACTERS = 4096
_DATE = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}"
_FIRST_ROW = re.compile(rf"{_DATE}([ T;,\t|])\d\d?:\d\d(?::\d\d)?(?:Z|[-+]\d\d:\d\d)?([;,\t|])")
_RULES_OF_FORM = {"separator", "decimal", "missing", "time_columns", "tag_columns", "day_starts"}


def plain_track(content: bytes, job: ReadRequest) -> Track | None:
    """None, with nothing noted in `job`, if the file is not plain from end to end."""
    if kind_of(content) != "text" or any(getattr(job.rule, name) for name in _RULES_OF_FORM):
        return None
    text, encoding, is_guess = decode(content, job.rule.encoding)
    start = text.find("\n") + 1
    first = _FIRST_ROW.match(text, start)
    if is_guess or not start or not first or format_of(text):
        return None
    separator, times = first[2], 1 + (first[1] == first[2])
    names = _plain_names(text[: start - 1], separator, times)
    if not names:
        return None
    body = text[start:]
    mark = _proven_mark(body, separator, first[0])
    cells = _cells(body, separator, mark, times, len(names)) if mark else None
    if cells is None or mark is None:
        return None
    trial = replace(job, findings={}, doubts={}, proven_orders=set())
    trial.found("format", text_format(separator))
    trial.found("encoding", encoding)
    if track := _track(cells, names, times, trial):
        trial.found("layout", msg("a column a channel"))
        trial.found("decimal mark", MARK_NAMES[mark])
        vars(job).update(vars(trial))
    return track


@lru_cache(maxsize=256)
def _plain_names(header: str, separator: str, times: int) -> tuple[str, ...]:
    """Nothing, unless the first `times` columns are of time, and all others can only be values."""
    names = tuple(name.strip() for name in header.split(separator))
    has_other_role = any(
        not any(map(str.isalpha, name))
        or parse_stamp(name)
        or header_words.names_time(name)
        or header_words.names_tag(name)
        or header_words.names_unit(name)
        or header_words.names_row_number(name)
        or header_words.quality_subject(name) is not None
        or names_zone(name)
        for name in names[times:]
    )
    is_plain = (
        len(set(map(fold, names))) == len(names) > times
        and all(header_words.names_time(name) and name[-1] != ":" for name in names[:times])
        and not re.search('["０-９：／．－，；]', header)
        and not is_comment(list(names))
    )
    return names if is_plain and not has_other_role else ()


@lru_cache(maxsize=256)
def _heading(names: tuple[str, ...]) -> Grid:
    return Grid(cells_of_rows([names]))


def _proven_mark(body: str, separator: str, first_time: str) -> Mark | None:
    """The one mark that the numbers have, if some number shows that it is not for thousands."""
    if separator == ",":
        return "."
    mark: Mark = "," if "," in body else "."
    if mark == "," and "." in body and body.count(".") != first_time.count(".") * body.count("\n"):
        return None
    proof = rf"[{separator}]-?\d+[{mark}](?:\d\d?|\d{{4,}})[{separator}\n]"
    return mark if re.search(proof, body[:_PROOF_CHARACTERS]) else None


def _cells(body: str, separator: str, mark: Mark, times: int, width: int) -> pl.DataFrame | None:
    """None unless each line is whole, has every cell, and has only numbers after its time."""
    content = body.encode()
    signs = np.frombuffer(content, np.uint8)
    rows = int(np.count_nonzero(signs == ord("\n")))
    is_whole = np.count_nonzero(signs == ord(separator)) == rows * (width - 1) and body[-1] == "\n"
    if rows < _LEAST_ROWS or not is_whole or not body.isascii() or "_" in body:
        return None
    check_table_size(rows, width)
    if rows * width < FEW_CELLS:
        return _few_cells([line.split(separator) for line in body[:-1].split("\n")], mark, times)
    try:
        return pl.read_csv(
            content,
            has_header=False,
            separator=separator,
            quote_char=None,
            decimal_comma=mark == ",",
            schema={str(n): pl.String if n < times else pl.Float64 for n in range(width)},
        ).rechunk()
    except pl.exceptions.PolarsError:
        return None


def _few_cells(rows: list[list[str]], mark: Mark, times: int) -> pl.DataFrame | None:
    try:
        columns = list(zip(*rows, strict=True))
        stamps = [pl.Series(column, dtype=pl.String) for column in columns[:times]]
        values = [
            pl.Series([float(c.replace(mark, ".")) if c else None for c in cells], dtype=pl.Float64)
            for cells in columns[times:]
        ]
    except ValueError:
        return None
    return pl.DataFrame({str(n): column for n, column in enumerate(stamps + values)})


def _track(
    cells: pl.DataFrame, names: tuple[str, ...], times: int, job: ReadRequest
) -> Track | None:
    """None unless every row has a date and a time, the times run on, and each column has values."""
    raws = [column.to_numpy(writable=True) for column in cells.get_columns()[times:]]
    nulls = [column.null_count() for column in cells.get_columns()]
    numbers = [np.count_nonzero(np.abs(raw) < LARGEST) for raw in raws]
    if any(nulls[:times]) or not all(numbers) or sum(numbers + nulls) < len(cells) * len(raws):
        return None
    timed = Timed(Grid(cells), 0, 1 if times == 2 else None, (), frozenset(range(times)), 0)
    stamps = read_stamps(timed, job.rule.date_format)
    if stamps.date_index.min() == NONE or not stamps.clock_s.any():
        return None
    heading = _heading(names)
    under_heading = stamps._replace(date_index=np.append(NONE, stamps.date_index))
    days = day_numbers(under_heading, heading, stamps.dates, job)[1:]
    wall_s = days * DAY_S + stamps.clock_s
    steps_s = np.diff(wall_s)
    runs_on = steps_s.min() >= -HOUR_S and steps_s.max() < (STRAY_DAYS - 1) * DAY_S
    if days.min() == NONE or not runs_on or np.count_nonzero(steps_s <= 0) > len(steps_s) / 20:
        return None
    time_header = " ".join(names[:times])
    zone = zone_of_table(time_header, [], job)
    closes = stamps_close(time_header, stamps.clock_s, wall_s, heading, job)
    columns = [
        Column(name, stated_unit(name), (), without_sentinels(raw, job), np.zeros(len(raw), bool))
        for name, raw in zip(names[times:], raws, strict=True)
    ]
    if any(np.isnan(column.raw).all() for column in columns):
        return None
    lines = np.arange(len(cells)) + 2
    return Track("", "", lines, wall_s, stamps.offset_s, zone, closes, False, columns)
