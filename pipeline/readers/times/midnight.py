"""Reports that file midnight, or the hours around it, under the neighbouring day."""

from datetime import time

import numpy as np

from pipeline.message import msg
from pipeline.methods.units import DAY_S, HOUR_S
from pipeline.readers.grid import Indices
from pipeline.readers.job import ReadRequest

_NOON_S = DAY_S // 2


def under_their_own_day(wall_s: Indices, job: ReadRequest) -> Indices:
    """The stamps of one series, in the file's order. They move only by a rule, or with a warning.

    Rows that were added late also step back within their day. So a report is known by this: every
    day in it turns in that way, and it has more than one turn to show it.
    """
    if (start := job.rule.day_starts) is not None:
        start_s = start.hour * HOUR_S + start.minute * 60
        is_early = wall_s % DAY_S < start_s
        return np.asarray(wall_s + DAY_S * (is_early - np.int64(start_s > _NOON_S)))
    # Late hours under the next day are early hours under the day before, with time reversed.
    for is_reversed in (False, True):
        seen_s = -wall_s[::-1] - 1 if is_reversed else wall_s
        if not (misfiled := _early_rows_under_the_day_before(seen_s)).any():
            continue
        is_proven = _is_borne_out(seen_s, misfiled)
        misfiled = misfiled[::-1] if is_reversed else misfiled
        setting = f'day_starts = "{_start_of_day(wall_s, misfiled, is_reversed):%H:%M}"'
        setting += "  # " + msg('or "00:00" if its dates are right')
        if not is_proven:
            job.doubt(
                msg(
                    "Some rows around midnight stand at the other end of their day. They "
                    "are left on the date that they have, though a report may mean the "
                    "neighbouring day."
                ),
                setting,
            )
            return wall_s
        job.doubt(
            msg(
                "It files the rows around midnight under the neighbouring day "
                "throughout, so they are moved by a day."
            ),
            setting,
        )
        return np.asarray(wall_s + misfiled * (-DAY_S if is_reversed else DAY_S))
    return wall_s


def _early_rows_under_the_day_before(wall_s: Indices) -> Indices:
    """1 for each such row. All are 0 if any part of the file speaks against it."""
    none, steps_s = np.zeros(len(wall_s), np.int64), np.diff(wall_s)
    days, clock_s = np.divmod(wall_s, DAY_S)
    is_back = (steps_s <= -DAY_S * 3 // 4) & (np.diff(days) == 0)
    if not is_back.any() or np.mean(steps_s < 0) > 0.3:  # Rows in no order prove nothing.
        return none
    # A run is the rows from one step back, or change of date, to the next.
    starts = np.flatnonzero(np.r_[True, (steps_s < -HOUR_S) | (np.diff(days) != 0)])
    run = np.searchsorted(starts, np.arange(len(wall_s)), "right") - 1
    latest_s = np.maximum.reduceat(clock_s, starts)
    after_back = np.r_[False, is_back][starts] & (latest_s < _NOON_S)
    if not after_back.any():
        return none
    edge_s = latest_s[after_back].max()
    is_early = clock_s <= edge_s
    turns_as_usual = ~is_early[:-1] & is_early[1:] & (steps_s > 0) & (steps_s < DAY_S // 4)
    misfiled = (latest_s <= edge_s)[run].astype(np.int64)
    moved_s = wall_s + misfiled * DAY_S
    steps_back = (np.diff(moved_s) < 0) & ((steps_s >= 0) | after_back[run[1:]])
    lands_on_others = len(np.unique(moved_s)) < len(np.unique(wall_s))
    return none if turns_as_usual.any() or steps_back.any() or lands_on_others else misfiled


def _is_borne_out(wall_s: Indices, misfiled: Indices) -> bool:
    """Whether moving them mends the order in more than one place, and leaves it whole.

    The clocks go back by an hour, and exports that are joined may start again days earlier. One
    whole day, from a step after midnight to a last row at 00:00, bears it out too.
    """
    steps_s = np.diff(wall_s + misfiled * DAY_S)
    mended = (np.diff(misfiled) != 0) & (steps_s >= 0) & (steps_s <= DAY_S // 4)
    is_in_order = not ((steps_s < -HOUR_S) & (steps_s > -DAY_S)).any()
    if wall_s[-1] % DAY_S == 0 and misfiled.sum() == 1 and (steps_s == wall_s[0] % DAY_S).all():
        return True
    return is_in_order and bool(mended.sum() > 1 + np.count_nonzero(steps_s < 0))


def _start_of_day(wall_s: Indices, misfiled: Indices, is_reversed: bool) -> time:
    clock_s = wall_s % DAY_S
    last_s = clock_s[misfiled > 0].max()
    start_s = clock_s[misfiled > 0].min() if is_reversed else clock_s[clock_s > last_s].min()
    return time(*divmod(int(start_s) // 60, 60))
