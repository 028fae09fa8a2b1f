"""The instants at which a simulated sector is worked out and logged."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
from numpy.typing import NDArray

from pipeline.methods.units import Floats

ZONE = "Europe/Madrid"
FIRST_DAY = date(2024, 1, 1)
LAST_DAY = date(2025, 12, 31)
DAYS = (LAST_DAY - FIRST_DAY).days + 1
STEP_S = 900
FAST_STEP_S = 60
FAST_UNTIL = time(6)


@dataclass(frozen=True)
class Clock:
    """One entry an interval. `day`, `hour` and `weekday` are on the utility's clock."""

    start_s: NDArray[np.int64]
    length_h: Floats
    day: NDArray[np.int64]
    """Days since the first."""
    hour: Floats
    """The time of day in the middle of the interval."""
    weekday: NDArray[np.int64]
    """0 for Monday."""

    def since(self, start: date) -> NDArray[np.bool_]:
        return self.start_s >= epoch_s(start)

    def between(self, start: date, end: date) -> NDArray[np.bool_]:
        return self.since(start) & ~self.since(end)

    def daily_volume_m3(self, flow_m3h: Floats) -> Floats:
        return np.bincount(self.day, flow_m3h * self.length_h).astype(np.float64)


def epoch_s(moment: date) -> int:
    """Seconds since 1970 at a time on the utility's clock; a date stands for its midnight."""
    local = moment if isinstance(moment, datetime) else datetime.combine(moment, time())
    return int(local.replace(tzinfo=ZoneInfo(ZONE)).timestamp())


def local_times(start_s: NDArray[np.int64]) -> pl.Series:
    return pl.Series(start_s * 1000).cast(pl.Datetime("ms", "UTC")).dt.convert_time_zone(ZONE)


def make_clock(fast_night: date | None = None) -> Clock:
    """Quarter-hours, and minutes in the small hours of a night with a field test."""
    end_s = epoch_s(LAST_DAY + timedelta(days=1))
    start_s = np.arange(epoch_s(FIRST_DAY), end_s, STEP_S, dtype=np.int64)
    if fast_night:
        fast_end_s = epoch_s(datetime.combine(fast_night, FAST_UNTIL))
        start_s = np.union1d(start_s, np.arange(epoch_s(fast_night), fast_end_s, FAST_STEP_S))
    length_h = np.diff(start_s, append=end_s) / 3600
    wall = local_times(start_s).dt.replace_time_zone(None).to_numpy()
    day, second = np.divmod((wall - np.datetime64(FIRST_DAY)) // np.timedelta64(1, "s"), 86_400)
    weekday = (day + FIRST_DAY.weekday()) % 7
    return Clock(start_s, length_h, day, second / 3600 + length_h / 2, weekday)
