"""The rows of `indicators` and `renewal`."""

from collections.abc import Mapping
from dataclasses import replace
from math import isfinite
from typing import Any

import numpy as np

from pipeline.message import msg
from pipeline.methods.economics.ell import Array
from pipeline.methods.economics.indicators import (
    Figures,
    each,
    ili_band,
    indicators,
    pooled,
    renewal_scores,
)
from pipeline.methods.units import DAYS_PER_YEAR, METRES_PER_BAR
from pipeline.project.settings import Settings
from pipeline.project.settings.economics import Indicators
from pipeline.steps.economics.levels import Columns, EconomicLevels

TOTALS = ("carl_m3", "uarl_m3", "mnf_m3h", "mean_inflow_m3h", "peak_m3h")
REASONS = {
    "no_losses": msg("Its current losses are unknown, or come out negative."),
    "no_night_flows": msg("It has no recent usable day of flows."),
    "no_data": msg("It has neither current losses nor a recent usable day of flows."),
}
RENEWAL_REASONS = {
    "high_pressure": msg("Its pressure is high. Lower that before judging the mains."),
    "no_data": msg("It has no losses, bursts or age to compare."),
}


def indicator_rows(levels: EconomicLevels, rules: Indicators) -> list[dict[str, Any]]:
    """A row a sector, and a last one for the utility."""
    figures = _figures(levels)
    of_sectors = {name: getattr(figures, name) for name in TOTALS} | indicators(figures)
    counted = replace(
        figures,
        carl_m3=_if_plausible(levels, figures.carl_m3),
        uarl_m3=_if_plausible(levels, figures.uarl_m3),
    )
    of_utility = {name: _total(getattr(counted, name)) for name in TOTALS}
    of_utility |= indicators(counted, pooled)
    columns = [np.append(of_sectors[name], of_utility[name]).tolist() for name in of_sectors]
    rows = []
    for sector, *values in zip([*levels.names, None], *columns, strict=True):
        row = dict(zip(of_sectors, values, strict=True))
        rows.append({"sector": sector, **row, **_judged(row, rules)})
    return rows


def renewal_columns(levels: EconomicLevels, settings: Settings) -> Columns:
    km, pressure = levels.input("mains_km"), levels.input("pressure_m")
    days = DAYS_PER_YEAR * levels.input("supply_hours") / 24
    losses = _if_plausible(levels, np.where(levels.carl_m3 >= 0, levels.carl_m3, np.nan))
    criteria = {
        "loss_m3_km_day_bar": each(losses, km * days * pressure / METRES_PER_BAR),
        "mains_bursts_per_km": each(levels.input("mains_bursts_per_year"), km),
        "mains_age_years": np.array([s.sector.mains_age_years for s in levels.sectors], float),
    }
    score = renewal_scores(np.array(list(criteria.values())), settings.plan.renewal_weights)
    is_high = np.array([s.pressure_now_m for s in levels.sectors]) > settings.plan.high_pressure_m
    status = np.select([is_high, np.isnan(score)], ["high_pressure", "no_data"], "ok").tolist()
    order = [row for row in np.argsort(-score, kind="stable").tolist() if status[row] == "ok"]
    ranks = {row: rank for rank, row in enumerate(order, start=1)}
    return {
        "sector": levels.names,
        "rank": [ranks.get(row) for row in range(len(score))],
        "score": score,
        **criteria,
        "status": status,
        "reason": [RENEWAL_REASONS.get(code) for code in status],
    }


def _figures(levels: EconomicLevels) -> Figures:
    def of_days(name: str) -> Array:
        return np.array([getattr(sector.days, name) for sector in levels.sectors])

    night_pressure = of_days("night_pressure_m")
    return Figures(
        connections=levels.input("connections"),
        mains_km=levels.input("mains_km"),
        supply_hours=levels.input("supply_hours"),
        carl_m3=levels.carl_m3,
        uarl_m3=levels.level.uarl_m3,
        mains_bursts_per_year=levels.input("mains_bursts_per_year"),
        mnf_m3h=of_days("mnf_m3h"),
        mean_inflow_m3h=of_days("mean_inflow_m3h"),
        peak_m3h=of_days("peak_m3h"),
        night_large_users_m3h=of_days("night_large_users_m3h"),
        mean_large_users_m3h=of_days("mean_large_users_m3h"),
        night_pressure_m=np.where(night_pressure > 0, night_pressure, levels.input("pressure_m")),
        service_pressure_share=of_days("service_pressure_share"),
    )


def _if_plausible(levels: EconomicLevels, values: Array) -> Array:
    return np.where([sector.doubt is None for sector in levels.sectors], values, np.nan)


def _total(values: Array) -> Array:
    return np.array([np.nansum(values) if np.isfinite(values).any() else np.nan])


def _judged(row: Mapping[str, float], rules: Indicators) -> dict[str, Any]:
    """Each verdict is None where its indicator is unknown."""
    is_dense = row["connections_per_km"] >= rules.dense_connections_km
    verdicts = {
        "ili_band": ("ili", ili_band(row["ili"], rules.bands)),
        "lead_indicator": (
            "connections_per_km",
            "loss_l_connection_day" if is_dense else "loss_m3_km_day",
        ),
        "icmn_suggests_leaks": ("icmn", row["icmn"] > rules.icmn_limit),
        "iconod_suggests_leaks": ("iconod", row["iconod"] > rules.icmn_limit),
        "peak_suggests_leaks": ("peak_to_mnf", row["peak_to_mnf"] < rules.peak_to_mnf_limit),
        "service_pressure_met": (
            "service_pressure_share",
            row["service_pressure_share"] >= rules.service_pressure_share,
        ),
    }
    if row["carl_m3"] >= 0:
        status = "ok" if isfinite(row["mnf_m3h"]) else "no_night_flows"
    else:
        status = "no_losses" if isfinite(row["mnf_m3h"]) else "no_data"
    judged = {name: said if isfinite(row[of]) else None for name, (of, said) in verdicts.items()}
    return judged | {"status": status, "reason": REASONS.get(status)}
