"""How each view of the economics is shown in a terminal: its title, columns and notes."""

from enum import StrEnum
from typing import NamedTuple


class View(StrEnum):
    ell = "ell"
    plan = "plan"
    nrr = "nrr"
    inputs = "inputs"
    input_sources = "input_sources"
    crews = "crews"
    sensitivity = "sensitivity"
    uncertainty = "uncertainty"
    balance = "balance"
    indicators = "indicators"
    renewal = "renewal"


class Layout(NamedTuple):
    title: str
    headings: dict[str, str]
    """By column. `|` breaks the line."""


COMPONENTS = {
    "survey_interval_years": "Survey|every, yr",
    "unreported_m3": "Un-|reported",
    "reported_m3": "Reported",
    "background_m3": "Back-|ground",
    "ell_components_m3": "ELL by|components",
    "uarl_m3": "UARL",
    "ell_uarl_m3": "ELL by|UARL",
}
SOURCES = {
    "input": "Input",
    "value": "Value",
    "low": "Low",
    "high": "High",
    "source": "Source",
    "basis": "Basis",
}
LAYOUTS = {
    View.ell: Layout(
        "Economic level of leakage, m3 a year",
        {
            "n1": "N1",
            "nrr_m3_year2": "Rise|a year",
            **COMPONENTS,
            "ell_range": "ELL, 90 %|range",
            "ell_change": "Change|in ELL",
            "carl_m3": "Losses|now",
            "ili": "ILI",
        },
    ),
    View.plan: Layout(
        "Plan, by the money to be recovered; m3 and {currency} a year",
        {
            "action": "Action",
            "status": "Why",
            "recoverable_m3": "Recover,|m3",
            "recoverable_money": "Recover,|{currency}",
            "survey_interval_years": "Economic|interval, yr",
            "planned_interval_years": "Planned|interval, yr",
            "next_survey_due": "Next|survey",
            "survey_cost": "Cost of|a survey",
            "planned_budget": "Yearly|budget",
        },
    ),
    View.nrr: Layout(
        "Natural rate of rise, m3/year per year, with its 90 % interval",
        {
            "nrr_m3_year2": "Rate",
            "nrr_low": "Low",
            "nrr_high": "High",
            "method": "Source",
            "status": "Status",
            "fitted_m3_year2": "Night-flow|fit",
        },
    ),
    View.inputs: Layout("The inputs used, with their 90 % ranges", SOURCES),
    View.input_sources: Layout(
        "Every source of every input", SOURCES | {"used": "Used", "status": "Status"}
    ),
    View.crews: Layout(
        "The ELL with each crew; m3 a year, and {currency}",
        {
            "crew": "Crew",
            "used": "Used",
            "cost_per_day": "Cost|a day",
            "inspection_per_km": "Cost|a km",
            **COMPONENTS,
        },
    ),
    View.sensitivity: Layout(
        "The ELL with one input moved, m3 a year",
        {"parameter": "Input", "value": "Value", **COMPONENTS},
    ),
    View.uncertainty: Layout(
        "What each input adds to the range of the ELL, m3 a year",
        {
            "input": "Input",
            "share": "Share of|variance",
            "ell_at_low_m3": "ELL at its|low end",
            "ell_at_high_m3": "ELL at its|high end",
        },
    ),
    View.balance: Layout(
        "Water balance, m3 a year",
        {
            "months": "Months",
            "input_m3": "Input",
            "billed_m3": "Billed",
            "unbilled_m3": "Unbilled",
            "apparent_losses_m3": "Apparent|losses",
            "real_losses_m3": "Real|losses",
            "non_revenue_share": "Non-|revenue",
            "night_flow_losses_m3": "By night|flows",
            "gap_m3": "Gap",
        },
    ),
    View.indicators: Layout(
        "Indicators",
        {
            "ili": "ILI",
            "ili_band": "Band",
            "loss_l_connection_day": "Loss,|l/conn/day",
            "loss_m3_km_day": "Loss,|m3/km/day",
            "night_flow_ls_km": "Night,|l/s/km",
            "night_flow_ls_km_bar": "Night,|l/s/km/bar",
            "icmh": "Peak /|mean",
            "icmn": "Night /|mean",
            "service_pressure_share": "Pressure|kept",
            "mains_bursts_per_100km": "Bursts /|100 km",
        },
    ),
    View.renewal: Layout(
        "Mains to consider for renewal",
        {
            "rank": "Rank",
            "score": "Score",
            "loss_m3_km_day_bar": "Loss,|m3/km/day/bar",
            "mains_bursts_per_km": "Bursts|a km and year",
            "mains_age_years": "Age,|years",
        },
    ),
}
CAUTIONS = {
    "uarl_small_sector": "UARL and ILI are doubtful with so few connections.",
    "uarl_low_pressure": "UARL and ILI are doubtful at so low a pressure.",
    "longest_interval": "The survey interval is the longest allowed.",
    "intermittent_supply": "Supply is intermittent: volumes are for the time under pressure.",
    "carl_few_days": "Current losses rest on few days.",
    "ili_below_one": "An ILI below 1 is rare: check night use, pressure and the meters.",
}
