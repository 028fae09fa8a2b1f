"""The rows of `plan`: each sector's figures, put to the rules of methods/economics/plan.py."""

from collections.abc import Mapping
from dataclasses import fields
from datetime import date
from math import inf, isnan, nan
from typing import Any

import numpy as np

from pipeline.message import joined
from pipeline.methods.economics.budget import capped_intervals
from pipeline.methods.economics.ell import Array, yearly_cost
from pipeline.methods.economics.plan import Case, PlanRules, advise, next_survey
from pipeline.methods.units import HOURS_PER_YEAR
from pipeline.project.costs import survey_km_per_day
from pipeline.project.folder import Project
from pipeline.project.settings import Settings
from pipeline.steps.economics.inputs import SectorInputs
from pipeline.steps.economics.levels import EconomicLevels
from pipeline.steps.economics.logged import Logged
from pipeline.steps.economics.rates import FITTED, size_of

Row = dict[str, Any]


def plan_rows(project: Project, levels: EconomicLevels, logged: Logged, as_of: date) -> list[Row]:
    """By the water that a survey finds for a day's work. Sectors with no such figure come last."""
    settings = project.settings
    named = settings.plan.model_dump() | settings.surveys.model_dump()
    rules = PlanRules(**{each.name: named[each.name] for each in fields(PlanRules)})
    columns = _figures(levels, settings)
    figures = zip(*(column.tolist() for column in columns.values()), strict=True)
    rows = []
    for name, inputs, values, kept_m3 in zip(
        levels.names,
        levels.sectors,
        figures,
        np.nan_to_num(levels.level.reported_m3) + levels.level.unreported_m3,
        strict=True,
    ):
        row: Row = {"sector": name, **dict(zip(columns, values, strict=True))}
        is_metered = any("inflow" in use.role for use in project.sector_channels[name])
        is_silent = is_metered and bool(logged.days) and not inputs.days.sound_days
        row |= _gains(inputs, row, float(kept_m3), is_silent)
        case = _case(inputs, row, settings, as_of, is_silent, logged.open_bursts.get(name))
        if due := next_survey(case, rules):
            overdue = (as_of - due.day).days
            row |= {"next_survey_due": due.day, "days_overdue": overdue, "due_basis": due.basis}
        rows.append(row | {"last_survey": case.last_survey} | advise(case, due, rules)._asdict())

    def worth(row: Row) -> list[float]:
        keys = [
            row["survey_finds_m3h"] / row["survey_days"],
            row["recoverable_money"],
            row["carl_m3"],
        ]
        return [inf if isnan(key) else -key for key in keys]

    return [row | {"rank": rank} for rank, row in enumerate(sorted(rows, key=worth), start=1)]


def _gains(inputs: SectorInputs, row: Row, kept_m3: float, is_silent: bool) -> Row:
    """`kept_m3` is what bursts and hidden leaks lose under surveys at the economic interval."""
    hidden, water = inputs.hidden, inputs.value("water_per_m3")
    excess_m3 = nan if inputs.doubt else float(np.maximum(row["carl_m3"] - row["ell_m3"], 0))
    finds = (nan, nan, nan) if inputs.doubt or is_silent else hidden.finds_m3h
    by_surveys_m3 = float(
        np.clip(hidden.above_survey_level_m3h * HOURS_PER_YEAR - kept_m3, 0, excess_m3)
    )
    daily_money = 24 * finds[0] * water
    return {
        "recoverable_m3": excess_m3,
        "recoverable_money": excess_m3 * water,
        **dict(
            zip(
                ("survey_finds_m3h", "survey_finds_low_m3h", "survey_finds_high_m3h"),
                finds,
                strict=True,
            )
        ),
        "survey_payback_days": row["survey_cost"] / daily_money if daily_money > 0 else nan,
        "by_surveys_m3": by_surveys_m3,
        "by_other_means_m3": excess_m3 - by_surveys_m3,
        "found_share": hidden.found_share,
        "base_since": hidden.watched and hidden.watched.since,
        "above_base_m3": hidden.watched and hidden.watched.lost_m3,
    }


def _case(
    inputs: SectorInputs,
    row: Row,
    settings: Settings,
    as_of: date,
    is_silent: bool,
    burst: Mapping[str, Any] | None,
) -> Case:
    lacks = {"mains_km", "water_per_m3", "inspection_per_km", "nrr_m3_year2"}
    rate, usual = inputs.value("nrr_m3_year2"), settings.nrr.usual_m3_year2 * size_of(inputs.sector)
    return Case(
        as_of=as_of,
        carl_m3=row["carl_m3"],
        ell_m3=row["ell_m3"],
        by_surveys_m3=row["by_surveys_m3"],
        survey_m3=row["survey_cost"] / inputs.value("water_per_m3"),
        economic_interval_years=row["survey_interval_years"],
        interval_years=row["planned_interval_years"],
        nrr_m3_year2=rate,
        steady_nrr_m3_year2=usual if inputs.source("nrr_m3_year2") in (*FITTED, "peers") else rate,
        hidden_m3h=inputs.hidden.peak_m3h,
        pressure_m=inputs.pressure_now_m,
        n1=inputs.value("n1"),
        mains_bursts_per_year=inputs.value("mains_bursts_per_year"),
        mains_km=inputs.value("mains_km"),
        last_survey=inputs.hidden.last_survey,
        watched=inputs.hidden.watched,
        is_silent=is_silent,
        open_burst=(burst["flow_m3h"], burst["started_on"]) if burst else None,
        doubt=inputs.doubt,
        lacks=joined(inputs.remedy(name) for name in inputs.missing if name in lacks),
    )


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
    return {
        "carl_m3": levels.carl_m3,
        "ell_m3": levels.ell_m3,
        "survey_interval_years": economic,
        "planned_interval_years": finite,
        "survey_cost": cost,
        "survey_days": days,
        "planned_budget": cost / planned,
        "planned_crew_days": days / planned,
        "cap_cost_money": planned_cost - yearly_cost(cost, water, rate, economic),
    }
