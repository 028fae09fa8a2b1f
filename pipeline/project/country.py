"""The weekends and public holidays of the setting `country`."""

from collections.abc import Callable
from datetime import date

SATURDAY = 5


def working_days(place: str | None) -> Callable[[date], bool]:
    """Tells whether a day is worked. With no country, those are Monday to Friday."""
    if not place:
        return lambda day: day.weekday() < SATURDAY
    from holidays import country_holidays

    country, _, region = place.partition("-")
    return country_holidays(country, region or None).is_working_day
