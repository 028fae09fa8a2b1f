"""Which days say nothing about hidden leakage. Each check gives a mask of the days to leave out.

`t` numbers the days that are still in, and `y` holds their volumes, less the weekly pattern.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, minimum_filter1d, percentile_filter

from pipeline.methods.nights import MAD_TO_SD, Works, median, runs
from pipeline.methods.nrr.logbook import days_under
from pipeline.methods.nrr.noise import rough_slope, running_median, scatter, weekday_use
from pipeline.methods.nrr.rules import NrrRules
from pipeline.methods.nrr.season import LONGEST_SEASON_DAYS
from pipeline.methods.units import Floats, Ints, Mask

_ERRATIC_RATIO = 1.8
"""Watering reaches this multiple of the usual scatter, and holds the next for half its days."""
_MOSTLY_ERRATIC_RATIO = 1.5
_SHORTEST_SEASON_DAYS = 28
_EDGE_DAYS = 3

Reasons = NDArray[np.object_]
"""For each day None, or why it is left out."""


@dataclass(frozen=True)
class Screened:
    t: Ints
    y: Floats
    left_out: Reasons
    weekday_m3: Floats
    """For each day, what its weekday has above an ordinary day."""


def screen(volume_m3: Floats, use_m3: float, works: Sequence[Works], rules: NrrRules) -> Screened:
    """`use_m3` is the night use that was taken from the volumes: shares are of the two together."""
    count = len(volume_m3)
    left_out: Reasons = np.full(count, None)
    left_out[days_under(works, ("survey", "repair", "pressure_change"), count)] = "works"
    left_out[days_under(works, ("burst",), count)] = "logged_burst"
    left_out[~np.isfinite(volume_m3)] = "not_ok"
    t = np.flatnonzero(~left_out.astype(bool))
    if len(t) < rules.min_days:
        return Screened(t, volume_m3[t], left_out, np.zeros(count))
    weekday_m3 = weekday_use(t, volume_m3[t])[np.arange(count) % 7]
    y = volume_m3 - weekday_m3
    checks: list[tuple[str, Callable[[Ints, Floats], Mask]]] = [
        ("other_regime", lambda t, y: other_regime(y, use_m3, rules)),
        ("outlier", lambda t, y: dips(t, y, rules)),
        ("burst", lambda t, y: bursts(t, y, use_m3, rules)),
        ("outlier", lambda t, y: outliers(t, y, rules)),
    ]
    if rules.find_season:
        checks.append(("watering", lambda t, y: watering(t, y, rules)))
    for reason, check in checks:
        if len(t) >= rules.min_days:
            found = check(t, y[t])
            left_out[t[found]] = reason
            t = t[~found]
    return Screened(t, y[t], left_out, weekday_m3)


def other_regime(y: Floats, use_m3: float, rules: NrrRules) -> Mask:
    """The days of the rarer state, where supply switches back and forth between two.

    Two states are far apart, have next to no days between them, and alternate at least three
    times. The rarer must hold a fair share of the days, or it is a few bursts.
    """
    level = running_median(y, 5)
    low, high = np.quantile(level, [0.15, 0.85])
    is_high: Mask = level > (low + high) / 2
    if is_high.all() or not is_high.any():
        return np.zeros_like(is_high)
    low, high = median(level[~is_high]), median(level[is_high])
    between = np.abs(level - (low + high) / 2) < (high - low) / 8
    if (
        high - low < rules.regime_share * abs(low + use_m3)
        or between.mean() > 0.02
        or np.count_nonzero(np.diff(is_high)) < 3
        or not 0.15 <= is_high.mean() <= 0.85
    ):
        return np.zeros_like(is_high)
    return is_high if is_high.mean() < 0.6 else ~is_high


def dips(t: Ints, y: Floats, rules: NrrRules) -> Mask:
    """Days far under the weeks on both sides: a shut valve or a failing meter, not a repair."""
    depths = [
        percentile_filter(level, 25, min(91, len(y)), mode="mirror") - running_median(level, 5)
        for level in (y, y - rough_slope(t, y) * t)
    ]
    found = _grown(np.min(depths, axis=0) / scatter(y), rules.burst_deviations)
    for start, end in runs(found):
        inside, after = median(y[start:end][-5:]), median(y[min(end, len(y) - 1) :][:5])
        before = median(y[:start][-5:]) if start else after
        if end == len(y) or after - inside < (before - inside) / 2:  # it lasts: a repair
            found[start:end] = False
    return found


def bursts(t: Ints, y: Floats, use_m3: float, rules: NrrRules) -> Mask:
    """Rises that are gone again within `burst_days`, or are too recent to tell.

    The base is the highest level that lasts so long (a morphological opening). It follows a
    lasting jump or drop exactly, and passes under anything shorter.
    """
    level = running_median(y - rough_slope(t, y) * t, 5)
    base = _lasting_level(level, min(rules.burst_days, len(y) // 2))
    above = level - base - median(level - base)
    spread = np.maximum(scatter(y), MAD_TO_SD * median(np.abs(above)))
    found = _grown(above / spread, rules.burst_deviations)
    for start, end in runs(found):
        size = median(above[start:end])
        came_back = end < len(y) and base[start] - base[min(end + 2, len(y) - 1)] < size
        least = rules.burst_share * (median(y[start:end]) - size + use_m3)
        # A small or slow rise that is still there, or went in a larger drop, was a hidden leak.
        if not came_back and start and _steepest(level[max(start - 3, 0) : end]) < size / 2:
            found[start:end] = False
        elif not came_back and size < least:
            found[start:end] = above[start:end] > least
    return found


def _steepest(level: Floats) -> float:
    """The largest rise in three days."""
    return float((level[3:] - level[:-3]).max(initial=0))


def _lasting_level(level: Floats, days: int) -> Floats:
    half = days // 2
    lowest = minimum_filter1d(level, 2 * half + 1)
    lowest[:half] = lowest[-half:] = -np.inf
    return np.asarray(maximum_filter1d(lowest, 2 * half + 1))


def outliers(t: Ints, y: Floats, rules: NrrRules) -> Mask:
    """Single nights, or two or three, far from their neighbours."""
    level = y - rough_slope(t, y) * t
    off = np.abs(level - running_median(level, 7))
    return np.asarray(off > rules.outlier_deviations * scatter(y))


def watering(t: Ints, y: Floats, rules: NrrRules) -> Mask:
    """Periods of weeks or months in which nights are both erratic and high.

    Leaks run steadily. Irrigation follows the weather, whatever the month and however it ends.
    """
    noise = scatter(y)
    ratio = noise / noise.min()
    level = y - rough_slope(t, y) * t
    found = np.zeros(len(y), dtype=bool)
    for start, end in runs(_grown(ratio - 1, _ERRATIC_RATIO - 1, 0.25)):
        sides = [side for side in (level[:start][-21:], level[end:][:21]) if len(side)]
        is_high = level[start:end].mean() > np.mean([median(side) for side in sides]) + noise.min()
        is_erratic = median(ratio[start:end]) > _MOSTLY_ERRATIC_RATIO
        if (
            is_high
            and is_erratic
            and _SHORTEST_SEASON_DAYS <= t[end - 1] - t[start] <= LONGEST_SEASON_DAYS
        ):
            found[max(start - _EDGE_DAYS, 0) : end + _EDGE_DAYS] = True
    return found


def _grown(score: Floats, limit: float, edge_share: float = 0.5) -> Mask:
    """The runs that pass `limit`, out to where they fall to a share of it."""
    found = np.zeros(len(score), dtype=bool)
    for start, end in runs(score > edge_share * limit):
        found[start:end] = score[start:end].max() > limit
    return found
