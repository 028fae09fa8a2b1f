"""Day first or month first? Decided on all the dates of a file together, or not at all."""

import re
from collections.abc import Callable, Collection, Mapping
from datetime import date

from pipeline.tabular.dates import Order, WrittenDate
from pipeline.tabular.names import plain

ORDERS: tuple[Order, ...] = ("dmy", "mdy", "ymd")
Readings = dict[Order, list[date | None]]
"""For each order that is still possible, what every written date would be."""

_DAY, _YEAR = "(?:dd?|tt|gg|jj)", "(?:y{2,4}|a{2,4}|jjjj|jj)"
_PATTERNS: Mapping[Order, str] = {
    "dmy": f"{_DAY}[-/.]mm?[-/.]{_YEAR}",
    "mdy": f"mm?[-/.]{_DAY}[-/.]{_YEAR}",
    "ymd": f"{_YEAR}[-/.]mm[-/.]{_DAY}",
}


def all_readings(dates: Collection[WrittenDate]) -> Readings:
    """Orders that give the same dates count once, so that 03/03/2025 is not a doubt."""
    shapes = {written.year for written in dates}
    orders = ORDERS if "unknown" in shapes else ORDERS[:2] if "last" in shapes else ORDERS[2:]
    readings: Readings = {}
    for order in orders:
        days = [written.resolve(order) for written in dates]
        if days not in readings.values():
            readings[order] = days
    return readings


def keep_best(readings: Readings, score: Callable[[Order], float]) -> Readings:
    """The readings that score highest. A clue that says nothing leaves them all."""
    if len(readings) == 1:
        return readings
    scores = {order: score(order) for order in readings}
    return {
        order: days for order, days in readings.items() if scores[order] == max(scores.values())
    }


def order_spelled_in(header: str) -> Order | None:
    """The order that a header such as `Date (DD/MM/YYYY)` or `Datum TT.MM.JJJJ` spells out."""
    text = plain(header)
    return next((order for order, form in _PATTERNS.items() if re.search(rf"\b{form}", text)), None)


def is_dotted(dates: Collection[WrittenDate]) -> bool:
    """No country writes the month first with dots, so 03.04.2025 is the third of April."""
    return all(written.dotted or written.year == "first" for written in dates)
