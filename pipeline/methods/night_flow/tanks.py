"""Takes what a tank gains off a sector's inflow.

    use and leakage = net inflow - d(volume) / dt

A level gauge is noisy and coarse, and the change between two readings far more so. The result is
therefore smoothed, over no more hours than each day's noise calls for. It is the result that is
smoothed, and not the level, so a pump may start and stop as sharply as it likes.
"""

from collections.abc import Sequence

import numpy as np

from pipeline.methods.night_flow.channel import Checked
from pipeline.methods.night_flow.stepwise import Periods, Seconds, Stepwise, from_periods
from pipeline.methods.nights import MAD_TO_SD, row_medians
from pipeline.methods.units import DAY_S, HOUR_S, Floats, VolumeTable

_WIDTHS_H = (1, 2, 3, 4)
_NOISE_SHARE = 0.025
"""The error that smoothing should leave, as a share of the day's low flow."""


def less_tanks(inflow_m3h: Stepwise, tanks: Sequence[tuple[Checked, VolumeTable]]) -> Stepwise:
    """Each tank is its checked level, with its volume at two or more levels."""
    levels = [level.periods for level, _ in tanks]
    if not all(map(len, levels)):
        return from_periods(Periods(np.empty(0, np.int64), np.empty(0, np.int64)), np.empty(0))
    step_s = (
        HOUR_S // 4 if max(np.median(each.length_s) for each in levels) < HOUR_S / 2 else HOUR_S
    )
    first_day, last_day = levels[0].start_s[0] // DAY_S, levels[0].end_s[-1] // DAY_S
    edges_s = np.arange(first_day * DAY_S, (last_day + 1) * DAY_S + 1, step_s)
    held_m3 = np.sum([_volume_m3(level, table, edges_s) for level, table in tanks], axis=0)
    step_h = step_s / HOUR_S
    gain_m3h = np.diff(held_m3) / step_h
    raw_m3h = inflow_m3h.means_between(edges_s) - gain_m3h

    def by_day(values: Floats) -> Floats:
        return values.reshape(-1, DAY_S // step_s)

    # A third difference of the volume has 20 times its variance, and little of its course.
    noise_m3 = np.fmin(
        *(row_medians(np.abs(np.diff(by_day(each), 2))) for each in (raw_m3h, gain_m3h))
    )
    noise_m3 *= MAD_TO_SD * step_h / 20**0.5
    low_m3h = np.abs(np.sort(by_day(raw_m3h))[:, DAY_S // step_s // 8])
    smooth_m3h, is_noisy = by_day(raw_m3h.copy()), noise_m3 * 2**0.5 > _NOISE_SHARE * low_m3h
    for width_h in _WIDTHS_H:
        # These weights on the flows give the least-squares slope of their running total.
        steps = round(width_h / step_h) | 1
        weights = np.arange(1, steps + 1) * np.arange(steps, 0, -1.0)
        smoothed = np.convolve(raw_m3h, weights / weights.sum(), "same")
        smoothed = np.where(np.isnan(smoothed), raw_m3h, smoothed)
        smooth_m3h[is_noisy] = by_day(smoothed)[is_noisy]
        left_m3h = noise_m3 / step_h * (12 / (steps * (steps + 1) * (steps + 2))) ** 0.5
        is_noisy &= left_m3h > _NOISE_SHARE * low_m3h
    return from_periods(Periods(edges_s[:-1], edges_s[1:]), smooth_m3h.ravel())


def _volume_m3(level: Checked, table: VolumeTable, at_s: Seconds) -> Floats:
    """A reading is the level at its instant. Beyond the table the walls go on as they were."""
    steps = level.trusted
    is_known = ~np.isnan(steps.values[steps.index(at_s)]) | ~np.isnan(
        steps.values[steps.index(at_s - 1)]
    )
    good = level.flags == 0
    if not good.any():
        return np.full(len(at_s), np.nan)
    level_m = np.interp(at_s, level.periods.start_s[good], level.values[good], np.nan, np.nan)
    levels_m, volumes_m3 = np.array(table).T
    part = np.clip(np.searchsorted(levels_m, level_m) - 1, 0, len(table) - 2)
    areas_m2 = np.diff(volumes_m3) / np.diff(levels_m)
    return np.where(
        is_known, volumes_m3[part] + areas_m2[part] * (level_m - levels_m[part]), np.nan
    )
