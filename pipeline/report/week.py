"""A sector's last week of flow and pressure, on the utility's clock, for its chart."""

from datetime import date, datetime, time, timedelta
from math import isnan
from zoneinfo import ZoneInfo

import numpy as np

from pipeline.methods.night_flow.sector import SectorSeries
from pipeline.methods.night_flow.stepwise import Stepwise
from pipeline.methods.units import HOUR_S
from pipeline.report.content import Row

DAYS = 7
QUARTER_S = HOUR_S // 4


class Week:
    """The days up to `last_day`, by quarters of an hour.

    An hour that the clock skips is a gap, and one that it repeats is shown once.
    """

    def __init__(self, last_day: date, timezone: str) -> None:
        zone = ZoneInfo(timezone)
        self.first_day = last_day - timedelta(days=DAYS - 1)
        self.start = datetime.combine(self.first_day, time(), zone)
        self.end = datetime.combine(last_day, time.max, zone)
        clock = [self.start + timedelta(seconds=s) for s in range(0, DAYS * 24 * HOUR_S, QUARTER_S)]
        self._start_s = np.array([moment.timestamp() for moment in clock], np.int64)
        self._is_skipped = np.array([m.timestamp() > m.replace(fold=1).timestamp() for m in clock])

    def chart(self, series: SectorSeries) -> Row | None:
        """None if the week has no readings."""
        curves = {
            "inflow_m3h": self._curve(series.inflow_m3h, decimals=2),
            "pressure_m": self._curve(series.pressure_m, decimals=1),
        }
        return {"first_day": self.first_day, **curves} if any(curves.values()) else None

    def _curve(self, series: Stepwise | None, decimals: int) -> Row | None:
        """Means by the quarter, or by the hour where the readings are no closer than that."""
        if series is None:
            return None
        quarters = 4 if np.median(np.diff(series.edges_s)) >= HOUR_S else 1
        start_s = self._start_s[::quarters]
        means = series.mean(start_s, start_s + quarters * QUARTER_S)
        means[self._is_skipped[::quarters]] = np.nan
        if np.isnan(means).all():
            return None
        values = [None if isnan(mean) else mean for mean in means.round(decimals).tolist()]
        return {"step_minutes": 15 * quarters, "values": values}
