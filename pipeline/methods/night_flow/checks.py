"""The quality checks of one channel, a named rule each. They flag readings, and change none."""

import numpy as np

from pipeline.methods.night_flow.stepwise import Periods, Seconds
from pipeline.methods.night_flow.usual_values import (
    ByDay,
    around,
    median_of_rows,
    recurs,
    without_lone_values,
)
from pipeline.methods.units import DAY_S, Floats, Mask

LEAST_STUCK_READINGS = 5
STUCK_TIMES_USUAL = 3


def out_of_range(values: Floats, lowest: float, highest: float) -> Mask:
    return (values < lowest) | (values > highest)


def spike(values: Floats, days: ByDay, factor: float, least_range_share: float) -> Mask:
    """One or two readings that stand out from their neighbours by many times the daily range.

    A steady series counts as ranging over `least_range_share` of its level.
    """
    levelled = without_lone_values(values)
    highest, lowest = days.highest(levelled), days.lowest(levelled)
    others = median_of_rows(around(days.highest(values) - days.lowest(values)))
    steady = least_range_share * np.fmax(np.abs(highest), np.abs(lowest))
    usual_range = np.fmax(np.fmax(highest - lowest, others), steady)
    limit = np.where(usual_range > 0, factor * usual_range, np.inf)
    return np.asarray(np.abs(values - levelled) > days.to_readings(limit))


def brief_zero(periods: Periods, flow_m3h: Floats, days: ByDay, shorter_than_s: float) -> Mask:
    """A moment of no flow, where there always is some. It would pass as the night's minimum."""
    is_zero = flow_m3h == 0
    if not is_zero.any():
        return np.zeros(len(flow_m3h), bool)
    firsts, lasts = _runs(periods, flow_m3h)
    is_brief = periods.end_s[lasts] - periods.start_s[firsts] < shorter_than_s
    is_usual = recurs(days, periods.start_s[is_zero])[days.of(periods.start_s[firsts])]
    return np.repeat(is_zero[firsts] & is_brief & ~is_usual, lasts - firsts + 1)


def stuck(periods: Periods, flow_m3h: Floats, days: ByDay, shortest_s: float) -> Mask:
    """One flow for a whole day, or for far longer than this meter repeats itself on other days.

    So a coarse meter that shows the same count all night, every night, is not stuck.
    """
    repeats = np.flatnonzero(flow_m3h[1:] == flow_m3h[:-1])
    least = LEAST_STUCK_READINGS - 2
    if not (repeats[least:] - repeats[:-least] == least).any():
        return np.zeros(len(flow_m3h), bool)
    firsts, lasts = _runs(periods, flow_m3h)
    start_s, readings = periods.start_s[firsts], lasts - firsts + 1
    length_s = periods.end_s[lasts] - start_s
    repeated_s = np.full(len(flow_m3h), np.nan)
    repeated_s[firsts] = np.where(length_s < DAY_S, length_s, np.nan)
    longest_s = days.highest(repeated_s)
    usual_s = median_of_rows(around(longest_s))[days.of(start_s)]
    is_long = (length_s >= DAY_S) | (
        length_s >= np.maximum(shortest_s, STUCK_TIMES_USUAL * usual_s)
    )
    is_stuck = is_long & (readings >= LEAST_STUCK_READINGS) & (flow_m3h[firsts] != 0)
    return np.repeat(is_stuck, readings)


def dead_gauge(periods: Periods, pressure_m: Floats, cut_pressure_m: float) -> Mask:
    """No pressure for a whole day says little: the flow tells a cut from a failed sensor.

    A gauge that is steady at a working pressure is never stuck. That is what a valve is for.
    """
    is_low = pressure_m <= cut_pressure_m
    if not is_low.any():
        return is_low
    firsts, lasts = _runs(periods, is_low)
    is_long = periods.end_s[lasts] - periods.start_s[firsts] >= DAY_S
    return np.repeat(is_low[firsts] & is_long, lasts - firsts + 1)


def _runs(periods: Periods, values: Floats | Mask) -> tuple[Seconds, Seconds]:
    """The first and last index of each run of one value. A gap of a day ends a run."""
    ends = (values[1:] != values[:-1]) | (periods.start_s[1:] - periods.end_s[:-1] >= DAY_S)
    lasts = np.flatnonzero(np.append(ends, True))
    return np.append(0, lasts[:-1] + 1), lasts
