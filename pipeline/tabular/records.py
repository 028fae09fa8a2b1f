"""A table that users keep, such as a register, read into validated rows."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Annotated, NamedTuple, TypeVar

from pydantic import BaseModel, ConfigDict, PrivateAttr, ValidationError
from pydantic_core import ErrorDetails

from pipeline.errors import InputError, UnreadableFileError, did_you_mean, os_cause
from pipeline.message import joined, msg
from pipeline.tabular.archives import kind_of
from pipeline.tabular.delimited import Row, is_comment, likely_separators, split_rows
from pipeline.tabular.encoding import WESTERN_PAGES, decode
from pipeline.tabular.limits import MAX_FILE_BYTES, check_limit
from pipeline.tabular.names import ends_in_unit, is_unit, key_of, shown
from pipeline.tabular.numbers import USUAL_MARKS, Mark
from pipeline.tabular.record_cells import MONTH, Kinds, cell_value, find_conventions, kinds_of
from pipeline.tabular.record_columns import Fields, field_keys, header_key, match_columns, names_of
from pipeline.tabular.validation import as_sentence, choices, fault_in_words, wanted

Month = Annotated[date, MONTH]
"""The first day of a month, written as the month or as any date in it."""

_MOST_TITLE_ROWS = 100
_MOST_FAULTS = 10


class Record(BaseModel):
    """A row. A field with no default is a required column, whose cells may be empty if optional."""

    model_config = ConfigDict(frozen=True, extra="ignore", allow_inf_nan=False, defer_build=True)
    _place: tuple[str, int | None] = PrivateAttr(("", None))

    @property
    def where(self) -> str:
        """The row's place for a message, such as `sectors.csv, row 4`."""
        return _where(*self._place)


def _where(file: str, row: int | None) -> str:
    return file if row is None else msg("{file}, row {row}", file=file, row=row)


R = TypeVar("R", bound=Record)


class RegisterTable(NamedTuple):
    rows: list[tuple[int, Row]]
    """The rows that have cells, with their numbers."""
    separator: str | None = None
    usual_mark: Mark | None = None


class _Column(NamedTuple):
    key: str
    """The name by which the model takes the field."""
    position: int
    header: str
    is_required: bool
    value_of: Callable[[str], object]


def read_records(path: Path, model: type[R]) -> list[R]:
    """Every row of the file as a `model`. Faults raise InputError with file, row and column."""
    records, faults = records_and_faults(path, model)
    if len(faults) > _MOST_FAULTS:
        faults[_MOST_FAULTS:] = [msg("And {count:,} more rows.", count=len(faults) - _MOST_FAULTS)]
    if faults:
        raise InputError(joined(faults, "\n"))
    return records


def records_and_faults(path: Path, model: type[R]) -> tuple[list[R], list[str]]:
    """The rows that can be read, and the fault of each other. One of the whole file is raised."""
    fields = model.model_fields
    table = from_header_on(path, fields)
    if not table.rows:
        return [], []
    number, header = table.rows[0]
    columns = match_columns(header, fields, _where(path.name, number))
    rows = list(_body(table, columns))
    kinds = {position: _kinds(fields, name) for name, position in columns.items()}
    cells = {(row[position], kind) for position, kind in kinds.items() for _, row in rows}
    conventions = find_conventions(cells, " ".join(header), table.usual_mark)
    readers = [
        _Column(
            key=names_of(name, fields[name])[0],
            position=position,
            header=header[position],
            is_required=fields[name].is_required(),
            value_of=cache(
                partial(
                    cell_value,
                    header=header[position],
                    kinds=kinds[position],
                    conventions=conventions,
                )
            ),
        )
        for name, position in columns.items()
    ]
    records, faults = [], []
    for number, row in rows:
        place = path.name, number
        try:
            _check_cells(row, header, table.separator, place)
            records.append(_record(model, row, readers, place))
        except InputError as fault:
            faults.append(str(fault))
    return records, faults


def _kinds(fields: Fields, name: str) -> Kinds:
    marks = [mark for mark in fields[name].metadata if mark is MONTH]
    return frozenset([*kinds_of(fields[name].annotation), *marks])


def from_header_on(path: Path, fields: Fields) -> RegisterTable:
    """The row that names most fields is the header, whichever sheet or separator it takes."""
    try:
        check_limit(path.stat().st_size, MAX_FILE_BYTES, msg("bytes"))
        tables = list(_tables(path.read_bytes()))
    except OSError as error:
        raise InputError(
            msg("{file} cannot be opened: {cause}.", file=path.name, cause=os_cause(error))
        ) from None
    except UnreadableFileError as error:
        raise InputError(f"{path.name}: " + str(error)) from None
    known = field_keys(fields)
    best, most = RegisterTable([]), (-1, 0)
    for table in tables:
        for index, (_, row) in enumerate(islice(table.rows, _MOST_TITLE_ROWS)):
            named = len({known[key] for key in map(header_key, row) if key in known})
            score = named, -1 if is_comment(row) else min(len(row), 2)
            if score > most and (named > 1 or not is_comment(row)):
                best, most = table._replace(rows=table.rows[index:]), score
    return best


def _tables(content: bytes) -> Iterator[RegisterTable]:
    if kind_of(content) != "workbook":
        yield from _text_tables(_text(content))
        return
    from pipeline.tabular.workbook import read_sheets

    for sheet in sorted(read_sheets(content), key=lambda sheet: sheet.hidden):
        rows = [[(cell or "").strip() for cell in row] for row in sheet.cells.rows()]
        filled = [(number, row) for number, row in enumerate(rows, start=1) if any(row)]
        yield RegisterTable(filled, None, None if sheet.has_commas else ".")
        if sheet.cells.width == 1:  # a CSV file that Excel opened with the wrong separator
            yield from _text_tables("\n".join(row[0] for row in rows))


def _text(content: bytes) -> str:
    """A register takes no setting for its encoding, and a wrong guess would garble its ids."""
    text, encoding, is_guess = decode(content)
    if is_guess and encoding not in WESTERN_PAGES:
        raise UnreadableFileError(
            msg('its encoding cannot be told for sure. Save it as "CSV UTF-8", or as a workbook.')
        )
    return text


def _text_tables(text: str) -> Iterator[RegisterTable]:
    for separator in likely_separators(text) or [","]:
        rows = [(number, row) for number, row in split_rows(text, separator) if any(row)]
        yield RegisterTable(rows, separator, USUAL_MARKS.get(separator))


def _body(table: RegisterTable, columns: Mapping[str, int]) -> Iterator[tuple[int, Row]]:
    """The rows below the header, less remarks, units, repeated headers and totals."""
    (_, header), *rows = table.rows
    width = _width(header)
    rows = [(number, _split_again(row, table.separator, width)) for number, row in rows]
    while len(rows) > 1 and _is_footer(rows[-1][1]):
        rows.pop()
    if rows and _is_unit_row(rows[0][1], header, columns):
        rows.pop(0)
    for number, row in rows:
        if is_comment(row) or row[:width] == header[:width]:
            continue
        row = row + [""] * (width - len(row))
        if any(row[position].strip("-") for position in columns.values()):
            yield number, row


def _width(header: Row) -> int:
    return max(position for position, cell in enumerate(header) if cell) + 1


def _split_again(row: Row, separator: str | None, width: int) -> Row:
    """Excel, set to another separator, takes a line for one cell, and may save it in quotes."""
    if separator and not any(row[1:]) and row[0].count(separator) >= max(width - 1, 1):
        return next(split_rows(row[0], separator))[1]
    return row


def _check_cells(row: Row, header: Row, separator: str | None, place: tuple[str, int]) -> None:
    width = _width(header)
    if separator == "," and len(row) > len(header) and any(row[width:]):
        raise InputError(
            msg(
                "{where}: it has more cells than the header. Write decimals with a point, and put "
                '"quotes" around text that has a comma.',
                where=_where(*place),
            )
        )
    later_lines = (line for cell in row if "\n" in cell for line in cell.split("\n")[1:])
    if separator and any(line.count(separator) >= max(width - 1, 3) for line in later_lines):
        raise InputError(
            msg(
                "{where}: a quote in it was not closed, so one cell has taken in the rows after "
                "it. Remove the quotes in a text editor.",
                where=_where(*place),
            )
        )


def _is_footer(row: Row) -> bool:
    first, *others = filter(None, row)
    is_sentence = re.search(r": |(?:\S+ ){3}|^\(?\d+ (?:rows|records|filas|registros)", first)
    return key_of(first) in ("total", "totals", "totales") or bool(is_sentence and not others)


def _is_unit_row(row: Row, header: Row, columns: Mapping[str, int]) -> bool:
    """Only if the units are those in the columns' names. Any other fails as a value."""
    cells = [(row[n], header[n]) for n in columns.values() if n < len(row) and key_of(row[n])]
    return bool(cells) and all(is_unit(cell) and ends_in_unit(name, cell) for cell, name in cells)


def _record(model: type[R], row: Row, columns: Sequence[_Column], place: tuple[str, int]) -> R:
    values = {}
    for key, position, header, is_required, value_of in columns:
        try:
            value = value_of(row[position])
        except ValueError as fault:
            raise InputError(_where(*place) + f", {header}: " + str(fault)) from None
        if value is not None or is_required:
            values[key] = value
    try:
        record = model.model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        column = next((each for each in columns if (each.key,) == first["loc"][:1]), None)
        if column is None:
            raise InputError(_where(*place) + ": " + _in_words(first, "")) from None
        problem = _in_words(first, row[column.position])
        raise InputError(_where(*place) + f", {column.header}: " + problem) from None
    record._place = place
    return record


def _in_words(fault: ErrorDetails, text: str) -> str:
    if fault["input"] is None:
        return msg("it needs a value.")
    if fault["type"] == "value_error":
        return as_sentence(fault_in_words(fault))
    if fault["type"] == "literal_error":
        known = choices(fault)
        problem = msg("{text} is not one of {choices}.", text=shown(text), choices=", ".join(known))
        return problem + did_you_mean(text, known)
    return msg("it should be {wanted}, not {text}.", wanted=wanted(fault), text=shown(text))
