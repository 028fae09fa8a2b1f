"""The floor of a sector's nights: the textbook leakage, less the use that comes and goes.

Leakage is there every night and changes slowly. Three kinds of use show themselves by not being so:

    weekdays   what some nights of the week have over the quietest, as with shift work
    scatter    the more the nights scatter, the more use lies under even their median
    seasons    weeks of erratic nights, or of a rise that does not lift all hours alike; and
               what the households' night use gains when their use by day does

All flows are means over the day in m3/h: a day's volume over 24.
"""

from collections.abc import Iterable, Sequence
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
_STEP_NIGHTS = 10
_STEP_DEVIATIONS = 4
_SETTLING_DAYS = 28
"""Twice this is under 60 days, after which a month is closed."""


@dataclass(frozen=True)
class Floor:
    """A value for each day, NaN where it has no leakage figure. The flows add up to it."""

    floor_m3h: Floats
    weekday_m3h: Floats
    scatter_m3h: Floats
    season_m3h: Floats
    is_bridged: Mask
    """Where a season hides the floor, which is then drawn across it."""


def settled_floor(
    leak_m3h: Floats, inflow_m3h: Floats, allowance_m3h: float, surveys: Sequence[int] = ()
) -> Floor:
    """The floor, in which one more night cannot tip the days of long ago.

    Whether some weeks were a season is a choice that a single night can turn. So the days more
    than eight weeks old follow the floor as it was found every fourth week, and go from one such
    floor to the next in even steps. The last four weeks have today's, and those between a mix.

    Parameters
    ----------
    leak_m3h, inflow_m3h
        The textbook leakage and the mean inflow of each day in turn, NaN where unknown.
    allowance_m3h
        The night use that the textbook took off.
    surveys
        The places of the days on which logged surveys ended.
    """
    count = len(leak_m3h)
    latest, phase = count - count % _SETTLING_DAYS, count % _SETTLING_DAYS / _SETTLING_DAYS

    def parts_to(end: int) -> Floats:
        floor = night_floor(leak_m3h[:end], inflow_m3h[:end], allowance_m3h, surveys)
        return np.array([*vars(floor).values()], float)

    parts = parts_to(count)
    if (earlier := latest - _SETTLING_DAYS) > 0:
        settled = parts_to(latest)
        settled[:, :earlier] += (1 - phase) * (parts_to(earlier) - settled[:, :earlier])
        weights = np.clip((count - np.arange(latest)) / _SETTLING_DAYS - 1, 0, 1)
        parts[:, :latest] += weights * (settled - parts[:, :latest])
    return Floor(parts[0], parts[1], parts[2], parts[3], parts[4] > 0.5)


def night_floor(
    leak_m3h: Floats, inflow_m3h: Floats, allowance_m3h: float, surveys: Sequence[int] = ()
) -> Floor:
    """Divides each day's textbook leakage into its floor and three kinds of use.

        textbook leakage = floor + weekday + scatter + season

    The parameters are those of `settled_floor`. With under 14 nights, all of it is floor.
    """
    t = np.flatnonzero(np.isfinite(leak_m3h))
    parts = np.full((4, len(leak_m3h)), np.nan)
    parts[:, t] = 0
    parts[0], is_bridged = leak_m3h, np.zeros(len(leak_m3h), bool)
    if len(t) < LEAST_NIGHTS:
        return Floor(parts[0], parts[1], parts[2], parts[3], is_bridged)

    y = leak_m3h[t]
    weekday, is_quiet = _weekdays(leak_m3h, t)
    lowest_weekly = grey_opening(y, 7, mode="nearest")
    # On a holiday or in a shutdown a working night has nothing to take off.
    level = np.maximum(median_filter(y - weekday, 5, mode="mirror"), lowest_weekly)
    use_m3h = _filled(t, inflow_m3h[t] - y)
    in_season = _erratic(t, _scatter(y, is_quiet, 21), level) | _night_only(t, level, use_m3h)
    in_season &= (~in_season).sum() >= LEAST_NIGHTS
    homes = allowance_m3h * _swing(use_m3h, in_season)
    usual = _scatter(y, is_quiet & ~in_season, 61)
    beyond_homes = np.sqrt(np.maximum(usual**2 - (_HOUSEHOLD_SCATTER * allowance_m3h) ** 2, 0))
    erratic = _USE_PER_DEVIATION * beyond_homes
    ceiling = median_filter(lowest_weekly, 15, mode="mirror")
    floor = _bridged(t, level - erratic - homes, in_season, ceiling, surveys)
    season = np.where(in_season, np.maximum(y - weekday - erratic - floor, 0), homes)
    weekday = np.clip(y - level, 0, weekday)
    parts[:, t], is_bridged[t] = (floor, weekday, y - floor - weekday - season, season), in_season
    return Floor(parts[0], parts[1], parts[2], parts[3], is_bridged)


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


def _filled(t: Ints, values: Floats) -> Floats:
    known = np.isfinite(values)
    return np.asarray(np.interp(t, t[known], values[known])) if known.any() else np.zeros(len(t))


def _swing(use_m3h: Floats, in_season: Mask) -> Floats:
    """By what share the use by day is above the usual, month by month."""
    usual = median(use_m3h[~in_season])
    if usual <= 0:
        return np.zeros(len(use_m3h))
    return np.asarray(
        np.clip(
            median_filter(np.where(in_season, usual, use_m3h), 29, mode="mirror") / usual - 1,
            -0.3,
            2,
        )
    )


def _erratic(t: Ints, scatter: Floats, level: Floats) -> Mask:
    """Weeks or months whose nights scatter far more than those of the quiet part of the year."""
    quiet = max(float(np.quantile(scatter, 0.25)), 1e-3 * float(np.abs(level).mean()), 1e-9)
    score = (scatter / quiet - 1) / (_ERRATIC_RATIO - 1)
    spans = [
        span for span in runs(score > 0.5) if (score[slice(*span)] > 1).sum() >= _MARGIN_NIGHTS
    ]
    return _seasons(t, spans)


def _night_only(t: Ints, level: Floats, use_m3h: Floats) -> Mask:
    """From a sudden rise of the nights alone, as when timers are set, until they fall again.

    A leak lifts all 24 hours alike, so it leaves `use_m3h`, inflow less leakage, as it was.
    """
    if len(t) < 4 * _STEP_NIGHTS:
        return np.zeros(len(t), bool)

    def steps(values: Floats) -> Floats:
        smooth = median_filter(values, _STEP_NIGHTS + 1, mode="nearest")
        padded = np.pad(smooth, _STEP_NIGHTS // 2 + 1, "edge")
        return np.asarray(padded[_STEP_NIGHTS + 2 :] - padded[: -_STEP_NIGHTS - 2])

    rise, use_change = steps(level), steps(use_m3h)
    least = _STEP_DEVIATIONS * MAD_TO_SD * median(np.abs(rise)) + 0.03 * np.abs(level).mean()
    is_use = (np.abs(rise) > least) & (use_change * np.sign(rise) < -0.4 * np.abs(rise))
    edges = [(start + end) // 2 for start, end in runs(is_use) if end - start >= _STEP_NIGHTS // 2]
    spans = []
    for at in edges:
        is_high = (
            level > level[max(at - _STEP_NIGHTS, 0) : at + _STEP_NIGHTS].min() + abs(rise[at]) / 2
        )
        is_high = median_filter(is_high, 2 * _MARGIN_NIGHTS + 1, mode="nearest")
        inside = at + int(np.sign(rise[at])) * _STEP_NIGHTS // 2
        spans += [(start, end) for start, end in runs(is_high) if start <= inside < end]
    return _seasons(t, spans)


def _seasons(t: Ints, spans: Iterable[tuple[int, int]]) -> Mask:
    found = np.zeros(len(t), bool)
    for start, end in spans:
        if _SEASON_DAYS[0] <= t[end - 1] - t[start] <= _SEASON_DAYS[1]:
            found[max(start - _MARGIN_NIGHTS, 0) : end + _MARGIN_NIGHTS] = True
    return found


def _bridged(
    t: Ints, floor: Floats, in_season: Mask, ceiling: Floats, surveys: Sequence[int]
) -> Floats:
    """A line across each season, or a step if leakage fell, and never above its lowest nights."""
    floor = floor.copy()
    for start, end in runs(in_season):
        before, after = floor[:start][~in_season[:start]], floor[end:][~in_season[end:]]
        sides = [
            median(side) for side in (before[-_FLANK_NIGHTS:], after[:_FLANK_NIGHTS]) if len(side)
        ]
        line = np.interp(t[start:end], t[[start, end - 1]], [sides[0], sides[-1]])
        if sides[-1] < sides[0]:
            logged = (day for day in surveys if t[start] <= day <= t[end - 1])
            line = np.where(
                t[start:end] <= next(logged, t[(start + end) // 2]), sides[0], sides[-1]
            )
        floor[start:end] = np.minimum(line, ceiling[start:end])
    return floor


def burst_part(floor_m3h: Floats, alarmed_m3h: Floats) -> Floats:
    """How much of each alarm's flow the floor has, above the nights on either side of the alarm."""
    at = np.arange(len(floor_m3h))
    is_clear = np.isfinite(floor_m3h) & (alarmed_m3h == 0)
    if not is_clear.any():
        return np.zeros(len(at))
    beside = np.interp(at, at[is_clear], median_filter(floor_m3h[is_clear], 7, mode="mirror"))
    return np.asarray(np.clip(floor_m3h - beside, 0, alarmed_m3h))
