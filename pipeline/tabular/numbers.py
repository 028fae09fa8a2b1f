"""Numbers as people write them: either decimal mark, thousands marks, and marks for no value."""

import math
import re
import unicodedata
from typing import Literal

from pipeline.tabular.names import fold, is_unit

Mark = Literal[".", ","]
MARKS: tuple[Mark, Mark] = (".", ",")
OTHER_MARK: dict[Mark, Mark] = {".": ",", ",": "."}
USUAL_MARKS: dict[str, Mark] = {",": ".", ";": ","}
"""The decimal mark that goes with a separator."""


def _proof(mark: str, other: str) -> str:
    """Matches a number in which only `mark` can be the decimal mark."""
    exponent = "[eE][+-]?[0-9]+"
    forms = (
        rf"[0-9]*[{mark}](?:[0-9]{{1,2}}|[0-9]{{4,}})",
        rf"(?:0?|0[0-9]+|[0-9]{{4,}})[{mark}][0-9]+",
        rf"[0-9]*[{mark}][0-9]+{exponent}",
        rf"[0-9]{{1,3}}(?:[{other} '’\u00a0\u202f][0-9]{{3}})+[{mark}][0-9]+",
        rf"[0-9]{{1,3}}(?:[{other}][0-9]{{3}}){{2,}}",
    )
    return f"^[-+−]?(?:{'|'.join(forms)})$"


# These patterns mean the same to Python and to polars.
PROVES_MARK: dict[Mark, str] = {mark: _proof(mark, OTHER_MARK[mark]) for mark in MARKS}
EITHER_WAY = r"^[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
"""Matches 1.234 and 1,234, which are a little over one or a little over a thousand."""

_PROVES_MARK = {mark: re.compile(pattern) for mark, pattern in PROVES_MARK.items()}
_EITHER_WAY = re.compile(EITHER_WAY)
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{OTHER_MARK[mark]} '’][0-9]{{3}})+)"
        rf"(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?"
    )
    for mark in MARKS
}
_WITH_UNIT = re.compile(r"(.{0,30}?\d) ?([^\d\s.,].{0,9})")
_NO_VALUE = re.compile(
    r"[-–—_?*.#/]*|-?nan|n[./]?[adcv]\.?|s[./]?d\.?|null|nil|none|nat|\\n"
    r"|#n/[ad]|missing|nodata|novalue|sindatos?|semdados?|keinwert|k\.a\.|nulo|vacio"
)
_FAULT = re.compile(
    r"#.+|-?1\.#(?:inf|ind|qnan)0*|\[-\d+\].*|bad.*|err(?:or|o|ore|eur)?\d*|fehler|fault|fall[oa]"
    r"|fail(?:ed|ure)?|invalid[oa]?|ungultig|mal[oa]?|offline|(?:i/o)?timeout|commfail|shutdown"
    r"|notconnect(?:ed)?|ptcreated|configure|scanoff|calcfailed|intfshut|noresult|nosample"
    r"|(?:over|under|outof)(?:range|flow)|outofserv(?:ice)?|ovf|x+|[-+]?inf(?:inity)?"
)


def _normal(text: str) -> str:
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFKC", text).replace("−", "-").strip()


def proven_mark(text: str) -> Mark | None:
    """The decimal mark, if this number could have no other."""
    return "." if _PROVES_MARK["."].match(text) else "," if _PROVES_MARK[","].match(text) else None


def reads_either_way(text: str) -> bool:
    return bool(_EITHER_WAY.match(text))


def parse_number(text: str, mark: Mark) -> float | None:
    """The finite number that the text is. `mark` counts where the text does not prove another."""
    text = _normal(text)
    mark = proven_mark(text) or mark
    if not _NUMBER[mark].fullmatch(text):
        return None
    value = float(re.sub(f"[{OTHER_MARK[mark]} '’]", "", text).replace(",", "."))
    return value if math.isfinite(value) else None


def is_number(text: str) -> bool:
    text = _normal(text)
    return bool(_NUMBER["."].fullmatch(text) or _NUMBER[","].fullmatch(text))


def apart_from_unit(text: str) -> tuple[str, str | None]:
    """`12.5 l/s` is 12.5 in l/s."""
    found = _WITH_UNIT.fullmatch(text)
    if found and is_unit(found[2]) and is_number(found[1]):
        return found[1], found[2]
    return text, None


def means_no_value(text: str) -> bool:
    """Whether the text stands for an empty cell, as `-` and `n/a` do."""
    return bool(_NO_VALUE.fullmatch(fold(text)))


def means_no_reading(text: str) -> bool:
    """Also true of what instruments and historians write for a fault: `#-1`, `Bad`, `Timeout`."""
    return means_no_value(text) or bool(_FAULT.fullmatch(fold(text)))
