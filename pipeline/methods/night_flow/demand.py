"""The hourly demand curve of each month."""

from collections.abc import Mapping

import numpy as np

from pipeline.methods.night_flow.calendar import Calendar
from pipeline.methods.night_flow.daily import Columns
from pipeline.methods.units import Floats, Mask


def demand_curves(hourly: Mapping[str, Floats], dates: Calendar, is_used: Mask) -> Columns:
    """The means by month and hour of the clock, over the days that are used."""
    months = dates.days.astype("datetime64[M]")
    used = is_used[dates.hour_days]
    slots = ((months - months[0]).astype(np.int64)[dates.hour_days] * 24 + dates.clock_hours)[used]
    counts = np.bincount(slots)
    kept = np.flatnonzero(counts)

    def means(values: Floats) -> Floats:
        is_known = ~np.isnan(values)
        known = np.bincount(slots, is_known)[kept]
        totals = np.bincount(slots, np.where(is_known, values, 0))[kept]
        return np.asarray(totals / np.where(known > 0, known, np.nan))

    return {
        "month": (months[0] + kept // 24).astype("datetime64[D]"),
        "hour": kept % 24,
        "days": counts[kept],
        **{name: means(values[used]) for name, values in hourly.items()},
    }
