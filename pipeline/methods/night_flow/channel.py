"""One channel's readings, checked and turned into a flow or a pressure over time."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from pipeline.methods.night_flow import checks
from pipeline.methods.night_flow.counters import counter_flows
from pipeline.methods.night_flow.rules import QualityRules
from pipeline.methods.night_flow.stepwise import Periods, Seconds, Stepwise, from_periods
from pipeline.methods.night_flow.usual_values import by_day, median_of_rows
from pipeline.methods.units import DAY_S, HOUR_S, MINUTE_S, Floats, Mask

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


Watch = Literal["meter", "steady_meter", "gauge", "range_only"]
"""Which checks apply. A `steady_meter` may rightly show one flow for days."""
LARGEST_VALUE = 1e8
LEAST_FLOW_RANGE, LEAST_PRESSURE_RANGE = 0.5, 0.2


class Flag(IntEnum):
    good = 0
    bad_quality = 1
    out_of_range = 2
    spike = 3
    stuck = 4
    supply_cut = 5
    counter_reset = 6
    counter_dropout = 7


@dataclass(frozen=True)
class ChannelRules:
    kind: str
    gain: float
    shift: float
    lowest: float
    highest: float
    """The range of a pressure, or of the flow that a meter of any kind gives."""
    value_range: tuple[float, float]
    """The range of the value itself, which for a counter or a volume is in m3."""
    watch: Watch


@dataclass(frozen=True)
class Readings:
    ts_s: Seconds
    raw: Floats
    bad: Mask


@dataclass(frozen=True)
class Checked:
    periods: Periods
    """The time that each reading stands for."""
    values: Floats
    """Each reading's flow in m3/h or pressure in m, flagged or not."""
    flags: NDArray[np.int8]
    trusted: Stepwise
    """Without the flagged readings, and with short gaps bridged."""
    bridged: Periods

    def flagged(self, *flags: Flag) -> Periods:
        return self.periods[np.isin(self.flags, flags, kind="table")]


def check_channel(readings: Readings, channel: ChannelRules, rules: QualityRules) -> Checked:
    periods = reading_periods(readings.ts_s) if len(readings.ts_s) else _no_periods(readings)
    with np.errstate(over="ignore", invalid="ignore"):
        values = readings.raw * channel.gain + channel.shift
    flags = np.zeros(len(values), np.int8)
    flags[checks.out_of_range(values, *channel.value_range) | np.isinf(values)] = Flag.out_of_range
    flags[readings.bad] = Flag.bad_quality
    longest_gap_s = rules.bridge_minutes * MINUTE_S

    if channel.kind == "counter":
        raw = np.where(flags == 0, readings.raw, np.nan)
        counter = counter_flows(periods, raw, channel.gain, longest_gap_s)
        periods, values, usable = counter.periods, counter.flow_m3h, counter.flow_m3h.copy()
        flags[counter.is_dropout] = Flag.counter_dropout
        flags[counter.is_reset] = Flag.counter_reset
    else:
        values = values * HOUR_S / periods.length_s if channel.kind == "volume" else values
        usable = np.where(flags == 0, values, np.nan)
    if len(values):
        _apply_checks(periods, usable, flags, channel, rules)
    return Checked(periods, values, flags, *bridge(periods, usable, longest_gap_s))


def _apply_checks(
    periods: Periods,
    usable: Floats,
    flags: NDArray[np.int8],
    channel: ChannelRules,
    rules: QualityRules,
) -> None:
    """Each check sees only what the earlier ones have left in `usable`."""

    def mark(found: Mask, flag: Flag) -> None:
        if found.any():
            found = found & ~np.isnan(usable)
            flags[found], usable[found] = flag, np.nan

    lowest, highest = max(channel.lowest, -LARGEST_VALUE), min(channel.highest, LARGEST_VALUE)
    mark(checks.out_of_range(usable, lowest, highest), Flag.out_of_range)
    if channel.watch == "range_only":
        return
    days = by_day(periods.start_s)
    if channel.watch == "gauge":
        mark(checks.dead_gauge(periods, usable, rules.cut_pressure_m), Flag.stuck)
    if channel.watch == "meter":
        mark(checks.stuck(periods, usable, days, rules.stuck_hours * HOUR_S), Flag.stuck)
        mark(checks.brief_zero(periods, usable, days, rules.cut_minutes * MINUTE_S), Flag.spike)
    least_range = LEAST_PRESSURE_RANGE if channel.watch == "gauge" else LEAST_FLOW_RANGE
    is_spike = checks.spike(usable, days, rules.spike_factor, least_range)
    # An hour with no flow or no pressure is for the check of the supply to judge.
    is_off = usable <= rules.cut_pressure_m if channel.watch == "gauge" else usable == 0
    is_long = periods.length_s >= rules.cut_minutes * MINUTE_S / 2
    mark(is_spike & ~(is_off & is_long), Flag.spike)


def _no_periods(readings: Readings) -> Periods:
    return Periods(readings.ts_s, readings.ts_s)
