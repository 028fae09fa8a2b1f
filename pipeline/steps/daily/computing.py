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
from pipeline.methods.units import Floats, Mask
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
    """Each day by the registers of that day."""
    setup, checks = period.setup, []
    columns: Columns = {}
    hourly: dict[str, Floats] = {}
    is_kept = np.zeros(0, bool)
    for (first, last), night in setup.nights:
        own_days = max(first, period.first_day), min(last, period.last_day)
        if own_days[1] < own_days[0]:
            continue
        held = [
            (p, own)
            for p, own in zip(setup.parts, readings, strict=True)
            if p.span[0] <= first <= p.span[1]
        ]
        uses = [
            Use(p.role, p.share, check_channel(own, p.rules, setup.quality), p.volumes)
            for p, own in held
        ]
        dates = calendar(night.timezone, night.window, period.loaded[0], period.last_day)
        is_own = within(dates, [own_days])
        limits_s = dates.edges_s[np.flatnonzero(np.diff(is_own, prepend=False, append=False))]
        days = compute_days(uses, dates, night, setup.quality) if period.flow_span else None
        checks += [
            _checks(part, use.checked, days.supply if days else None, limits_s)
            for (part, _), use in zip(held, uses, strict=True)
            if part.is_own
        ]
        if days and period.flow_span:
            is_own &= within(dates, [period.flow_span])
            is_kept = is_kept | is_own if columns else is_own
            columns = _laid_over(columns, days.columns, is_own)
            hourly = _laid_over(hourly, days.hourly, is_own[dates.hour_days])
    if not columns:
        return Result(setup.sector, checks)
    is_ordinary = (columns["status"] == "ok") & ~np.isnan(columns["peak_m3h"])
    return Result(
        setup.sector,
        checks,
        {name: values[is_kept] for name, values in columns.items()},
        demand_curves(hourly, dates, is_kept & is_ordinary),
    )


def _laid_over(old: Columns, new: Columns, where: Mask) -> Columns:
    return (
        {name: np.where(where, values, old[name]) for name, values in new.items()} if old else new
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
