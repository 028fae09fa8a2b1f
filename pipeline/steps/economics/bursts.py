"""Reported bursts: how many a sector has a year, and how much water each loses."""

from collections.abc import Mapping, Sequence
from math import isfinite, nan
from statistics import fmean
from typing import get_args

import numpy as np

from pipeline.message import msg
from pipeline.methods.economics.estimate import Estimate, within
from pipeline.methods.economics.uncertainty import count_interval
from pipeline.project.events import Asset, Event
from pipeline.project.sectors import Sector
from pipeline.project.settings import Settings
from pipeline.steps.economics.leak_log import BurstPeriod, asset_of, run_days

THIN_SHARE = 0.25
"""A log with under this share of the usual bursts is more likely partial than true."""


def burst_counts(
    asset: Asset,
    sector: Sector,
    bursts: Sequence[Event],
    period: BurstPeriod | None,
    weight: float,
    settings: Settings,
) -> list[Estimate]:
    """`bursts` are the sector's in the period. Where the utility's log has its full `weight`, a
    sector with none in it has had none. The usual rate makes up the rest.
    """
    factors = settings.uncertainty.burst_counts
    given = getattr(sector, f"{asset}_bursts_per_year")
    sources = [] if given is None else [within("given", "given", given, factors)]
    if period:
        count = sum(burst.leaks for burst in bursts if asset_of(burst) == asset)
        reason = msg(
            "{count} in events.csv, which is counted from {first_day} to {last_day}.",
            count=count,
            first_day=period.first_day,
            last_day=period.last_day,
        )
        value, low, high = (n / period.years for n in (count, *count_interval(count)))
        if weight < 1 and isfinite(usual := usual_count(asset, sector, settings)):
            ends = zip((value, low, high), (1, *factors), strict=True)
            value, low, high = (weight * n + (1 - weight) * usual * factor for n, factor in ends)
            reason += " " + msg(
                "So thin a log counts for {weight:.0%}, and the usual rate for the rest.",
                weight=weight,
            )
        sources.append(Estimate("events", "measured", value, low, high, reason=reason))
    return sources


def usual_count(asset: Asset, sector: Sector, settings: Settings) -> float:
    """Bursts a year, at the rates of the settings."""
    if asset == "mains":
        return settings.bursts.mains_per_100km * (sector.mains_km or nan) / 100
    return settings.bursts.service_per_1000 * (sector.connections or nan) / 1000


def log_weight(
    sectors: Sequence[Sector],
    counted: Mapping[str, Sequence[Event]],
    period: BurstPeriod | None,
    settings: Settings,
) -> float:
    """How far the log is believed: wholly if it is said to be whole, or holds enough bursts."""
    if period is None or settings.bursts.logged_from:
        return 1
    usual = np.nansum(
        [usual_count(a, sector, settings) for sector in sectors for a in get_args(Asset)]
    )
    enough = max(settings.bursts.least_logged, THIN_SHARE * float(usual) * period.years)
    return min(sum(burst.leaks for own in counted.values() for burst in own) / enough, 1)


def burst_volumes(
    asset: Asset,
    bursts: Mapping[str, Sequence[Event]],
    to_reference: Mapping[str, float],
    settings: Settings,
) -> list[Estimate]:
    """The utility's volume of one burst, flow x run time, the best source first.

    `to_reference` brings a flow from a sector's pressure to the reference pressure.
    """
    rules, factors = settings.bursts, settings.uncertainty.burst_volumes
    names = (f"{asset}_flow_m3h", f"{asset}_run_days")
    usual_m3h, usual_days = (getattr(rules, name) for name in names)
    volumes = []
    for sector, own in bursts.items():
        for burst in (burst for burst in own if asset_of(burst) == asset):
            flow, days = (burst.flow_m3h or 0) * to_reference.get(sector, 0), run_days(burst)
            if flow or days:
                volumes.append((flow or usual_m3h) * 24 * (days or usual_days))
    logged = []
    if len(volumes) >= rules.least_logged:
        reason = msg(
            "The mean of the {count} bursts with a flow or an end in events.csv.",
            count=len(volumes),
        )
        logged = [within("events", "measured", fmean(volumes), factors, reason)]
    usual_m3 = usual_m3h * 24 * usual_days
    reason = msg("{flow_m3h:g} m³/h for {days:g} days.", flow_m3h=usual_m3h, days=usual_days)
    if rules.model_fields_set & set(names):
        return [within("settings", "given", usual_m3, factors, reason), *logged]
    return [*logged, within("default", "assumed", usual_m3, factors, reason)]
