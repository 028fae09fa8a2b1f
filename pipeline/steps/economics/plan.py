"""The rows of `plan`: each sector's interval under the caps, its next survey, and what to do."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from math import inf, isfinite, isnan, nan
from typing import Any, NamedTuple

import numpy as np

from pipeline.methods.economics.budget import capped_intervals, years_to_lose, years_to_peak
from pipeline.methods.economics.ell import Array, yearly_cost
from pipeline.methods.units import DAYS_PER_YEAR
from pipeline.project.costs import survey_km_per_day
from pipeline.project.folder import Project
from pipeline.project.settings import Settings
from pipeline.steps.economics.inputs import SectorInputs
from pipeline.steps.economics.levels import EconomicLevels
from pipeline.steps.economics.logged import Logged

FARTHEST_YEARS = 1000  # A tiny budget must not push a date off the calendar.


class Due(NamedTuple):
    day: date
    basis: str


class Advice(NamedTuple):
    action: str | None
    status: str
    reason: str


@dataclass(frozen=True)
class Case:
    """One sector. `row` has its figures, under the names of the columns of `plan`."""

    inputs: SectorInputs
    row: Mapping[str, float]
    floor_m3: float
    """Its yearly losses just after a survey: the ELL less unreported leakage."""
    fit: Mapping[str, Any] | None
    """Its night-flow fit, if that knows the level after the last survey or repair."""
    last_survey: date | None
    is_silent: bool
    open_burst: Mapping[str, Any] | None


def plan_rows(
    project: Project, levels: EconomicLevels, logged: Logged, as_of: date
) -> list[dict[str, Any]]:
    settings = project.settings
    columns = _figures(levels, settings)
    floors = (levels.ell_m3 - levels.level.unreported_m3).tolist()
    figures = zip(*(column.tolist() for column in columns.values()), strict=True)
    rows = []
    for name, inputs, floor, values in zip(
        levels.names, levels.sectors, floors, figures, strict=True
    ):
        fit = logged.fits.get(name, {}).get("night_flows")
        is_metered = any("inflow" in use.role for use in project.sector_channels[name])
        case = Case(
            inputs=inputs,
            row=dict(zip(columns, values, strict=True)),
            floor_m3=floor,
            fit=fit if fit and fit["above_base_m3"] is not None else None,
            last_survey=_last_survey(inputs, as_of),
            is_silent=is_metered and bool(logged.days) and not inputs.days.sound_days,
            open_burst=logged.open_bursts.get(name),
        )
        due = min(_due_dates(case, settings, as_of), default=None)
        row: dict[str, Any] = {"sector": name, "last_survey": case.last_survey, **case.row}
        if due:
            overdue = (as_of - due.day).days
            row |= {"next_survey_due": due.day, "days_overdue": overdue, "due_basis": due.basis}
        rows.append(row | _advice(case, due, settings, as_of)._asdict())
    money, water = np.nan_to_num([columns["recoverable_money"], columns["carl_m3"]], nan=-inf)
    order = np.lexsort((-water, -money)).tolist()
    return [rows[index] | {"rank": rank} for rank, index in enumerate(order, start=1)]


def _figures(levels: EconomicLevels, settings: Settings) -> dict[str, Array]:
    cost, economic = levels.level.survey_cost, levels.level.survey_interval_years
    water, rate = levels.input("water_per_m3"), levels.input("nrr_m3_year2")
    pace = [survey_km_per_day(settings.costs, inputs.sector) for inputs in levels.sectors]
    days = levels.input("mains_km") / pace
    known, planned = np.isfinite(economic), economic.copy()
    planned[known] = capped_intervals(
        cost[known],
        days[known],
        water[known],
        rate[known],
        levels.model.longest_interval_years,
        settings.plan.budget_per_year or inf,
        settings.plan.crew_days_per_year or inf,
    )
    finite = np.where(np.isinf(planned), nan, planned)
    planned_cost = np.where(np.isinf(planned), 0, yearly_cost(cost, water, rate, finite))
    recoverable = np.maximum(levels.carl_m3 - levels.ell_m3, 0)
    return {
        "carl_m3": levels.carl_m3,
        "ell_m3": levels.ell_m3,
        "recoverable_m3": recoverable,
        "recoverable_money": recoverable * water,
        "survey_interval_years": economic,
        "planned_interval_years": finite,
        "survey_cost": cost,
        "survey_days": days,
        "planned_budget": cost / planned,
        "planned_crew_days": days / planned,
        "cap_cost_money": planned_cost - yearly_cost(cost, water, rate, economic),
    }


def _last_survey(inputs: SectorInputs, as_of: date) -> date | None:
    days = [survey.last_day for survey in inputs.log.surveys]
    if inputs.sector.last_survey and inputs.sector.last_survey <= as_of:
        days.append(inputs.sector.last_survey)
    return max(days, default=None)


def _due_dates(case: Case, settings: Settings, as_of: date) -> Iterator[Due]:
    """Each date that the evidence gives. The earliest holds."""
    interval, last, fit = case.row["planned_interval_years"], case.last_survey, case.fit
    if isnan(interval):
        return
    rate = case.inputs.value("nrr_m3_year2")
    survey_m3 = case.row["survey_cost"] / case.inputs.value("water_per_m3")
    threshold_m3 = max(survey_m3, rate * interval**2 / 2)  # A cap stretches the wait.
    longest = max(interval, settings.surveys.longest_interval_years)
    if fit and last and fit["base_since"] < last:
        fit = None  # The survey is too recent for the fit to have a level after it.
    if fit:
        years_since = (fit["last_day"] - fit["base_since"]).days / DAYS_PER_YEAR
        excess = (fit["current_m3_day"] - fit["base_m3_day"]) * DAYS_PER_YEAR
        years = years_to_lose(threshold_m3, fit["above_base_m3"], years_since, excess, rate)
        yield Due(_after(fit["last_day"], min(years, longest)), "night_flows")
    is_watched = fit is not None and _starts_at_a_survey(fit, case, settings)
    if last:
        yield Due(_after(last, longest if is_watched else interval), "calendar")
        return
    level_m3 = fit["current_m3_day"] * DAYS_PER_YEAR if fit else case.row["carl_m3"]
    if not is_watched and isfinite(excess := level_m3 - case.floor_m3):
        yield Due(_after(as_of, years_to_peak(threshold_m3, interval, excess, rate)), "leak_level")
    elif not fit:
        yield Due(as_of, "never_surveyed")


def _starts_at_a_survey(fit: Mapping[str, Any], case: Case, settings: Settings) -> bool:
    """Any other drop does as well as a survey if it left leakage near the ELL."""
    limit_m3 = settings.plan.surveyed_level_factor * case.row["ell_m3"]
    is_far_above = fit["base_m3_day"] * DAYS_PER_YEAR > limit_m3
    return fit["base_source"] == "survey" or (
        fit["base_source"] != "first_day" and not is_far_above
    )


def _after(day: date, years: float) -> date:
    return day + timedelta(days=round(min(years, FARTHEST_YEARS) * DAYS_PER_YEAR))


def _advice(case: Case, due: Due | None, settings: Settings, as_of: date) -> Advice:
    """The first thing to do. A survey can be due while something else comes before it."""
    rules = settings.plan
    is_due = due is not None and (due.day - as_of).days <= rules.horizon_days
    on_network = _on_pressure if case.inputs.pressure_now_m > rules.high_pressure_m else _on_mains
    advice = _urgent(case, settings) or on_network(case, is_due, settings)
    if advice:
        also = " A survey is due as well." if is_due else ""
        return advice._replace(reason=advice.reason + also)
    if due and is_due:
        status = "never_surveyed" if due.basis == "never_surveyed" else "survey_due"
        return Advice("survey", status, _why_due(case, due))
    if due:
        return Advice("nothing", "not_due", f"The next survey is due on {due.day}.")
    if isfinite(case.row["survey_interval_years"]):
        return Advice("nothing", "not_due", "It barely rises, and the caps leave no survey for it.")
    lacks = {"mains_km", "water_per_m3", "inspection_per_km", "nrr_m3_year2"}
    remedies = [case.inputs.remedy(name) for name in case.inputs.missing if name in lacks]
    return Advice(None, "no_interval", " ".join(remedies))


def _urgent(case: Case, settings: Settings) -> Advice | None:
    if case.is_silent:
        reason = f"It has had no sound flow reading for {settings.plan.logger_days} days or more."
        return Advice("mend_logger", "logger_silent", reason)
    if burst := case.open_burst:
        reason = f"A burst of {burst['flow_m3h']:.1f} m3/h has run since {burst['started_on']}."
        return Advice("survey", "open_burst", reason)
    return None


def _on_pressure(case: Case, is_due: bool, settings: Settings) -> Advice | None:
    """Lower a high pressure, unless a survey that is due would recover more."""
    pressure, target = case.inputs.pressure_now_m, settings.plan.target_pressure_m
    share = 1 - (target / pressure) ** case.inputs.value("n1")
    if is_due and case.row["recoverable_m3"] > share * case.row["carl_m3"]:
        return None
    reason = (
        f"Going from {pressure:.0f} to {target:g} m would cut its leakage by {100 * share:.0f} %, "
        "if its critical point allows."
    )
    return Advice("lower_pressure", "high_pressure", reason)


def _on_mains(case: Case, is_due: bool, settings: Settings) -> Advice | None:
    rules, fit = settings.plan, case.fit
    bursts = case.inputs.value("mains_bursts_per_year")
    per_km = bursts / case.inputs.value("mains_km")
    if bursts >= rules.renew_least_bursts and per_km >= rules.renew_bursts_per_km:
        reason = f"Its mains burst {per_km:.2f} times a km and year."
        return Advice("renew", "frequent_bursts", reason)
    if fit and fit["base_source"] == "survey" and not is_due:
        left_m3, ell_m3 = fit["base_m3_day"] * DAYS_PER_YEAR, case.row["ell_m3"]
        if left_m3 > rules.renew_level_factor * ell_m3 > 0:
            reason = f"The last survey left leakage at {left_m3 / ell_m3:.1f} times the ELL."
            return Advice("renew", "survey_did_not_help", reason)
    return None


def _why_due(case: Case, due: Due) -> str:
    return {
        "night_flows": "The water lost above the level after the last survey or repair costs as "
        f"much as a survey by {due.day}.",
        "calendar": f"The last survey was on {case.last_survey}; the next falls on {due.day}.",
        "leak_level": "No survey is on record, and its leakage is high enough for one to pay.",
        "never_surveyed": "No survey is on record, and its leakage is unknown.",
    }[due.basis]
