"""Text to rows of cells."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from pipeline.tabular.dates import parse_stamp
from pipeline.tabular.numbers import is_number

SEPARATORS = ("\t", ";", "|", ",")
_COMMENT = re.compile(r"#(?![\w/]+[!?]?$)|//|```|--+ |\\\w|[-=_*]{4,}$")
_DECLARED = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
MOST_LINES_IN_A_CELL = 20

Row = list[str]


def lines_of(text: str) -> Iterator[str]:
    """The lines one by one, so that looking at the first costs nothing in a large file."""
    start = 0
    while start < len(text):
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        yield text[start:end]
        start = end + 1


def split_rows(text: str, separator: str) -> Iterator[tuple[int, Row]]:
    """Each row's line number and trimmed cells. A stray quote spoils its own line and no other."""
    lines = lines_of(text)
    waiting: list[str] = []
    number = 1
    while (line := waiting.pop(0) if waiting else next(lines, None)) is not None:
        cells, used = _quoted_cells(line, separator), 1
        if cells is None:
            waiting += islice(lines, MOST_LINES_IN_A_CELL - len(waiting))
            cells, used = _row_over_lines([line, *waiting], separator)
            del waiting[: used - 1]
        yield number, [cell.strip() for cell in cells]
        number += used


def _quoted_cells(line: str, separator: str) -> Row | None:
    if '"' not in line:
        return line.split(separator)
    try:
        reader = csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True)
        return next(reader)
    except (csv.Error, ValueError):
        return None


def _row_over_lines(lines: list[str], separator: str) -> tuple[Row, int]:
    """A row whose quoted cell holds line breaks, and the number of lines that it takes."""
    closing = next((n for n, line in enumerate(lines) if n and line.count('"') % 2), 0)
    cells = _quoted_cells("\n".join(lines[: closing + 1]), separator) if closing else None
    if cells:
        return cells, closing + 1
    return [re.sub(r'^\s*"([^"]*)"\s*$', r"\1", cell) for cell in lines[0].split(separator)], 1


def likely_separators(text: str) -> list[str]:
    """The separators that the text may have, the likeliest first.

    The right one splits most lines, and leaves no other separator in a cell unless the cell is
    a number or a time: that tells `1,5;2,5` from `a;b,1,2`.
    """
    if declared := _DECLARED.match(text):
        return [declared[1]]
    head = [line[:1000] for line in islice(lines_of(text), 200) if line.strip()]
    head = [line for line in head if not line.startswith("#")] or head
    sample = head[len(head) // 2 :][-12:] if len(head) > 24 else head
    lines_split = {mark: sum(mark in line for line in sample) for mark in SEPARATORS}
    enough = max(1, max(lines_split.values()) / 2)
    common = [mark for mark in SEPARATORS if lines_split[mark] >= enough]
    rare = [mark for mark in SEPARATORS if mark not in common and any(mark in x for x in head)]
    if len(common) == 1:
        return common + rare
    return sorted(common, key=lambda mark: -_share_of_clean_cells(sample, mark)) + rare


def _share_of_clean_cells(lines: list[str], separator: str) -> float:
    cells = [cell for _, row in split_rows("\n".join(lines), separator) for cell in row]
    clean = [
        not re.search(r'[\t;|,"]', cell) or is_number(cell) or bool(parse_stamp(cell))
        for cell in cells
    ]
    return sum(clean) / len(cells)


def is_comment(row: Row) -> bool:
    """Whether a row is a remark or a rule. A name such as `#12` beside other cells is neither."""
    first = next(filter(None, row), "")
    if not first or first[0].isalnum():
        return False
    if first[0] == "#" and sum(map(bool, row)) == 1:
        return True
    return bool(_COMMENT.match(first)) and not re.fullmatch("##+", first)  # Excel's narrow column
