"""The instants at which local days, nights and hours begin. A day has 23, 24 or 25 hours."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from pipeline.methods.night_flow.stepwise import Periods, Seconds
from pipeline.methods.units import DAY_S, HOUR_S


@dataclass(frozen=True)
class Calendar:
    days: NDArray[np.datetime64]
    edges_s: Seconds
    """The start of each day, and the end of the last."""
    nights: Periods
    """Each day's night window. One that spans midnight belongs to the day in which it ends."""
    hour_edges_s: Seconds
    hour_days: NDArray[np.intp]
    """The index of the day that each hour is in."""
    clock_hours: NDArray[np.int64]

    @property
    def periods(self) -> Periods:
        return Periods(self.edges_s[:-1], self.edges_s[1:])


@lru_cache(maxsize=32)
def calendar(timezone: str, window: tuple[time, time], first_day: date, last_day: date) -> Calendar:
    zone = ZoneInfo(timezone)
    days = np.arange(np.datetime64(first_day), np.datetime64(last_day + timedelta(days=2)))

    def instants_s(moment: time, days_before: int = 0) -> Seconds:
        on = days - np.timedelta64(days_before, "D")
        return np.array([_instant_s(day, moment, zone) for day in on.tolist()])

    edges_s = instants_s(time(0))
    night_start_s = instants_s(window[0], int(window[0] > window[1]))[:-1]
    # The spring change may swallow the whole window.
    night_end_s = np.maximum(instants_s(window[1])[:-1], night_start_s + HOUR_S)

    hours_in_day = -(-np.diff(edges_s) // HOUR_S)
    hour_days = np.repeat(np.arange(len(hours_in_day)), hours_in_day)
    hours = np.arange(len(hour_days)) - (np.cumsum(hours_in_day) - hours_in_day)[hour_days]
    hour_starts_s = edges_s[hour_days] + hours * HOUR_S
    for index in np.flatnonzero(np.diff(edges_s)[hour_days] != DAY_S):
        hours[index] = datetime.fromtimestamp(hour_starts_s[index], zone).hour
    return Calendar(
        days=days[:-1],
        edges_s=edges_s,
        nights=Periods(night_start_s, night_end_s),
        hour_edges_s=np.append(hour_starts_s, edges_s[-1]),
        hour_days=hour_days,
        clock_hours=hours,
    )


def month_end(day: date) -> date:
    return day.replace(day=monthrange(day.year, day.month)[1])


@lru_cache(maxsize=50_000)
def _instant_s(day: date, moment: time, zone: ZoneInfo) -> int:
    return int(datetime.combine(day, moment, zone).timestamp())
