"""A last line with no line end may have been cut short: 12.75 must not be read as 1."""

import re

from pipeline.message import msg
from pipeline.readers.job import ReadRequest
from pipeline.tabular.dates import parse_stamp
from pipeline.tabular.delimited import Row, split_rows
from pipeline.tabular.numbers import is_number, means_no_reading, parse_number

_TAIL = 200_000
_NEIGHBOURS = 8


def without_cut_ending(text: str, separator: str, job: ReadRequest) -> str:
    """The text, less its last value or line unless the lines before show that it is whole."""
    if text.endswith("\n"):
        return text
    body, _, line = text.rpartition("\n")
    if not body or not line.strip():
        return text
    earlier = [row for _, row in split_rows("\n".join(body[-_TAIL:].split("\n")[-200:]), separator)]
    earlier = [row for row in earlier if any(map(is_number, row))]
    last = next(split_rows(line, separator))[1]
    if not earlier or not _may_be_data(last, earlier[-1]):
        return text
    has_all_cells = len(last) >= min(map(len, earlier[-_NEIGHBOURS:]))
    is_closed = line.count('"') % 2 == 0
    if has_all_cells and is_closed and (line.endswith('"') or _is_whole(last, earlier)):
        return text
    job.doubt(
        msg(
            "The last line ({line}) has no line end and may be cut short, so its last value is "
            "left out.",
            line=text.count("\n") + 1,
        )
    )
    has_others = sum(map(is_number, last)) > 1 and len(last) == len(earlier[-1])
    if has_others and is_number(last[-1]) and '"' not in line:
        return f"{body}\n{line.rpartition(separator)[0]}\n"
    return f"{body}\n"


def _may_be_data(row: Row, before: Row) -> bool:
    """Not so a footer, which starts with other words than the readings do."""
    first = row[0].strip('"')
    form, usual = (re.sub(r"\d+", "0", cell) for cell in (first, before[0]))
    return usual.startswith(form) or is_number(first) or any(map(parse_stamp, row))


def _is_whole(row: Row, earlier: list[Row]) -> bool:
    position, cell = len(row) - 1, row[-1]
    earlier = [other for other in earlier if len(other) > position]
    if not earlier or cell == "0" or (cell and means_no_reading(cell)):
        return True
    if not cell:
        return not earlier[-1][position] or is_number(earlier[-1][position])
    if is_number(cell):
        alike = [other for other in earlier if _texts(other) == _texts(row)] or earlier
        numbers = [other[position] for other in alike if is_number(other[position])]
        return not numbers or _is_whole_number(cell, numbers[-_NEIGHBOURS:])
    others = [other[position] for other in earlier]
    if parse_stamp(cell):
        return _shape(cell) == _shape(others[-1])
    return not any(other != cell and other.startswith(cell) for other in others)


def _is_whole_number(cell: str, before: list[str]) -> bool:
    if any("e" in number.lower() for number in before):
        return _shape(cell) in map(_shape, before)
    if most := max(map(_decimals, before)):
        return _decimals(cell) >= min(most, 4)
    value, last = (abs(parse_number(number, ".") or 0) for number in (cell, before[-1]))
    return abs(value - last) <= abs(10 * value + 5 - last)


def _decimals(number: str) -> int:
    found = re.search(r"[.,](\d*)$", number)
    return len(found[1]) if found else 0


def _shape(cell: str) -> str:
    return re.sub(r"\d", "0", cell.lstrip("-"))


def _texts(row: Row) -> list[str]:
    """The cells that tell one tag's rows from another's."""
    return [cell for cell in row[:-1] if not is_number(cell) and not parse_stamp(cell)]
