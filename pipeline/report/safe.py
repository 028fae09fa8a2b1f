"""Keeps users' text as text: in file names, chart labels and the data of a page."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

import numpy as np
from markupsafe import Markup
from pydantic_core import to_json

_LONGEST_STEM = 40
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
_ACTIVE_IN_QUOTES = re.compile(r'["“”„$`]|![^ ]|%.*%|\\(\\|!|$)')
_LABEL_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "%": "&#37;"})


def file_stem(text: str) -> str:
    """A file name, without suffix, that is safe on every system and in a link.

    A plain id stays as it is. Any other gets a hash of itself, so that `a/b` and `a:b` differ.
    """
    unaccented = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    stem = re.sub(r"[^\w-]+", "-", unaccented)[:_LONGEST_STEM].strip("-")
    if stem and stem == text and not _WINDOWS_DEVICE.fullmatch(stem):
        return stem
    return _with_hash(stem, text)


def file_stems(texts: Iterable[str]) -> dict[str, str]:
    """A `file_stem` for each text, all different even on a disk that ignores case."""
    stems = {text: file_stem(text) for text in texts}
    while True:
        uses = Counter(stem.lower() for stem in stems.values())
        shared = {text: stem for text, stem in stems.items() if uses[stem.lower()] > 1}
        if not shared:
            return stems
        stems |= {text: _with_hash(stem, text) for text, stem in shared.items()}


def _with_hash(stem: str, text: str) -> str:
    return f"{stem}-{hashlib.sha256(text.encode()).hexdigest()[:8]}".lstrip("-")


def chart_label(text: str) -> str:
    """Text for a chart's name, title, category or hover, where plotly would read tags."""
    return text.translate(_LABEL_ENTITIES)


def script_json(value: object) -> Markup:
    """Compact JSON that cannot end the script element it stands in. Takes arrays and dates."""
    text = to_json(value, fallback=_plain).decode()
    return Markup(text.replace("<", "\\u003c"))


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return (value.astype(str) if value.dtype.kind == "M" else value).tolist()
    raise TypeError(f"A page cannot hold a {type(value).__name__}.")


def typed_argument(text: str) -> str:
    """A name or a path as one argument of a command, for a POSIX shell, cmd and PowerShell.

    What one of them would act on between double quotes gets single quotes, which cmd lacks.
    """
    if re.fullmatch(r"[\w/][\w./:-]*", text):
        return text
    if not _ACTIVE_IN_QUOTES.search(text):
        return f'"{text}"'
    return "'" + text.replace("'", "'\"'\"'") + "'"
