"""What is usual for a channel, judged from the days around a reading and from no others.

That is why late data changes only the days near it. These days are UTC days: any would do.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from pipeline.methods.night_flow.stepwise import Seconds
from pipeline.methods.nights import row_medians
from pipeline.methods.units import DAY_S, Floats

DAYS_AROUND = 3


@dataclass(frozen=True)
class ByDay:
    """Readings grouped by day, from the day of the first to that of the last."""

    first_day: int
    counts: NDArray[np.intp]
    starts: NDArray[np.intp]

    def of(self, ts_s: Seconds) -> Seconds:
        """The index of each instant's day."""
        return np.clip(ts_s // DAY_S - self.first_day, 0, len(self.counts) - 1)

    def highest(self, values: Floats) -> Floats:
        return np.where(self.counts > 0, np.fmax.reduceat(values, self.starts), np.nan)

    def lowest(self, values: Floats) -> Floats:
        return np.where(self.counts > 0, np.fmin.reduceat(values, self.starts), np.nan)

    def to_readings(self, per_day: Floats) -> Floats:
        return np.repeat(per_day, self.counts)


def by_day(ts_s: Seconds) -> ByDay:
    """`ts_s` rises, and is not empty."""
    first_day, last_day = int(ts_s[0]) // DAY_S, int(ts_s[-1]) // DAY_S
    edges = np.searchsorted(ts_s, np.arange(first_day, last_day + 2) * DAY_S)
    return ByDay(first_day, np.diff(edges), edges[:-1])


def around(per_day: Floats, with_own: bool = False) -> Floats:
    """A row for each day, with the values of the days around it; NaN where there is none."""
    nothing = np.full(DAYS_AROUND, np.nan)
    rows = sliding_window_view(np.concatenate([nothing, per_day, nothing]), 2 * DAYS_AROUND + 1)
    return rows if with_own else np.delete(rows, DAYS_AROUND, axis=1)


def before(per_day: Floats, days: int) -> Floats:
    """A row for each day, with its value and those of the days that led up to it."""
    return sliding_window_view(np.concatenate([np.full(days - 1, np.nan), per_day]), days)


median_of_rows = partial(row_medians, lower=True)


def recurs(days: ByDay, happenings_s: Seconds) -> NDArray[np.bool_]:
    """For each day, whether a thing happens on half or more of the days around it too."""
    happens = np.where(days.counts > 0, 0.0, np.nan)
    happens[days.of(happenings_s)] = 1
    others = around(happens)
    times = np.nansum(others, axis=1)
    return np.asarray((times > 0) & (2 * times >= np.count_nonzero(~np.isnan(others), axis=1)))


def without_lone_values(values: Floats) -> Floats:
    """Peaks and troughs of one or two readings are levelled off; all else stays as it is."""

    def of_three(pick: np.ufunc, series: Floats) -> Floats:
        return np.asarray(pick(pick(series[:-2], series[1:-1]), series[2:]))

    def level(first: np.ufunc, then: np.ufunc, series: Floats) -> Floats:
        picked = of_three(first, series)
        return of_three(then, np.concatenate([picked[[0, 0]], picked, picked[[-1, -1]]]))

    if len(values) < 5:
        return values
    return level(np.fmax, np.fmin, level(np.fmin, np.fmax, values))
