"""One cell's date, time of day and offset from UTC, as far as the cell alone can tell."""

import re
from datetime import date, datetime
from functools import lru_cache
from typing import Literal, NamedTuple

from pipeline.methods.units import DAY_S
from pipeline.tabular.names import plain

Order = Literal["dmy", "mdy", "ymd", "ydm"]
EXCEL_DAYS_TO_1970 = 25_569
EXCEL_SERIALS = (29_221, 73_051)
"""The numbers that Excel gives to the days from 1980 to 2099."""

_MONTH_NAMES = (
    "january enero janeiro gennaio janvier januar janner",
    "february febrero fevereiro febbraio fevrier februar",
    "march marzo marco mars marz maerz mrz",
    "april abril aprile avril",
    "may mayo maio maggio mai",
    "june junio junho giugno juin juni",
    "july julio julho luglio juillet juli",
    "august agosto aout",
    "september septiembre setiembre setembro settembre septembre",
    "october octubre outubro ottobre octobre oktober",
    "november noviembre novembro novembre",
    "december diciembre dezembro dicembre decembre dezember",
)
MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # juin or juillet
}
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday lunes martes miercoles jueves "
    "viernes sabado domingo segunda terca quarta quinta sexta feira lunedi martedi mercoledi "
    "giovedi venerdi sabato domenica lundi mardi mercredi jeudi vendredi samedi dimanche "
    "montag dienstag mittwoch donnerstag freitag samstag sonntag"
)
_FILLERS = {"t", "de", "del", "of", "st", "nd", "rd", "th", "er", "at", "a", "las", "um", "le"} | {
    name[:length] for name in _WEEKDAYS.split() for length in range(2, len(name) + 1)
}
ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1}
ZONE_HOURS |= {"cest": 2, "mesz": 2, "eet": 2, "eest": 3, "est": -5, "edt": -4, "cst": -6}
ZONE_HOURS |= {"cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "aest": 10, "aedt": 11}

_ZONE = (
    rf"(?P<zone>{'|'.join(ZONE_HOURS)})?\s*"
    r"(?:(?P<sign>[-+])\s*(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?"
)
_AFTER_CLOCK = rf"\s*(?:(?P<half>[ap])\.?\s?m\b\.?|uhr|hrs?|h\b)?\s*{_ZONE}(?:\[.*\])?"
_CLOCKS = tuple(
    re.compile(pattern)
    for pattern in (
        r"(?<!\d)(?P<h>\d\d?)[:h](?P<m>\d\d)(?::(?P<s>\d\d(?:[.,:]\d+)?))?"
        rf"{_AFTER_CLOCK}(?!\w)(?<!\s)",
        r"(?<=\d[ t_])(?P<h>\d\d?)(?P<mark>[.-]?)(?P<m>\d\d)(?:(?P=mark)(?P<s>\d\d))?"
        rf"{_AFTER_CLOCK}$",
        rf"(?<![^ ])(?P<h>\d\d?)(?=\s*(?:[ap]\.?\s?m\b|h$)){_AFTER_CLOCK}$",
    )
)
_THREE_NUMBERS = re.compile(r"(\d{4}|\d\d?)([-/. ]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\.?")
_PLAIN_CLOCK = re.compile(r"([01]\d|2[0-3]):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_NO_STAMP = re.compile(r"\D*|[-+]?\d*[.,]?\d*")
_LONGEST_STAMP = 70


class WrittenDate(NamedTuple):
    """Three numbers, in the order written, and what is known of where the year stands."""

    numbers: tuple[int, int, int]
    year: Literal["first", "last", "unknown"]
    dotted: bool = False

    def resolve(self, order: Order) -> date | None:
        """The date, if there is one in that order. A leading year is followed by the month."""
        return _resolve(self, order)


@lru_cache(maxsize=32_768)
def _resolve(written: WrittenDate, order: Order) -> date | None:
    if written.year == "first":
        order = "ydm" if order == "ydm" else "ymd"
    elif written.year == "last" and order[0] == "y":
        return None
    year, month, day = (written.numbers[order.index(part)] for part in "ymd")
    try:
        return date(full_year(year) if written.year == "unknown" else year, month, day)
    except ValueError:
        return None


class Stamp(NamedTuple):
    date: WrittenDate | None = None
    clock_s: int | None = None
    """Seconds since midnight; 24:00 is 86,400."""
    offset_s: int | None = None


def full_year(year: int) -> int:
    return year if year > 99 else year + (2000 if year < 69 else 1900)


@lru_cache(maxsize=16_384)
def parse_stamp(text: str, date_format: str | None = None) -> Stamp | None:
    """A date, a time of day or both. `date_format` is tried before the usual forms."""
    if len(text) > _LONGEST_STAMP or (not date_format and _NO_STAMP.fullmatch(text)):
        return None
    if found := _PLAIN_CLOCK.fullmatch(text):
        return Stamp(None, int(found[1]) * 3600 + int(found[2]) * 60 + int(float(found[3]) + 0.5))
    stamp = _formatted_stamp(text.strip(), date_format) if date_format else None
    return stamp or _usual_stamp(plain(text).strip(" \t'"))


def _usual_stamp(text: str) -> Stamp | None:
    if written := _written_date(text):
        return Stamp(written)
    if found := re.fullmatch(r"(.*\d:\d\d(?: ?[ap]m)?) (?:-|–|to|a) .*\d:\d\d.*", text):
        text = found[1]  # an interval counts from its start
    if found := re.fullmatch(r"(\d\d?)\.(\d\d)\s*([ap]\.?\s?m\.?|h|uhr)", text):
        text = f"{found[1]}:{found[2]} {found[3]}"
    for pattern in _CLOCKS:
        if (found := pattern.search(text)) and (clock_s := _clock_s(found)) is not None:
            rest = f"{text[: found.start()]} {text[found.end() :]}".strip(" ,-_:")
            if re.fullmatch(r"\d{8}t?", rest):
                rest = f"{rest[:4]}-{rest[4:6]}-{rest[6:8]}"
            written = _written_date(rest)
            return Stamp(written, clock_s, _offset_s(found)) if written or not rest else None
    return None


def _clock_s(found: re.Match[str]) -> int | None:
    parts = found.groupdict()
    hour, minute = int(parts["h"]), int(parts.get("m") or 0)
    second = float(re.sub("[,:]", ".", parts.get("s") or "0"))
    if parts["half"] and hour <= 12:
        hour = hour % 12 + 12 * (parts["half"] == "p")
    clock_s = hour * 3600 + minute * 60 + int(second + 0.5)
    return clock_s if minute < 60 and second <= 60 and clock_s <= DAY_S else None


def _offset_s(found: re.Match[str]) -> int | None:
    if found["sign"]:
        size = int(found["hours"]) * 3600 + int(found["minutes"] or 0) * 60
        return size if found["sign"] == "+" else -size
    return ZONE_HOURS[found["zone"]] * 3600 if found["zone"] else None


def _written_date(text: str) -> WrittenDate | None:
    if found := _THREE_NUMBERS.fullmatch(text):
        first, mark, middle, last = found.groups()
        numbers = int(first), int(middle), int(last)
        if len(first) == 4:
            return WrittenDate(numbers, "first") if len(last) < 4 else None
        if len(last) == 1:
            return None
        return WrittenDate(numbers, "last" if len(last) == 4 else "unknown", mark == ".")
    names = re.findall(r"[^\W\d_]+", text)
    if not names or ":" in text or any(n not in MONTHS and n not in _FILLERS for n in names):
        return None
    digits = re.findall(r"\d+", text)
    if len(digits) == 3:  # a weekday beside a date in figures
        return _written_date(re.sub(r"[^\W\d_]+\.?", " ", text).strip(" ,-()"))
    months = [MONTHS[name] for name in names if name in MONTHS]
    if len(digits) != 2 or not months:
        return None
    year, day = digits if len(digits[0]) == 4 else reversed(digits)
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    return WrittenDate((full_year(int(year)), months[-1], int(day)), "first")


def _formatted_stamp(text: str, date_format: str) -> Stamp | None:
    try:
        moment = datetime.strptime(text, date_format)
    except (ValueError, re.error):
        return None
    offset = moment.utcoffset()
    has_clock = re.search("%[HI]", date_format)
    return Stamp(
        WrittenDate((moment.year, moment.month, moment.day), "first"),
        moment.hour * 3600 + moment.minute * 60 + moment.second if has_clock else None,
        None if offset is None else int(offset.total_seconds()),
    )


def parse_month(text: str) -> date | None:
    """The first day of a month written with no day: `2025-03`, `3/2025`, `202503`, `mar-25`."""
    text = plain(text).strip()
    numbers = re.findall(r"\d+", text)
    names = [name for name in re.findall(r"[^\W\d_]+", text) if name not in ("de", "del", "of")]
    if len(names) == len(numbers) == 1 and names[0] in MONTHS and len(numbers[0]) in (2, 4):
        year, month = full_year(int(numbers[0])), MONTHS[names[0]]
    elif found := re.fullmatch(r"(\d{4})(?:[-/. m]|(?=\d\d))(\d\d?)", text):
        year, month = int(found[1]), int(found[2])
    elif found := re.fullmatch(r"(\d\d?)[-/. ](\d{4})", text):
        year, month = int(found[2]), int(found[1])
    else:
        return None
    return date(year, month, 1) if year and 1 <= month <= 12 else None


def order_of_format(date_format: str) -> Order:
    """The order of day, month and year in a format such as `%d/%m/%Y`."""
    codes = re.findall("%([dembByY])", date_format)
    letters = "".join(codes).lower().replace("e", "d").replace("b", "m")
    orders: tuple[Order, ...] = ("mdy", "ymd", "ydm")
    return next((order for order in orders if letters == order), "dmy")
