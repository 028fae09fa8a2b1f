"""A register's cells to the values that its fields take. A fault is a ValueError in words."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Annotated, Any, Literal, get_args, get_origin
from unicodedata import normalize

from pipeline.message import msg
from pipeline.methods.units import DAY_S
from pipeline.tabular import date_order
from pipeline.tabular.dates import (
    EXCEL_DAYS_TO_1970,
    EXCEL_SERIALS,
    Order,
    Stamp,
    WrittenDate,
    parse_month,
    parse_stamp,
)
from pipeline.tabular.limits import FIRST_YEAR, LAST_YEAR
from pipeline.tabular.names import ends_in_unit, key_of, shown
from pipeline.tabular.numbers import (
    OTHER_MARK,
    Mark,
    apart_from_unit,
    means_no_value,
    parse_number,
    proven_mark,
    reads_either_way,
)
from pipeline.tabular.spreadsheet_text import unprotected
from pipeline.tabular.vocabulary import CHOICES

MONTH = object()
"""Marks a date of which only the month counts."""
Kinds = frozenset[object]
"""What a field may be: types, the mark of a month, and the strings of a Literal."""
_PLAIN_NUMBER = re.compile(r"[0-9]{1,15}(?:\.[0-9]{1,2})?")
_YES_NO = {"si": True, "verdadero": True, "x": True, "falso": False}


@dataclass(frozen=True)
class Conventions:
    """How one file writes its numbers and dates, as far as it shows."""

    mark: Mark | None
    orders: Sequence[Order]


def kinds_of(annotation: Any) -> Iterator[object]:
    if get_origin(annotation) is Literal:
        yield from get_args(annotation)
    elif get_origin(annotation) is Annotated:
        yield from kinds_of(get_args(annotation)[0])
        yield from (mark for mark in get_args(annotation) if mark is MONTH)
    elif get_args(annotation):
        for part in get_args(annotation):
            yield from kinds_of(part)
    else:
        yield annotation


def find_conventions(
    cells: Collection[tuple[str, Kinds]], header: str, usual_mark: Mark | None
) -> Conventions:
    """`usual_mark` is the decimal mark that the kind of file suggests."""
    numbers = [(t, k) for t, k in cells if (float in k or int in k) and not t.isdecimal()]
    marks = {proven_mark(apart_from_unit(text)[0]) for text, _ in numbers} - {None}
    if not marks:  # a count has no decimals, so its mark is that of thousands
        counts = [text for text, kinds in numbers if float not in kinds and reads_either_way(text)]
        marks = {"," if "." in text else "." for text in counts}
    if not marks and not any(
        usual_mark and _has_only(t, OTHER_MARK[usual_mark]) for t, _ in numbers
    ):
        marks = {usual_mark}
    return Conventions(marks.pop() if len(marks) == 1 else None, _orders(cells, header))


def _has_only(text: str, mark: Mark) -> bool:
    return mark in text and reads_either_way(text)


def _orders(cells: Collection[tuple[str, Kinds]], header: str) -> list[Order]:
    dated = [
        (parse_stamp(text), kinds) for text, kinds in cells if date in kinds or datetime in kinds
    ]
    written = [stamp.date for stamp, _ in dated if stamp and stamp.date]
    readings = date_order.all_readings(written)
    if len(readings) > 1:
        readings.pop("ymd", None)  # nobody types the year first with two digits
    readings = date_order.keep_best(readings, lambda order: -readings[order].count(None))
    spelled = date_order.order_spelled_in(header)
    readings = date_order.keep_best(readings, lambda order: order == spelled)
    if date_order.is_dotted(written):
        readings = date_order.keep_best(readings, lambda order: order == "dmy")
    if any(MONTH in kinds for _, kinds in dated):
        days = {order: {day and day.day for day in found} for order, found in readings.items()}
        readings = date_order.keep_best(readings, lambda o: (len(days[o]) == 1) + (days[o] == {1}))
    return list(readings)


def cell_value(text: str, header: str, kinds: Kinds, conventions: Conventions) -> object:
    """None for an empty cell."""
    text = unprotected(text)
    if str in kinds:
        return None if text in ("", "-") else normalize("NFC", text).replace("\xa0", " ")
    if float in kinds and _PLAIN_NUMBER.fullmatch(text):
        return float(text)
    for choice in (kind for kind in kinds if isinstance(kind, str)):
        if key_of(text) == key_of(choice) or key_of(text) in CHOICES.get(choice, ()):
            return choice
    if means_no_value(text):
        return None
    if kinds & {int, float}:
        digits, unit = apart_from_unit(text)
        is_own_unit = unit and ends_in_unit(header, unit)
        return _number(digits if is_own_unit else text, conventions.mark, whole=float not in kinds)
    if kinds & {date, datetime, time}:
        return _moment(text, kinds, conventions.orders)
    return _YES_NO.get(key_of(text), text) if bool in kinds else text


def _number(text: str, mark: Mark | None, whole: bool) -> float:
    digits = text.removesuffix("%").strip()
    if mark is None and reads_either_way(digits):
        if not whole:
            raise ValueError(
                msg(
                    "{text} may have decimals or thousands. Write {digits}0 or {whole_number}.",
                    text=shown(text),
                    digits=digits,
                    whole_number=re.sub("[.,]", "", digits),
                )
            )
        mark = "," if "." in digits else "."
    value = parse_number(digits, mark or ".")
    if value is None:
        raise ValueError(
            msg(
                "{text} is not a number. Write it as in 12.5, in the unit of the column's name.",
                text=shown(text),
            )
        )
    if whole and not value.is_integer():
        raise ValueError(msg("{text} is not a whole number.", text=shown(text)))
    return value / 100 if text.endswith("%") else value


def _moment(text: str, kinds: Kinds, orders: Sequence[Order]) -> date | time:
    if MONTH in kinds and (month := parse_month(text)):
        return month
    stamp = parse_stamp(text) or _stamp_of_number(text)
    clock = timedelta(seconds=(stamp and stamp.clock_s) or 0)
    if stamp and time in kinds and not (stamp.date and kinds & {date, datetime}):
        return (datetime.min + clock).time()
    if not stamp or not stamp.date:
        if kinds & {date, datetime}:
            raise ValueError(msg("{text} is not a date, such as 2025-03-31.", text=shown(text)))
        raise ValueError(msg("{text} is not a time, such as 03:00.", text=shown(text)))
    if stamp.offset_s == 0 and stamp.clock_s:
        raise ValueError(
            msg(
                "{text} is in UTC. Write it on the utility's clock, with no zone.", text=shown(text)
            )
        )
    day = _day(text, stamp.date, orders)
    if datetime in kinds:
        return datetime.combine(day, time()) + clock
    return day.replace(day=1) if MONTH in kinds else day


def _day(text: str, written: WrittenDate, orders: Sequence[Order]) -> date:
    days = [written.resolve(order) for order in orders or ["ymd"]]
    if days[0] is None or days[-1] is None:
        raise ValueError(
            msg(
                "{text} is not a date, or not in the order of the others. Write dates as in "
                "2025-03-31.",
                text=shown(text),
            )
        )
    if days[0] != days[-1]:
        raise ValueError(
            msg(
                "{text} may be {day:long} or {other_day:long}. Write {day} or {other_day}, or add "
                "(dd/mm/yyyy) or (mm/dd/yyyy) to the column's name.",
                text=shown(text),
                day=days[0],
                other_day=days[-1],
            )
        )
    if not FIRST_YEAR - 80 < days[0].year <= LAST_YEAR:
        raise ValueError(msg("{text} is in the year {year}.", text=shown(text), year=days[0].year))
    return days[0]


def _stamp_of_number(text: str) -> Stamp | None:
    """20250331, or the serial number that Excel shows in a cell with no date format."""
    if re.fullmatch(r"(?:19|20)\d{6}", text):
        return parse_stamp(f"{text[:4]}-{text[4:6]}-{text[6:]}")
    serial = parse_number(text, ".")
    if serial is None or not EXCEL_SERIALS[0] <= serial < EXCEL_SERIALS[1]:
        return None
    since_1970 = timedelta(seconds=round((serial - EXCEL_DAYS_TO_1970) * DAY_S / 60) * 60)
    return parse_stamp(str(datetime(1970, 1, 1) + since_1970))
