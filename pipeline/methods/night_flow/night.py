"""The minimum night flow, night use and the night-day factor."""

import numpy as np

from pipeline.methods.night_flow.stepwise import Periods, Seconds, Stepwise, distinct
from pipeline.methods.night_flow.usual_values import before, median_of_rows
from pipeline.methods.nights import MAD_TO_SD
from pipeline.methods.units import HOUR_S, Floats

ORDINARY_NIGHTS = 28
LEAST_ORDINARY_NIGHTS = 7
ORDINARY_DEVIATIONS = 3.5


def minimum_night_flow(inflow: Stepwise, nights: Periods) -> tuple[Floats, Seconds]:
    """The lowest 60-minute mean wholly inside each night, in m3/h, and when those minutes start.

    NaN if part of the night is unknown. The mean is linear in its start until either end meets a
    reading, so only those starts need trying. The earliest of equal minima is taken.
    """
    latest_s = nights.end_s - HOUR_S
    firsts = np.searchsorted(inflow.edges_s, nights.start_s, "right")
    counts = np.searchsorted(inflow.edges_s, nights.end_s) - firsts
    of_night = np.repeat(np.arange(len(nights)), counts)
    edges_s = inflow.edges_s[
        np.arange(len(of_night)) + (firsts - np.cumsum(counts) + counts)[of_night]
    ]
    opening_s = edges_s[edges_s <= latest_s[of_night]]
    closing_s = edges_s[edges_s - HOUR_S >= nights.start_s[of_night]] - HOUR_S
    starts_s = distinct(np.concatenate([nights.start_s, latest_s, opening_s, closing_s]))

    means_m3h = inflow.mean(starts_s, starts_s + HOUR_S)
    openings = np.searchsorted(starts_s, nights.start_s)
    mnf_m3h = np.minimum.reduceat(means_m3h, openings)
    is_lowest = means_m3h == np.repeat(mnf_m3h, np.diff(openings, append=len(starts_s)))
    at_s = np.minimum.reduceat(np.where(is_lowest, starts_s, latest_s[-1]), openings)
    is_known = inflow.unknown.overlap_s(nights.start_s, nights.end_s) == 0
    return np.where(is_known, mnf_m3h, np.nan), np.where(is_known, at_s, nights.start_s)


def statistical_night_use_m3h(night_m3h: Floats, deviations: float) -> Floats:
    """Use = `deviations` x the standard deviation of the ordinary nights among the last 28.

    Leakage then averages their mean less that many deviations, and a burst still shows in full.
    """
    rows = before(night_m3h, ORDINARY_NIGHTS)
    off_m3h = np.abs(rows - median_of_rows(rows)[:, None])
    limit_m3h = ORDINARY_DEVIATIONS * MAD_TO_SD * median_of_rows(off_m3h)
    is_ordinary = off_m3h <= limit_m3h[:, None]
    enough = np.count_nonzero(~np.isnan(rows), axis=1) >= LEAST_ORDINARY_NIGHTS
    use_m3h = np.full(len(night_m3h), np.nan)
    use_m3h[enough] = deviations * np.std(rows[enough], axis=1, ddof=1, where=is_ordinary[enough])
    return use_m3h


def night_day_factor_h(pressure: Stepwise, days: Periods, night_m: Floats, n1: float) -> Floats:
    """NDF = the sum over the day of (P(t) / P_mnf)^N1 x dt, with P_mnf that of the MNF hour."""
    # Of 50 m, so that any N1 leaves the powers in a range that integrates exactly.
    powered = pressure.with_values((np.maximum(pressure.values, 0) / 50) ** n1 * 1000)
    day_h = days.length_s / HOUR_S
    return powered.mean(days.start_s, days.end_s) / 1000 * day_h / (night_m / 50) ** n1
