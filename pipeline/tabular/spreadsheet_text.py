"""Text in a CSV file that must come out of a spreadsheet as it went in."""

import re

from pipeline.tabular.dates import MONTHS
from pipeline.tabular.names import plain

_TRUTH_VALUES = {"true", "false", "verdadero", "falso"}


def protected(text: str) -> str:
    """With an apostrophe in front, if a spreadsheet would make it a number, date or formula."""
    return f"'{text}" if _would_change(text.lstrip("'")) else text


def unprotected(cell: str) -> str:
    """The text of a cell that is written as `'054` or as `="054"`."""
    if found := re.fullmatch(r'="(.*)"', cell):
        return found[1]
    return cell[1:] if cell[:1] == "'" and _would_change(cell.lstrip("'")) else cell


def _would_change(text: str) -> bool:
    """True of 054, 1-2, 2025-04-03, =A1, MAR1 and TRUE, and not of DMA01 or `'t Zand`."""
    word, rest = re.findall(r"(?s)([^\W\d_]*)(.*)", plain(text))[0]
    if not word:
        return bool(text)
    return word in MONTHS and any(map(str.isdigit, rest)) if rest else word in _TRUTH_VALUES
