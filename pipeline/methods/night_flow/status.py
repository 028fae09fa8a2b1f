"""Whether a day can be used, and if not, the first reason why."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipeline.methods.night_flow.calendar import Calendar
from pipeline.methods.night_flow.channel import Checked, Flag
from pipeline.methods.night_flow.stepwise import Periods, union
from pipeline.methods.night_flow.supply import Supply
from pipeline.methods.night_flow.usual_values import DAYS_AROUND
from pipeline.methods.units import DAY_S, HOUR_S, Mask

COARSEST_S = 1.1 * HOUR_S
RATIONED_CUTS = 3
RATIONED_DAYS_BEFORE = 6
BAD_READINGS = (
    Flag.bad_quality,
    Flag.out_of_range,
    Flag.spike,
    Flag.counter_reset,
    Flag.counter_dropout,
)


def first_that_holds(reasons: dict[str, Mask], otherwise: str = "") -> NDArray[Any]:
    """The name of each day's first true reason. An empty name stands for none."""
    names = np.array([*reasons, otherwise], dtype=object)
    return np.asarray(names[np.select([*reasons.values()], range(len(reasons)), len(reasons))])


def within(dates: Calendar, spans: Iterable[tuple[date, date]]) -> Mask:
    inside = np.zeros(len(dates.days), bool)
    for first, last in spans:
        inside |= (dates.days >= np.datetime64(first)) & (dates.days <= np.datetime64(last))
    return inside


def supply_faults(
    cuts: Periods, dates: Calendar, refill_hours: float, supply_hours: float
) -> dict[str, Mask]:
    """Three cuts within ten days are rationing, not mishaps."""
    days = _with_nights(dates)
    refill = union([Periods(cuts.end_s, cuts.end_s + round(refill_hours * HOUR_S))])
    is_cut, is_refilling = _touches(cuts, days), _touches(refill, days)
    near = np.searchsorted(cuts.start_s, days.end_s + DAYS_AROUND * DAY_S) - np.searchsorted(
        cuts.start_s, days.start_s - RATIONED_DAYS_BEFORE * DAY_S
    )
    is_rationed = (is_cut | is_refilling) & (near >= RATIONED_CUTS)
    return {
        "intermittent_supply": is_rationed | (supply_hours < 24),
        "supply_cut": is_cut,
        "refilling": is_refilling,
    }


def meter_faults(meters: Sequence[Checked], supply: Supply, dates: Calendar) -> dict[str, Mask]:
    """Flagged readings count only where their gap was too long to bridge."""
    days = _with_nights(dates)
    is_stuck, is_bad = _touches(supply.dead_meter, days), np.zeros(len(days), bool)
    for meter in (meter for meter in meters if meter.flags.any()):
        is_stuck |= _touches(meter.flagged(Flag.stuck), days)
        bad = meter.flagged(*BAD_READINGS)
        is_bad |= _touches(bad[_touches(meter.trusted.unknown, bad)], days)
    return {"stuck": is_stuck, "bad_readings": is_bad}


def too_coarse(meters: Sequence[Checked], nights: Periods) -> Mask:
    """Readings more than an hour apart cannot show the lowest hour."""
    coarse = union([meter.periods[meter.periods.length_s > COARSEST_S] for meter in meters])
    return _touches(coarse, nights)


def _with_nights(dates: Calendar) -> Periods:
    """The days, each from the start of its night if that is before midnight."""
    return Periods(np.minimum(dates.edges_s[:-1], dates.nights.start_s), dates.edges_s[1:])


def _touches(periods: Periods, spans: Periods) -> Mask:
    return periods.overlap_s(spans.start_s, spans.end_s) > 0
