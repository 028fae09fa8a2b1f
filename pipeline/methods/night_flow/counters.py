"""Flow from a totaliser that may wrap, be reset, or drop to zero and come back."""

from dataclasses import dataclass

import numpy as np

from pipeline.methods.night_flow.stepwise import Periods, Seconds
from pipeline.methods.night_flow.usual_values import around, by_day, without_lone_values
from pipeline.methods.units import DAY_S, HOUR_S, Floats, Mask

BELIEVABLE_TIMES_PEAK = 2


@dataclass(frozen=True)
class CounterFlows:
    periods: Periods
    flow_m3h: Floats
    """From each reading to the next; NaN where that cannot be told."""
    is_dropout: Mask
    is_reset: Mask


def counter_flows(
    periods: Periods, raw: Floats, m3_per_count: float, longest_gap_s: float
) -> CounterFlows:
    """`raw` is NaN for readings not to be used. Across a short gap the volume is still exact."""
    ts_s = periods.start_s
    flow_m3h, end_s = np.full(len(raw), np.nan), periods.end_s.copy()
    is_dropout, is_reset = np.zeros(len(raw), bool), np.zeros(len(raw), bool)
    good = np.flatnonzero(~np.isnan(raw))
    if len(good) > 1:
        most_per_s = np.zeros(len(raw))
        most_per_s[good] = _believable_per_s(ts_s[good], raw[good])
        is_dropout[good] = _dropouts(ts_s[good], raw[good], most_per_s[good])
        good = good[~is_dropout[good]]
    if len(good) > 1:
        start, stop = good[:-1], good[1:]
        seconds = ts_s[stop] - ts_s[start]
        counts = _advances(raw[good], most_per_s[start] * seconds)
        is_near = ts_s[stop] - periods.end_s[start] <= longest_gap_s
        is_reset[start] = np.isnan(counts) & is_near
        # Rounding hides the last bits of a difference, so that equal advances are equal flows.
        rate_m3h = np.round(np.round(counts, 6) * m3_per_count * HOUR_S / seconds, 9)
        covered = slice(good[0], good[-1])
        flow_m3h[covered] = np.repeat(np.where(is_near, rate_m3h, np.nan), stop - start)
        end_s[:-1] = np.where(np.isnan(flow_m3h[:-1]), end_s[:-1], ts_s[1:])
    return CounterFlows(Periods(ts_s, end_s), flow_m3h, is_dropout, is_reset)


def _believable_per_s(ts_s: Seconds, raw: Floats) -> Floats:
    """For each reading, a rate of counting beyond which the meter has jumped, not turned."""
    per_s = np.append(np.diff(raw) / np.diff(ts_s), 0)
    per_s[:-1][(raw[:-1] == 0) | (np.diff(ts_s) > 2 * DAY_S)] = 0
    days = by_day(ts_s)
    peaks = days.highest(without_lone_values(np.abs(per_s)))
    usual = np.fmax.reduce(around(peaks, with_own=True), axis=1)
    return days.to_readings(BELIEVABLE_TIMES_PEAK * usual)


def _dropouts(ts_s: Seconds, raw: Floats, most_per_s: Floats) -> Mask:
    """Zeros that the counter does not count on from, and lone readings out of line."""
    advance, seconds = np.diff(raw), np.diff(ts_s)
    counts_on = (advance != 0) & (np.abs(advance) <= most_per_s[:-1] * seconds)
    wraps_to_zero = np.append(False, ~np.isnan(_wrapped(raw, most_per_s[:-1] * seconds)))
    is_dropout = (
        (raw == 0) & ~np.append(counts_on, False) & ~(wraps_to_zero & (raw < np.roll(raw, 1)))
    )

    falls = np.concatenate([[False], advance < 0, [False]])
    for at in np.flatnonzero(falls[1:-1] & ~falls[:-2] & ~falls[2:] & (seconds <= DAY_S)):
        if at + 2 < len(raw) and raw[at + 2] >= raw[at]:
            is_dropout[at + 1] = True
        elif at > 0 and raw[at + 1] >= raw[at - 1] > 0:
            is_dropout[at] = True
    return np.asarray(is_dropout)


def _advances(raw: Floats, most: Floats) -> Floats:
    """The counts from each reading to the next; NaN at a reset. A meter may really run back."""
    advance = np.diff(raw)
    falls = advance < 0
    runs_back = (-advance <= most) & ((raw[1:] > raw[:-1] / 2) | (raw[1:] < 0))
    return np.where(falls & ~runs_back, _wrapped(raw, most), advance)


def _wrapped(raw: Floats, most: Floats) -> Floats:
    """The advance over each fall, if a wrap at a power of 10 or 16 makes it believable."""
    advance = np.full(len(raw) - 1, np.nan)
    at = np.flatnonzero((raw[1:] < raw[:-1]) & (raw[:-1] > 0) & (raw[1:] >= 0))
    for base in (16.0, 10.0):
        limit = base ** (np.floor(np.emath.logn(base, raw[at]) + 1e-12) + 1)
        over = limit - raw[at] + raw[at + 1]
        # A counter that is zeroed each day passes small powers all the time.
        fits = (over <= most[at]) & (limit >= 20 * most[at])
        advance[at[fits]] = over[fits]
    return advance
