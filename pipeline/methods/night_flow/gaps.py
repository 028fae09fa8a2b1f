"""How long a reading stands for, where the gaps are, and which of them can be bridged."""

import numpy as np

from pipeline.methods.night_flow.stepwise import (
    DAY_S,
    HOUR_S,
    Floats,
    Periods,
    Seconds,
    Stepwise,
    from_periods,
)
from pipeline.methods.night_flow.usual_values import median_of_rows

NEIGHBOURS = 5
LONGEST_STEP_S = DAY_S + HOUR_S
LONE_READING_S = 900
# One reading lost from an even series doubles a step. Less than that is a logger's unevenness.
UNEVEN_UP_TO = 1.9


def reading_periods(ts_s: Seconds) -> Periods:
    """A reading holds until the next, or for one usual step where a gap follows it."""
    steps_s = np.append(np.diff(ts_s), 2 * DAY_S)
    like_last = steps_s[1:] == steps_s[:-1]
    is_even = np.zeros(len(ts_s), bool)
    is_even[3:] = like_last[2:] & like_last[1:-1] & like_last[:-2]
    uneven = np.flatnonzero(~is_even | (steps_s > HOUR_S))
    usual_s = np.fmax(*(_usual_step_s(ts_s, steps_s, uneven, side) for side in (-1, 1)))
    usual_s = np.where(np.isnan(usual_s), LONE_READING_S, usual_s)
    is_gap = (steps_s[uneven] > UNEVEN_UP_TO * usual_s) | (steps_s[uneven] > LONGEST_STEP_S)
    steps_s[uneven[is_gap]] = np.minimum(usual_s, steps_s[uneven])[is_gap]
    return Periods(ts_s, ts_s + steps_s)


def bridge(periods: Periods, values: Floats, longest_s: float) -> tuple[Stepwise, Periods]:
    """The known values with each short gap at the mean of its two sides, and those gaps."""
    known = ~np.isnan(values)
    if not known.all():
        periods, values = periods[known], values[known]
    before = np.flatnonzero(periods.start_s[1:] > periods.end_s[:-1])
    gaps = Periods(periods.end_s[before], periods.start_s[before + 1])
    is_short = gaps.length_s <= longest_s
    fill = np.where(is_short, (values[before] + values[before + 1]) / 2, np.nan)
    return from_periods(periods, values, fill), gaps[is_short]


def _usual_step_s(ts_s: Seconds, steps_s: Seconds, at: Seconds, side: int) -> Floats:
    """The median of the steps on one side, within two days."""
    wanted = at[:, None] + side * np.arange(1, NEIGHBOURS + 1)
    index = np.clip(wanted, 0, len(ts_s) - 1)
    counts = (
        (index == wanted)
        & (np.abs(ts_s[index] - ts_s[at, None]) <= 2 * DAY_S)
        & (steps_s[index] <= LONGEST_STEP_S)
    )
    return median_of_rows(np.where(counts, steps_s[index], np.nan))
