"""Works out one period from its readings. It needs no store, so it can run anywhere."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from pipeline.methods.night_flow.calendar import calendar
from pipeline.methods.night_flow.channel import Checked, Flag, Readings, check_channel
from pipeline.methods.night_flow.daily import Columns, compute_days
from pipeline.methods.night_flow.demand import demand_curves
from pipeline.methods.night_flow.sector import INFLOWS, Use
from pipeline.methods.night_flow.status import within
from pipeline.methods.night_flow.stepwise import Seconds
from pipeline.methods.night_flow.supply import Supply
from pipeline.steps.daily.periods import Period
from pipeline.steps.daily.sector_setup import MeterShare

Loaded = tuple[Period, Sequence[Readings]]


@dataclass(frozen=True)
class Result:
    sector: str
    checks: list[Columns]
    daily: Columns = field(default_factory=dict)
    demand_curves: Columns = field(default_factory=dict)


def compute_periods(periods: Sequence[Loaded]) -> list[Result]:
    return [_compute(*loaded) for loaded in periods]


def _compute(period: Period, readings: Sequence[Readings]) -> Result:
    setup, night = period.setup, period.setup.night
    uses = [
        Use(part.role, part.share, check_channel(own, part.rules, setup.quality))
        for part, own in zip(setup.parts, readings, strict=True)
    ]
    dates = calendar(night.timezone, night.window, period.loaded[0], period.last_day)
    is_own = within(dates, [(period.first_day, period.last_day)])
    limits_s = dates.edges_s[[int(np.argmax(is_own)), -1]]
    days = compute_days(uses, dates, night, setup.quality) if period.flow_span else None
    checks = [
        _checks(part, use.checked, days.supply if days else None, limits_s)
        for part, use in zip(setup.parts, uses, strict=True)
        if part.is_own
    ]
    if not days or not period.flow_span:
        return Result(setup.sector, checks)
    is_own &= within(dates, [period.flow_span])
    is_ordinary = (days.columns["status"] == "ok") & ~np.isnan(days.columns["peak_m3h"])
    return Result(
        setup.sector,
        checks,
        {name: values[is_own] for name, values in days.columns.items()},
        demand_curves(days.hourly, dates, is_own & is_ordinary),
    )


def _checks(
    part: MeterShare, checked: Checked, supply: Supply | None, limits_s: Seconds
) -> Columns:
    """The flagged readings, and all those whose flow is not their value."""
    ts_s, flags = checked.periods.start_s, checked.flags.copy()
    if supply and part.role in (*INFLOWS, "pressure"):
        if part.role != "pressure" and len(supply.dead_meter):
            flags[(flags == 0) & (supply.dead_meter.overlap_s(ts_s, ts_s + 1) > 0)] = Flag.stuck
        if len(supply.cuts):
            is_cut = supply.cuts.overlap_s(ts_s, ts_s + 1) > 0
            flags[is_cut & np.isin(flags, (Flag.good, Flag.stuck))] = Flag.supply_cut
    is_rate = part.rules.kind == "rate"
    kept = np.flatnonzero(flags) if is_rate else np.arange(len(flags))
    kept = kept[slice(*np.searchsorted(ts_s[kept], limits_s))]
    return {
        "channel_id": np.full(len(kept), part.channel_id),
        "ts_s": ts_s[kept],
        "flag": flags[kept],
        "flow_m3h": np.full(len(kept), np.nan) if is_rate else checked.values[kept],
    }
