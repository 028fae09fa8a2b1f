"""The weekends and public holidays of the setting `country`."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from holidays import HolidayBase

SATURDAY = 5


def holidays_of(place: str, years: Iterable[int] | None = None) -> "HolidayBase":
    """`place` is a country, or a region such as ES-MD. An unknown one is a NotImplementedError."""
    from holidays import country_holidays

    country, _, region = place.partition("-")
    return country_holidays(country, region or None, years)


def working_days(place: str | None) -> Callable[[date], bool]:
    """Tells whether a day is worked. With no country, those are Monday to Friday."""
    if not place:
        return lambda day: day.weekday() < SATURDAY
    return holidays_of(place).is_working_day
