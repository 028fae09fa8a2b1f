"""A sector's days: leak volume = (minimum night flow - night use) x night-day factor."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipeline.methods.night_flow.calendar import Calendar
from pipeline.methods.night_flow.night import (
    minimum_night_flow,
    night_day_factor_h,
    statistical_night_use_m3h,
)
from pipeline.methods.night_flow.rules import NightRules, QualityRules
from pipeline.methods.night_flow.sector import INFLOWS, SectorSeries, Use, combine
from pipeline.methods.night_flow.status import (
    first_that_holds,
    meter_faults,
    supply_faults,
    too_coarse,
    within,
)
from pipeline.methods.night_flow.stepwise import Seconds, Stepwise, union
from pipeline.methods.night_flow.supply import Supply, find_cuts
from pipeline.methods.night_flow.usual_values import before, median_of_rows
from pipeline.methods.units import HOUR_S, MINUTE_S, Floats

Columns = dict[str, NDArray[Any]]
RECENT_NDF_DAYS = 14


@dataclass(frozen=True)
class Days:
    columns: Columns
    """As those of the view `daily`. Unknown is NaN, NaT or an empty text."""
    hourly: dict[str, Floats]
    """Inflow, large users and pressure in each hour of the calendar."""
    supply: Supply


def compute_days(
    uses: Sequence[Use], dates: Calendar, rules: NightRules, quality: QualityRules
) -> Days | None:
    """None for a sector with no inflow meter."""
    series = combine(uses)
    inflow, days = series.inflow_m3h, dates.periods
    if not inflow or not series.gross_inflow_m3h:
        return None
    meters = [use.checked for use in uses if use.role in (*INFLOWS, "outflow")]
    supply = find_cuts(series.gross_inflow_m3h, series.pressure_m, rules.night_use_m3h, quality)
    day_h = days.length_s / HOUR_S
    missing_s = inflow.unknown.overlap_s(days.start_s, days.end_s)
    bridged_s = union([meter.bridged for meter in meters]).overlap_s(days.start_s, days.end_s)
    is_coarse = too_coarse(meters, dates.nights)

    mnf_m3h, at_s = minimum_night_flow(inflow, dates.nights)
    mnf_m3h[is_coarse] = np.nan
    has_mnf = ~np.isnan(mnf_m3h)
    large_m3h = np.where(has_mnf, _mean(series.large_users_m3h, at_s, at_s + HOUR_S), np.nan)
    logged_m3h = large_m3h if series.large_users_m3h else np.zeros(len(days))
    inflow_m3 = inflow.mean(days.start_s, days.end_s) * day_h
    is_test = within(dates, zip(rules.test_days, rules.test_days, strict=True))
    outages = supply.cuts[
        days[is_test].overlap_s(supply.cuts.start_s, supply.cuts.end_s) < supply.cuts.length_s
    ]
    faults = {
        "excluded": within(dates, rules.excluded) | is_test,
        **supply_faults(outages, dates, quality.refill_hours, rules.supply_hours),
        **meter_faults(meters, supply, dates),
        "missing_data": (missing_s > 0) | (~is_coarse & np.isnan(mnf_m3h - logged_m3h)),
        "coarse_data": is_coarse,
        "negative_inflow": inflow_m3 < 0,
    }
    use_m3h = np.full(len(days), rules.night_use_m3h)
    if rules.night_use_source == "statistical":
        ordinary_m3h = np.where(np.any([*faults.values()], axis=0), np.nan, mnf_m3h - logged_m3h)
        use_m3h = statistical_night_use_m3h(ordinary_m3h, rules.statistical_deviations)
    faults["no_night_use"] = np.isnan(use_m3h)
    use_m3h = use_m3h + logged_m3h

    hourly = _hourly(series, dates)
    cut_h = supply.cuts.overlap_s(days.start_s, days.end_s) / HOUR_S
    first_hours = np.searchsorted(dates.hour_days, np.arange(len(days)))
    peak_m3h = np.maximum.reduceat(hourly["inflow_m3h"], first_hours)
    columns: Columns = {
        "day": dates.days,
        "status": first_that_holds(faults, otherwise="ok"),
        "mnf_m3h": mnf_m3h,
        "mnf_at": np.where(has_mnf, at_s.astype("datetime64[s]"), np.datetime64("NaT", "s")),
        "night_use_m3h": use_m3h,
        "night_use_source": first_that_holds({rules.night_use_source or "": ~np.isnan(use_m3h)}),
        "large_users_m3h": large_m3h,
        "night_leak_m3h": mnf_m3h - use_m3h,
        "inflow_m3": inflow_m3,
        "peak_m3h": np.where(is_coarse, np.nan, peak_m3h),
        "large_users_m3": _mean(series.large_users_m3h, days.start_s, days.end_s) * day_h,
        "day_h": day_h,
        "supply_h": np.where(missing_s > 0, np.nan, day_h - cut_h),
        "missing_minutes": missing_s / MINUTE_S,
        "bridged_minutes": bridged_s / MINUTE_S,
        **_pressures(series.pressure_m, dates, np.where(has_mnf, at_s, -1), rules),
    }
    if rules.supply_hours < 24:
        columns["supply_h"] = np.where(cut_h > 0, columns["supply_h"], rules.supply_hours)
    columns |= _night_day_factors(series.pressure_m, dates, columns, rules, quality)
    return Days(columns | _leak_volumes(dates, columns, rules), hourly, supply)


def _mean(series: Stepwise | None, start_s: Seconds, end_s: Seconds) -> Floats:
    return series.mean(start_s, end_s) if series else np.full(len(start_s), np.nan)


def _hourly(series: SectorSeries, dates: Calendar) -> dict[str, Floats]:
    unknown = np.full(len(dates.hour_days), np.nan)
    return {
        name: own.means_between(dates.hour_edges_s) if (own := getattr(series, name)) else unknown
        for name in ("inflow_m3h", "large_users_m3h", "pressure_m")
    }


def _pressures(
    pressure: Stepwise | None, dates: Calendar, mnf_at_s: Seconds, rules: NightRules
) -> Columns:
    days = dates.periods
    mean_m = _mean(pressure, days.start_s, days.end_s)
    is_measured = ~np.isnan(mean_m)
    lowest_m = highest_m = served_share = np.full(len(days), np.nan)
    if pressure:
        lowest_m, highest_m = pressure.extremes(dates.edges_s)
        served = pressure.where(pressure.values >= rules.service_pressure_m)
        logged_s = days.length_s - pressure.unknown.overlap_s(days.start_s, days.end_s)
        served_s = served.overlap_s(days.start_s, days.end_s)
        served_share = served_s / np.where(logged_s > 0, logged_s, np.nan)
    is_given = np.full(len(days), not np.isnan(rules.pressure_m))
    return {
        "pressure_m": np.where(is_measured, mean_m, rules.pressure_m),
        "pressure_source": first_that_holds({"measured": is_measured, "given": is_given}),
        "night_pressure_m": _mean(pressure, mnf_at_s, mnf_at_s + HOUR_S),
        "min_pressure_m": lowest_m,
        "max_pressure_m": highest_m,
        "service_pressure_share": served_share,
    }


def _night_day_factors(
    pressure: Stepwise | None,
    dates: Calendar,
    columns: Columns,
    rules: NightRules,
    quality: QualityRules,
) -> Columns:
    """A day whose pressure is missing takes the factor of the days before, not a sudden 24."""
    night_m = columns["night_pressure_m"]
    night_m = np.where(night_m > max(quality.cut_pressure_m, 0), night_m, np.nan)
    measured_h = np.full(len(night_m), np.nan)
    if pressure and rules.ndf_method == "pressure_profile":
        measured_h = night_day_factor_h(pressure, dates.periods, night_m, rules.n1)
    elif rules.ndf_method == "mean_pressure":
        mean_m = np.where(columns["pressure_source"] == "measured", columns["pressure_m"], np.nan)
        measured_h = columns["day_h"] * mean_m / night_m
    ordinary_h = np.where(columns["status"] == "ok", measured_h * 24 / columns["day_h"], np.nan)
    recent_h = median_of_rows(before(ordinary_h, RECENT_NDF_DAYS + 1))
    sources = {"measured": ~np.isnan(measured_h), "recent": ~np.isnan(recent_h)}
    return {
        "ndf_h": np.select([*sources.values()], [measured_h, recent_h], rules.ndf_h),
        "ndf_source": first_that_holds(
            sources, "given" if rules.ndf_method == "given" else "assumed"
        ),
    }


def _leak_volumes(dates: Calendar, columns: Columns, rules: NightRules) -> Columns:
    """An override stands on any day that is not excluded. A negative volume is kept."""
    computed_m3 = columns["night_leak_m3h"] * columns["ndf_h"]
    given_m3 = np.full(len(computed_m3), np.nan)
    for first, last, leak_m3 in rules.overrides_m3:
        given_m3[within(dates, [(first, last)])] = leak_m3
    is_overridden = ~np.isnan(given_m3) & (columns["status"] != "excluded")
    is_ok = columns["status"] == "ok"
    remarks = {
        "overridden": is_overridden,
        "negative_leakage": is_ok & (computed_m3 < 0),
        "bridged": is_ok & (columns["bridged_minutes"] > 0),
    }
    return {
        "status": np.where(is_overridden, "ok", columns["status"]),
        "flag": first_that_holds(remarks),
        "computed_leak_m3": computed_m3,
        "leak_m3": np.select([is_overridden, is_ok], [given_m3, computed_m3], np.nan),
    }
