"""A last line with no line end may have been cut short: 12.75 must not be read as 1."""

import re

from pipeline.readers.job import Job
from pipeline.tabular.dates import parse_stamp
from pipeline.tabular.delimited import Row, split_rows
from pipeline.tabular.numbers import is_number, means_no_reading, parse_number

_TAIL_CHARACTERS = 50_000
_NEIGHBOURS = 8


def without_cut_ending(text: str, separator: str, job: Job) -> str:
    """The text, less its last value or line unless the lines before show that it is whole."""
    body, _, line = text.rpartition("\n") if text[-1:] != "\n" else ("", "", "")
    if not body or not line.strip():
        return text
    *earlier, last = [
        row for _, row in split_rows(text[-_TAIL_CHARACTERS:], separator) if any(row)
    ] or [[]]
    earlier = [row for row in earlier[-200:] if any(map(is_number, row))]
    if not earlier or not _may_be_data(last, earlier[-1]):
        return text
    if len(last) >= min(map(len, earlier[-_NEIGHBOURS:])) and line.count('"') % 2 == 0:
        if line.endswith('"') or _is_whole(last, earlier):
            return text
    job.doubt(
        f"The last line ({text.count(chr(10)) + 1}) has no line end and may be cut short, so its "
        "last value is left out."
    )
    has_others = sum(map(is_number, last)) > 1 and len(last) == len(earlier[-1])
    if has_others and is_number(last[-1]) and '"' not in line:
        return f"{body}\n{line.rpartition(separator)[0]}\n"
    return f"{body}\n"


def _may_be_data(row: Row, before: Row) -> bool:
    """Not so a footer, which starts with other words than the readings do."""
    first = row[0].strip('"')
    return first[:1].isdigit() or before[0].startswith(first) or any(map(parse_stamp, row[1:]))


def _is_whole(row: Row, earlier: list[Row]) -> bool:
    position, cell = len(row) - 1, row[-1]
    earlier = [other for other in earlier if len(other) > position]
    if not cell or cell == "0" or (means_no_reading(cell) and not is_number(cell)):
        return True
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
