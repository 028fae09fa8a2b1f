"""Headers and names, compared as people mean them rather than as they typed them."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache, reduce

from pipeline.message import joined, msg

_TRAILING_BRACKETS = re.compile(
    r"(.*\S)\s*(?:[(（]([^()（）]+)[)）]|[\[［【]([^\[\]［］【】]+)[\]］】])", re.DOTALL
)
_VOLUME = r"m\^?3|mc|k?l|lt|ml|lit(?:re|er|ro)s?|(?:us|uk|imp)?gal|ft3|hm3"
_TIME = r"s|se[cg]|min|h|hr|hora|hour|d|day|dia"
_UNIT = re.compile(
    rf"(?:{_VOLUME})(?:[/_](?:{_TIME}))?|m3[shd]|lp[smh]|cm[hd]|mld|[mg]pd|mgd|gpm|cfs"
    r"|m?barg?|[khm]?pa|psi[ag]?|m\.?c\.?[ae]\.?|mws|mwc|mh2o|mmhg|kgf?/cm2|atm"
    r"|[kcm]?m|met(?:re|er|ro)s?|ft|feet|m/s|°[cf]|deg[cf]|m?v|ma|%|db|hz|kwh?|[mμ]s/cm|mg/l|ntu"
)
_LONGEST_HEADER = 500


def plain(text: str) -> str:
    """The text in lower case, without accents or invisible marks."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))
    return text.casefold()


@lru_cache(maxsize=65_536)
def fold(text: str) -> str:
    """The text without case, accents or spaces: `Presión  1` and `presion1` fold alike."""
    return "".join(plain(text).split())


def id_key(name: str) -> str:
    """What is left of an id however it is typed: `NORTH` and `North` agree, as do 054 and 54."""
    return fold(name).lstrip("0")


@lru_cache(maxsize=65_536)
def words(text: str) -> tuple[str, ...]:
    """The plain words and numbers of a header: `TagName_2` gives tag, name and 2."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:_LONGEST_HEADER])
    return tuple(re.findall(r"[^\W\d_]+|\d+", plain(spaced)))


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


def split_unit(header: str) -> tuple[str, str | None]:
    """A header apart from what it has in trailing brackets: `Flow (l/s)` is `Flow` in `l/s`."""
    header = header.strip()
    found = len(header) <= _LONGEST_HEADER and _TRAILING_BRACKETS.fullmatch(header)
    return (found[1], (found[2] or found[3]).strip()) if found else (header, None)


def is_unit(text: str) -> bool:
    """Whether the text is a unit that loggers write, in brackets or not."""
    return bool(_UNIT.fullmatch(fold(text).strip("()[]【】")))


def stated_unit(header: str) -> str | None:
    """The unit in `Flow (l/s)`, `Flow l/s`, `flow_m3h` or `Abs Pres, psi (S/N 7)`."""
    return _name_and_unit(header)[1]


def without_unit(header: str) -> str:
    return _name_and_unit(header)[0]


def ends_in_unit(header: str, unit: str) -> bool:
    """True of `mains_km` and km, but not of `mains_km` and m."""
    return key_of(re.split(r"[_ (\[]", header)[-1]) == key_of(unit) != ""


def _name_and_unit(header: str) -> tuple[str, str | None]:
    name, bracketed = split_unit(header)
    if bracketed and is_unit(bracketed):
        return name, bracketed
    found = re.fullmatch(r"(.*[^\s,_])[\s,_]+(\S{2,})", name[:_LONGEST_HEADER])
    if found and is_unit(found[2]):
        return found[1], found[2].strip("()[]")
    if bracketed and (header.endswith("]") or re.fullmatch(r"[^\d\s]+\S*/\S+|[CFV]", bracketed)):
        return name, bracketed
    return header, None


def key_of(text: str) -> str:
    """Only the letters and digits: `Night use (m³/h)` and `night_use_m3h` have one key."""
    return re.sub(r"[\W_]", "", fold(text))


def shown(text: str) -> str:
    """A cell as a message quotes it: short, and on one line."""
    text = "".join(c if c.isprintable() else " " for c in text[:61]).strip()
    return f"'{text[:57]}...'" if len(text) > 60 else f"'{text}'"


def any_of(texts: Iterable[str]) -> str:
    """As in `a, b or c`."""
    *others, last = texts
    return msg("{others} or {last}", others=joined(others, ", "), last=last) if others else last


def either(texts: Iterable[str]) -> str:
    """As in `a or b or c`, for texts that are long."""
    return reduce(lambda others, last: any_of([others, last]), texts)


def all_of(texts: Iterable[str]) -> str:
    """As in `a and b`."""
    return reduce(lambda others, last: msg("{others} and {last}", others=others, last=last), texts)
