"""What each kind of valve control would save a sector, in water, bursts, surveys and money."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf, isfinite, nan
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection

from pipeline.message import msg
from pipeline.methods.economics.ell import EconomicLevel, EllInputs, economic_level
from pipeline.methods.field.pressure_plan import (
    CONTROLS,
    Control,
    Managed,
    Today,
    burst_fall,
    manage,
    spread_leakage_m3h,
)
from pipeline.methods.units import HOURS_PER_YEAR
from pipeline.project.folder import Project
from pipeline.project.settings.field import PressurePlan
from pipeline.steps.context import Context, latest_scope
from pipeline.steps.economics import ell_inputs, leak_model
from pipeline.steps.field.present_state import Basis, NoPlanError, load_today
from pipeline.store.tables import fetch_rows

Row = dict[str, Any]

LEAST_CUT_M = 0.25
"""A valve that takes less than this off the mean pressure does nothing worth the name."""
KNOWN = """
    SELECT sector, ell_method, low AS n1_low, high AS n1_high, source AS n1_source
    FROM ell JOIN inputs USING (sector) WHERE input = 'n1'
"""


@dataclass(frozen=True)
class Terms:
    """What the user asked for. None leaves it to sectors.csv and the settings."""

    min_pressure_m: float | None = None
    critical_below_m: float | None = None
    investment: float | None = None
    days: int | None = None


@dataclass(frozen=True)
class SectorPlan:
    """`rows` has one for each control, or one that says why there is no plan."""

    sector: str
    rows: list[Row]
    basis: Basis | None = None
    managed: Sequence[Managed] = ()


def plan_sectors(
    project: Project, store: DuckDBPyConnection, names: Sequence[str], terms: Terms
) -> Iterator[SectorPlan]:
    inputs = ell_inputs(project, store, latest_scope(Context(project, store)).as_of)
    known = {row["sector"]: row for row in fetch_rows(store, KNOWN)}
    for name in names:
        try:
            if name not in known:
                raise NoPlanError("no_usable_days", msg("It is new: `nightflow run` takes it in."))
            yield _plan(project, store, inputs[name], known[name], terms)
        except NoPlanError as lack:
            yield SectorPlan(name, [{"sector": name, "status": lack.status, "reason": str(lack)}])


def ranked(plans: Sequence[list[Row]]) -> list[Row]:
    """The rows of all sectors, the one that can save most water first."""

    def most_saved_m3(rows: list[Row]) -> float:
        return max(float(row.get("saved_m3", -inf)) for row in rows)

    return [
        row | {"rank": rank if most_saved_m3(rows) > 0 else None}
        for rank, rows in enumerate(sorted(plans, key=most_saved_m3, reverse=True), start=1)
        for row in rows
    ]


def _plan(
    project: Project, store: DuckDBPyConnection, inputs: EllInputs, known: Row, terms: Terms
) -> SectorPlan:
    settings, sector = project.settings, project.sector(known["sector"])
    rules = settings.pressure_plan
    least_m = terms.min_pressure_m or sector.min_pressure_m or settings.night.service_pressure_m
    given_m = sector.critical_below_m if terms.critical_below_m is None else terms.critical_below_m
    unlogged, below_m = (
        ("assumed", rules.critical_below_m) if given_m is None else ("given", given_m)
    )
    n1 = float(inputs.n1)
    basis = load_today(project, store, sector.sector, n1, below_m, terms.days or rules.days)
    today = basis.today
    shared = {
        "sector": sector.sector,
        "min_pressure_m": least_m,
        "critical_source": "measured" if basis.assumed_below_m is None else unlogged,
        "n1": n1,
        "n1_source": known["n1_source"],
        "days": len(basis.days),
    }
    managed, rows = [], []
    for control in CONTROLS:
        managed.append(after := manage(today, control, least_m, rules.held_share))
        if (today.pressure_m - after.pressure_m).mean() < LEAST_CUT_M:
            managed[-1] = after = _untouched(today, after)
        row = shared | {"control": control} | _pressures(today, after, rules.held_share)
        row |= _water(today, after, known)
        row |= _economics(project, inputs, row, known["ell_method"] == "components")
        row |= _payback(row, terms.investment or _usual_investment(rules, control))
        rows.append({key: _or_none(value) for key, value in (row | _status(row)).items()})
    return SectorPlan(sector.sector, rows, basis, managed)


def _untouched(today: Today, managed: Managed) -> Managed:
    logged = (today.flow_m3h, today.leak_m3h, today.pressure_m, today.critical_m)
    return Managed(managed.outlet, np.zeros(len(today.hour)), *logged)


def _pressures(today: Today, managed: Managed, held_share: float) -> Row:
    """A setting is given only where the outlet is logged: elsewhere its height is unknown."""
    acts, outlet = managed.cut_m.any(), managed.outlet
    has_setting = acts and today.inlet_m is not None
    hours = outlet.low_hours if acts else None
    return {
        "outlet_high_m": outlet.setting_m.max() if has_setting else None,
        "outlet_low_m": outlet.setting_m.min() if has_setting else None,
        "low_hours": hours and "{:02}:00-{:02}:00".format(*hours),
        "least_cut_m": np.quantile(managed.cut_m, 1 - held_share),
        "most_cut_m": np.quantile(managed.cut_m, held_share),
        "pressure_now_m": today.pressure_m.mean(),
        "pressure_m": managed.pressure_m.mean(),
        "max_pressure_now_m": np.quantile(today.pressure_m, held_share),
        "max_pressure_m": np.quantile(managed.pressure_m, held_share),
        "critical_now_m": np.quantile(today.critical_m, 1 - held_share),
        "critical_m": np.quantile(managed.critical_m, 1 - held_share),
    }


def _water(today: Today, managed: Managed, known: Row) -> Row:
    """Volumes are a year's. The range is that of N1."""

    def saved_m3(n1: float) -> float:
        left_m3h = spread_leakage_m3h(today.leak_m3h, today.pressure_m, managed.pressure_m, n1)
        return float((today.leak_m3h - left_m3h).mean()) * HOURS_PER_YEAR

    leak_now_m3 = float(today.leak_m3h.mean()) * HOURS_PER_YEAR
    low_m3, best_m3, high_m3 = sorted(map(saved_m3, (known["n1_low"], today.n1, known["n1_high"])))
    return {
        "leak_now_m3": leak_now_m3,
        "leak_m3": leak_now_m3 - best_m3,
        "saved_m3": best_m3,
        "saved_low_m3": low_m3,
        "saved_high_m3": high_m3,
        "saved_share": best_m3 / leak_now_m3,
    }


def _economics(project: Project, inputs: EllInputs, row: Row, by_components: bool) -> Row:
    """Fewer bursts, and a rate of rise that falls as the leakage does. NaN is unknown."""
    rules, model = project.settings.pressure_plan, leak_model(project.settings)
    fall, fall_low, fall_high = (
        burst_fall(row["max_pressure_now_m"], row["max_pressure_m"], factor)
        for factor in (rules.burst_factor, *sorted(rules.burst_factor_range))
    )
    mains, services = inputs.mains_bursts_per_year, inputs.service_bursts_per_year
    new_inputs = replace(
        inputs,
        pressure_m=inputs.pressure_m * row["pressure_m"] / row["pressure_now_m"],
        nrr_m3_year2=inputs.nrr_m3_year2 * (1 - row["saved_share"]),
        mains_bursts_per_year=mains * (1 - fall),
        service_bursts_per_year=services * (1 - fall),
    )
    now, new = economic_level(inputs, model), economic_level(new_inputs, model)
    repairs = [
        count * cost
        for count, cost in ((mains, rules.mains_repair_cost), (services, rules.service_repair_cost))
        if cost is not None
    ]
    return {
        "burst_fall_share": fall,
        "bursts_saved": (mains + services) * fall,
        "bursts_saved_low": (mains + services) * fall_low,
        "bursts_saved_high": (mains + services) * fall_high,
        "nrr_now_m3_year2": inputs.nrr_m3_year2,
        "nrr_m3_year2": new_inputs.nrr_m3_year2,
        **_level_columns(now, new, by_components),
        "water_money": row["saved_m3"] * inputs.water_per_m3,
        "repair_money": sum(repairs) * fall if repairs else nan,
        "survey_money": now.survey_budget - new.survey_budget,
    }


def _level_columns(now: EconomicLevel, new: EconomicLevel, by_components: bool) -> Row:
    return {
        "survey_interval_now_years": now.survey_interval_years,
        "survey_interval_years": new.survey_interval_years,
        "surveys_saved": 1 / now.survey_interval_years - 1 / new.survey_interval_years,
        "ell_now_m3": now.leading(by_components),
        "ell_m3": new.leading(by_components),
    }


def _usual_investment(rules: PressurePlan, control: Control) -> float | None:
    return {
        "fixed": rules.fixed_investment,
        "timed": rules.timed_investment,
        "flow_modulated": rules.flow_modulated_investment,
    }[control]


def _payback(row: Row, investment: float | None) -> Row:
    """Repairs and surveys count where they are known. Without the water there is no sum."""
    money = row["water_money"] + np.nansum([row["repair_money"], row["survey_money"]])
    return {
        "saved_money": money,
        "investment": investment,
        "payback_years": investment / money if investment and money > 0 else None,
    }


def _status(row: Row) -> Row:
    if row["most_cut_m"] > 0:
        return {"status": "ok", "reason": None}
    return {
        "status": "no_spare_pressure",
        "reason": msg(
            "The critical point falls to {critical_now_m:.1f} m already, and must keep "
            "{min_pressure_m:g} m.",
            critical_now_m=row["critical_now_m"],
            min_pressure_m=row["min_pressure_m"],
        ),
    }


def _or_none(value: Any) -> Any:
    plain = value.item() if isinstance(value, np.generic | np.ndarray) else value
    return None if isinstance(plain, float) and not isfinite(plain) else plain
