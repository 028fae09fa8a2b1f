"""A file's bytes to grids: one for each sheet, member or text in it."""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import PurePosixPath

import polars as pl

from pipeline.message import msg
from pipeline.readers.cut_off import without_cut_ending
from pipeline.readers.formats import format_of
from pipeline.readers.grid import Grid, cells_of_text
from pipeline.readers.job import ReadRequest, toml
from pipeline.readers.times.columns import Timed, find_times
from pipeline.tabular.archives import kind_of
from pipeline.tabular.delimited import likely_separators, lines_of
from pipeline.tabular.encoding import decode
from pipeline.tabular.faults import NoTableError, refusing_damaged
from pipeline.tabular.limits import check_table_size
from pipeline.tabular.names import shown

_CLOCK_AFTER_DATE = r"(\d[-/.]\d+)\t(\d\d?:\d\d)"
_LARGE_TEXT, _TRIAL_LINES = 5_000_000, 2000
_LONGEST_LINE = 2_000_000
_TEXT_FORMATS = {
    "\t": msg("text, separated by tab"),
    ";": msg("text, separated by semicolon"),
    "|": msg("text, separated by bar"),
    ",": msg("text, separated by comma"),
    " ": msg("text, separated by spaces"),
}
_FULL_WIDTH = re.compile("[０-９：／．－，；]")


def timed_grids(member: str, content: bytes, job: ReadRequest) -> list[Timed]:
    """The tables with times in one file, which is named `member` if it came out of an archive."""
    name = re.sub(r"(\.[A-Za-z]\w{1,6})+$", "", str(PurePosixPath(member))) if member else ""
    kind = kind_of(content)
    if kind == "workbook":
        found = _in_workbook(content, job)
    elif kind == "parquet":
        job.found("format", "Parquet")
        found = find_times(_parquet(content), job)
    else:
        text, encoding, is_guess = decode(content, job.rule.encoding)
        found = _in_text(text, job)
        job.found("encoding", encoding)
        if is_guess:
            job.doubt(
                msg("Its encoding is a guess, {encoding}.", encoding=encoding),
                f"encoding = {toml(encoding)}",
            )
    return [timed.labelled(f"{name} {timed.grid.label}".strip()) for timed in found]


def _in_workbook(content: bytes, job: ReadRequest) -> list[Timed]:
    from pipeline.tabular.workbook import read_sheets

    job.found("format", msg("workbook"))
    grids = (
        Grid(sheet.cells, sheet.name, mark=None if sheet.has_commas else ".")
        for sheet in read_sheets(content, job.rule.sheet)
    )
    return _in_any(grids, job)


def _in_any(grids: Iterator[Grid], job: ReadRequest) -> list[Timed]:
    """Notes and summaries are normal beside a sheet of readings."""
    found: list[Timed] = []
    faults = []
    for grid in grids:
        try:
            if grid.cells.width == 1:  # a CSV file that Excel opened with the wrong separator
                text = "\n".join(grid.column(0).fill_null("").to_list()) + "\n"
                found += [timed.labelled(grid.label) for timed in _in_delimited(text, job)]
            else:
                found += find_times(grid, job)
        except NoTableError as fault:
            faults.append((grid.cells.height, fault))
            job.found("no readings in", shown(grid.label))
    if not found:
        raise (
            max(faults, key=lambda f: f[0])[1] if faults else NoTableError(msg("It has no cells."))
        )
    return found


def _parquet(content: bytes) -> Grid:
    with refusing_damaged("parquet"):
        scan = pl.scan_parquet(io.BytesIO(content))
        schema = scan.collect_schema()
        check_table_size(scan.select(pl.len()).collect().item(), len(schema))
        flat = [n for n, kind in schema.items() if not kind.is_nested() and kind != pl.Binary]
        frame = scan.collect()
        cells = pl.DataFrame(
            {str(n): pl.Series([name]).append(_as_text(frame[name])) for n, name in enumerate(flat)}
        )
    is_typed = any(kind.is_float() or kind.is_decimal() for kind in schema.values())
    return Grid(cells, mark="." if is_typed else None, first_line=0)


def _as_text(column: pl.Series) -> pl.Series:
    if isinstance(column.dtype, pl.Datetime):
        whole = column.dt.convert_time_zone("UTC") if column.dtype.time_zone else column
        return whole.dt.round("1s").dt.to_string("%F %T" + ("Z" if column.dtype.time_zone else ""))
    return column.dt.to_string("iso") if column.dtype.is_temporal() else column.cast(pl.String)


def _in_text(text: str, job: ReadRequest) -> list[Timed]:
    if not text or text.isspace():
        raise NoTableError(msg("It is empty."))
    if special := format_of(text):
        job.found("format", special.NAME)
        return _in_any(special.grids(text, job), job)
    if any(len(line) > _LONGEST_LINE for line in islice(lines_of(text), _TRIAL_LINES)):
        raise NoTableError(
            msg(
                "It has a line of over {count:,} characters, so it is no table.",
                count=_LONGEST_LINE,
            )
        )
    if not text.isascii() and _FULL_WIDTH.search(text):
        text = _in_narrow_forms(text)
    if len(text) > _LARGE_TEXT:  # a large file that is no table is refused on its first lines
        head = "".join(f"{line}\n" for line in islice(lines_of(text), _TRIAL_LINES))
        _in_delimited(head, replace(job, findings={}, doubts={}))
    return _in_delimited(text, job)


def _in_narrow_forms(text: str) -> str:
    """East Asian keyboards have digits and signs of their own. A wide comma may be in a name."""
    has_separator = any(mark in text[-200:] for mark in ",;\t")
    wide = "０１２３４５６７８９：／．－" + "，；" * (not has_separator)
    return text.translate({ord(sign): ord(sign) - 0xFEE0 for sign in wide})


def _in_delimited(text: str, job: ReadRequest) -> list[Timed]:
    """The right separator is the one that leaves a column of times."""
    faults = []
    for form, separator, rewritten in _splittings(text, job.rule.separator):
        trial = replace(job, doubts={})
        cells = cells_of_text(without_cut_ending(rewritten, separator, trial), separator)
        try:
            found = find_times(Grid(cells, separator=separator, may_have_points="." in text), trial)
        except NoTableError as fault:
            faults.append(fault)
            continue
        job.found("format", form)
        job.doubts |= trial.doubts
        return found
    raise faults[0]


def text_format(separator: str) -> str:
    """The format of a text with this separator, in words."""
    return _TEXT_FORMATS.get(separator) or msg("text, separated by {sign}", sign=shown(separator))


def _splittings(text: str, given: str | None) -> Iterator[tuple[str, str, str]]:
    """The ways to split the text: each one's format, its separator, and the text to apply it to."""
    if given != " ":
        for separator in [given] if given else likely_separators(text):
            yield text_format(separator), separator, text
    if given not in (None, " "):
        return
    lines = list(islice(lines_of(text), 1000))
    if sum(bool(re.fullmatch(r'"(?:[^"]|"")*"[,;]*', line)) for line in lines) > len(lines) / 2:
        # Excel puts quotes around lines that it opened with the wrong separator.
        inner = re.sub(r'(?m)^"(.*)"[,;]*$', r"\1", text).replace('""', '"')
        with suppress(IndexError):
            separator = likely_separators(inner)[0]
            yield text_format(separator), separator, inner
    yield text_format(" "), "\t", _spaces_to_tabs(text, lines)


def _spaces_to_tabs(text: str, lines: list[str]) -> str:
    """Wide gaps separate the columns, or else any space that the header has too."""
    text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text)
    if sum(bool(re.search(r"\S  +\S", line)) for line in lines) > len(lines) / 2:
        return re.sub(r"[ \t]{2,}|\t", "\t", text)
    text = re.sub(r'("[^"\n]*")|[ \t]+', lambda found: found[1] or "\t", text)
    rows = [line for line in islice(lines_of(text), 1000) if line]
    first = next((n for n, row in enumerate(rows) if re.search(_CLOCK_AFTER_DATE, row)), 0)
    if first and rows[first - 1].count("\t") == rows[first].count("\t") - 1:
        return re.sub(_CLOCK_AFTER_DATE, r"\1 \2", text)
    return text
