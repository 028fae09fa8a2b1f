"""The floor of a sector's nights: the textbook leakage, less the use that comes and goes.

Leakage is there every night and changes slowly. Three kinds of use show themselves by not being so:

    weekdays   what some nights of the week have over the quietest, as with shift work
    scatter    the more the nights scatter, the more use lies under even their median
    seasons    weeks of erratic nights, or of a rise that does not lift all hours alike

All flows are means over the day in m3/h: a day's volume over 24.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import grey_opening, median_filter, uniform_filter1d

from pipeline.methods.nights import MAD_TO_SD, median, row_medians, runs
from pipeline.methods.units import Floats, Ints, Mask

LEAST_NIGHTS = 14
_BLOCK_DAYS = 182
_LEAST_WEEKS = 4
_USE_PER_DEVIATION = 1.4
"""Erratic use is never negative, so its median lies about this many deviations above zero."""
_HOUSEHOLD_SCATTER = 0.15
"""The scatter of ordinary night use, as a share of the allowance, which covers it already."""
_ERRATIC_RATIO = 1.8
_SEASON_DAYS = (14, 240)
_MARGIN_NIGHTS = 7
_FLANK_NIGHTS = 21
_USE_CHANGE_SHARE = 0.06


@dataclass(frozen=True)
class Floor:
    """A value for each day, NaN where it has no leakage figure. The four add up to that figure."""

    floor_m3h: Floats
    weekday_m3h: Floats
    scatter_m3h: Floats
    season_m3h: Floats


def night_floor(leak_m3h: Floats, inflow_m3h: Floats, allowance_m3h: float) -> Floor:
    """`leak_m3h` is the textbook leakage of each day in turn, and `inflow_m3h` its mean inflow."""
    t = np.flatnonzero(np.isfinite(leak_m3h))
    parts = np.full((4, len(leak_m3h)), np.nan)
    parts[:, t] = 0
    parts[0] = leak_m3h
    if len(t) < LEAST_NIGHTS:
        return Floor(*parts)

    y = leak_m3h[t]
    weekday, is_quiet = _weekdays(leak_m3h, t)
    lowest_weekly = grey_opening(y, 7, mode="nearest")
    # On a holiday or in a shutdown a working night has nothing to take off.
    level = np.maximum(median_filter(y - weekday, 5, mode="mirror"), lowest_weekly)
    in_season = _seasons(t, level, _scatter(y, is_quiet, 21), inflow_m3h[t] - y)
    usual = _scatter(y, is_quiet & ~in_season, 61)
    beyond_homes = np.sqrt(np.maximum(usual**2 - (_HOUSEHOLD_SCATTER * allowance_m3h) ** 2, 0))
    erratic = _USE_PER_DEVIATION * beyond_homes
    floor = _bridged(t, level - erratic, in_season, median_filter(lowest_weekly, 15, mode="mirror"))
    season = np.where(in_season, np.maximum(y - weekday - erratic - floor, 0), 0)
    weekday = np.clip(y - level, 0, weekday)
    parts[:, t] = floor, weekday, y - floor - weekday - season, season
    return Floor(*parts)


def _weekdays(leak_m3h: Floats, t: Ints) -> tuple[Floats, Mask]:
    """What each night's weekday adds to the quietest, and whether that is lost in the scatter."""
    days = len(leak_m3h)
    effects, is_quiet = np.zeros(days), np.ones(days, bool)
    for block in np.array_split(np.arange(days), max(round(days / _BLOCK_DAYS), 1)):
        padded = np.append(leak_m3h[block], np.full(-len(block) % 7, np.nan)).reshape(-1, 7)
        above = (padded - row_medians(padded)[:, None]).T
        weeks = np.isfinite(above).sum(axis=1)
        if weeks.min() < _LEAST_WEEKS:
            continue
        effect = row_medians(above)
        lowest = padded[:, effect.argmin()]
        sd = _deviation(np.diff(lowest[np.isfinite(lowest)]))
        # The lowest of seven noisy figures is too low, so those that equal it within error count.
        effect -= effect[effect <= effect.min() + 3 * sd / np.sqrt(weeks.min())].mean()
        effects[block] = np.resize(np.maximum(effect, 0), len(block))
        is_quiet[block] = np.resize(effect <= 1.5 * sd, len(block))
    return effects[t], is_quiet[t]


def _deviation(changes: Floats) -> float:
    return MAD_TO_SD * median(np.abs(changes)) / 2**0.5


def _scatter(y: Floats, counts: Mask, nights: int) -> Floats:
    """The standard deviation around each night, from the changes between those that count."""
    at = np.flatnonzero(counts if counts.sum() >= LEAST_NIGHTS // 2 else np.ones_like(counts))
    changes = np.abs(np.diff(y[at]))
    width = min(max(round(nights * np.sqrt(len(at) / len(y))), 7), len(changes))
    # A far larger change than its neighbours is a burst, a repair or one draw.
    changes = np.minimum(changes, 3.5 * median_filter(changes, width, mode="mirror"))
    local = uniform_filter1d(changes, width, mode="mirror") * np.sqrt(np.pi) / 2
    return np.asarray(np.interp(np.arange(len(y)), (at[1:] + at[:-1]) / 2, np.maximum(local, 0)))


def _seasons(t: Ints, level: Floats, scatter: Floats, use_m3h: Floats) -> Mask:
    """Weeks or months that stand above the rest of the year, and do not behave as a leak does.

    A leak lifts all 24 hours alike, so it leaves `use_m3h`, inflow less leakage, as it was.
    """
    smooth = median_filter(level, 15, mode="mirror")
    half = _SEASON_DAYS[1] // 2
    hump = (
        smooth
        - grey_opening(np.pad(smooth, half, constant_values=smooth.min()), 2 * half)[half:-half]
    )
    quiet = max(float(np.quantile(scatter, 0.25)), 1e-3 * float(np.abs(smooth).mean()), 1e-9)
    score = (scatter / quiet - 1) / (_ERRATIC_RATIO - 1)
    if (known := np.isfinite(use_m3h)).sum() >= 4 * LEAST_NIGHTS:
        use = np.interp(t, t[known], uniform_filter1d(use_m3h[known], 14, mode="mirror"))
        usual = median(use[hump <= np.quantile(hump, 0.5)])
        least = np.maximum(0.4 * hump, _USE_CHANGE_SHARE * abs(usual) + 1e-9)
        score = np.maximum(score, np.where(hump > quiet, np.abs(use - usual) / least, 0))
    found = np.zeros(len(t), bool)
    for start, end in runs(score > 0.5):
        is_long = _SEASON_DAYS[0] <= t[end - 1] - t[start] <= _SEASON_DAYS[1]
        if is_long and (score[start:end] > 1).sum() >= _MARGIN_NIGHTS:
            found[max(start - _MARGIN_NIGHTS, 0) : end + _MARGIN_NIGHTS] = True
    return found if (~found).sum() >= LEAST_NIGHTS else np.zeros_like(found)


def _bridged(t: Ints, floor: Floats, in_season: Mask, ceiling: Floats) -> Floats:
    """A straight line across each season, and never above its own lowest nights."""
    floor = floor.copy()
    for start, end in runs(in_season):
        before, after = floor[:start][~in_season[:start]], floor[end:][~in_season[end:]]
        sides = [
            median(side) for side in (before[-_FLANK_NIGHTS:], after[:_FLANK_NIGHTS]) if len(side)
        ]
        line = np.interp(t[start:end], t[[start, end - 1]], [sides[0], sides[-1]])
        floor[start:end] = np.minimum(line, ceiling[start:end])
    return floor
