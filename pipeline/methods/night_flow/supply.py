"""When a sector had no supply, told apart from a dead meter and from flow too low to count."""

from dataclasses import dataclass

import numpy as np

from pipeline.methods.night_flow.rules import QualityRules
from pipeline.methods.night_flow.stepwise import Periods, Seconds, Stepwise, union
from pipeline.methods.night_flow.usual_values import ByDay, around, by_day, median_of_rows, recurs
from pipeline.methods.units import DAY_S, MINUTE_S, Floats, Mask

NO_FLOW_SHARE_OF_PEAK = 0.005
NO_FLOW_SHARE_OF_NIGHT_USE = 0.05
COARSE_COUNTS = 2.5


@dataclass(frozen=True)
class Supply:
    cuts: Periods
    dead_meter: Periods
    """No flow was measured, though the pressure shows that water was supplied."""


def find_cuts(
    inflow: Stepwise, pressure: Stepwise | None, night_use_m3h: float, rules: QualityRules
) -> Supply:
    """`inflow` is what comes in, before outflows: a net flow may pass through zero at any time."""
    shortest_s = rules.cut_minutes * MINUTE_S
    dry, is_usual, is_too_low_to_count = _no_flow(inflow, night_use_m3h, shortest_s)
    if pressure is None:
        return Supply(dry[~is_too_low_to_count], union([]))
    low = pressure.where(pressure.values <= rules.cut_pressure_m)
    low = low[low.length_s >= shortest_s]
    working = pressure.where(pressure.values > rules.cut_pressure_m)
    # Day by day, so that no verdict rests on readings far away.
    pieces, of_run = _in_days(dry)
    is_pressed = working.overlap_s(pieces.start_s, pieces.end_s) > 0.9 * pieces.length_s
    is_cut = ~is_pressed & ~is_too_low_to_count[of_run]
    return Supply(union([low, pieces[is_cut]]), union([pieces[is_pressed & ~is_usual[of_run]]]))


def _no_flow(
    inflow: Stepwise, night_use_m3h: float, shortest_s: float
) -> tuple[Periods, Mask, Mask]:
    """The periods without flow; which recur daily; and which of those a coarse meter makes."""
    nothing = np.zeros(0, bool)
    ts_s, flow_m3h = inflow.edges_s[1:-2], inflow.values[1:-1]
    if not len(ts_s):
        return union([]), nothing, nothing
    days = by_day(ts_s)
    peak_m3h = median_of_rows(around(days.highest(np.abs(flow_m3h)), with_own=True))
    least_m3h = np.fmax(
        NO_FLOW_SHARE_OF_PEAK * peak_m3h, NO_FLOW_SHARE_OF_NIGHT_USE * night_use_m3h
    )
    # A sector's whole flow may be less than its night use is said to be.
    least_m3h = np.where(peak_m3h > 2 * least_m3h, least_m3h, np.minimum(least_m3h, 0.01))
    is_none = np.abs(flow_m3h) <= days.to_readings(least_m3h)
    dry = inflow.where(np.concatenate([[False], is_none, [False]]))
    dry = dry[dry.length_s >= shortest_s]
    if not len(dry):
        return dry, nothing, nothing
    day = days.of(dry.start_s)
    is_usual = recurs(days, ts_s[is_none])[day] & (dry.length_s < DAY_S)
    count_m3h = _one_count_m3h(flow_m3h, days)[day]
    sides_m3h = np.fmax(
        *(np.abs(inflow.values[inflow.index(at)]) for at in (dry.start_s - 1, dry.end_s))
    )
    is_coarse = (sides_m3h <= COARSE_COUNTS * count_m3h) & _is_whole_counts(
        peak_m3h[day], count_m3h
    )
    return dry, is_usual, is_usual & is_coarse & (dry.length_s < DAY_S / 2)


def _one_count_m3h(flow_m3h: Floats, days: ByDay) -> Floats:
    """The smallest flow other than none on the days around: one count of a pulse meter."""
    sizes = np.abs(flow_m3h)
    return median_of_rows(around(days.lowest(np.where(sizes > 0, sizes, np.nan)), with_own=True))


def _is_whole_counts(peak_m3h: Floats, count_m3h: Floats) -> Mask:
    """Whether the peak is several whole counts, as it would not be where supply is rationed."""
    counts = peak_m3h / count_m3h
    return np.asarray((counts > 1.5) & (np.abs(counts - np.rint(counts)) <= 0.002 * counts))


def _in_days(periods: Periods) -> tuple[Periods, Seconds]:
    """Periods of a day or more cut at each UTC midnight, with the index of each piece's period."""
    first_day = periods.start_s // DAY_S
    pieces = np.where(periods.length_s >= DAY_S, (periods.end_s - 1) // DAY_S - first_day + 1, 1)
    of = np.repeat(np.arange(len(periods)), pieces)
    nth = np.arange(len(of)) - (np.cumsum(pieces) - pieces)[of]
    start_s = np.maximum(periods.start_s[of], (first_day[of] + nth) * DAY_S)
    is_last = nth == pieces[of] - 1
    return Periods(
        start_s, np.where(is_last, periods.end_s[of], (first_day[of] + nth + 1) * DAY_S)
    ), of
