"""Headers and names, compared as people mean them rather than as they typed them."""

import re
import unicodedata
from functools import lru_cache

_TRAILING_BRACKETS = re.compile(r"(.*\S)\s*(?:\(([^()]+)\)|\[([^\[\]]+)\])\s*", re.DOTALL)


@lru_cache(maxsize=65_536)
def fold(text: str) -> str:
    """The text without case, accents or spaces: `Presión  1` and `presion1` fold alike."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))
    return "".join(text.casefold().split())


def split_unit(header: str) -> tuple[str, str | None]:
    """A header apart from what it has in trailing brackets: `Flow (l/s)` is `Flow` in `l/s`."""
    found = _TRAILING_BRACKETS.fullmatch(header.strip())
    if not found:
        return header.strip(), None
    return found[1], (found[2] or found[3]).strip()
