"""How each view of the economics is shown in a terminal: its tables, their columns, and notes."""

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
    cost_curve = "cost_curve"
    uncertainty = "uncertainty"
    balance = "balance"
    indicators = "indicators"
    leaks_by_year = "leaks_by_year"
    renewal = "renewal"


class Column(NamedTuple):
    heading: str
    """`|` breaks the line."""
    spec: str = ",.0f"
    """How a number is written. With none, to the precision that its size calls for."""


class Layout(NamedTuple):
    title: str
    columns: dict[str, Column]


INTERVAL = Column("Survey|every, yr", ".2f")
COMPONENTS = {
    "survey_interval_years": INTERVAL,
    "unreported_m3": Column("Un-|reported"),
    "reported_m3": Column("Reported"),
    "background_m3": Column("Back-|ground"),
    "ell_components_m3": Column("ELL by|components"),
    "uarl_m3": Column("UARL"),
    "ell_uarl_m3": Column("ELL by|UARL"),
}
SOURCES = {
    "input": Column("Input"),
    "value": Column("Value", ""),
    "low": Column("Low", ""),
    "high": Column("High", ""),
    "source": Column("Source"),
    "basis": Column("Basis"),
}
SUMMARY = Layout(
    "Sectors, by the money to be recovered; m3 and {currency} a year",
    {
        "mnf_m3h": Column("Night|m3/h", ",.1f"),
        "carl_m3": Column("Losses"),
        "ell_m3": Column("ELL"),
        "ili": Column("ILI", ".1f"),
        "nrr_m3_year2": Column("Yearly|rise"),
        "survey_interval_years": Column("Survey|years", ".2f"),
        "recoverable_money": Column("Recover|{currency}"),
        "to_do": Column("Action"),
    },
)
LAYOUTS = {
    View.ell: [
        Layout("Economic level of leakage, m3 a year", COMPONENTS),
        Layout(
            "What the plan rests on, m3 a year",
            {
                "n1": Column("N1", ".2f"),
                "nrr_m3_year2": Column("Yearly|rise"),
                "ell_m3": Column("ELL"),
                "ell_change": Column("Change", "+.1%"),
                "ell_range": Column("90 % range"),
                "carl_m3": Column("Losses|now"),
                "ili": Column("ILI", ".1f"),
                "measure_next": Column("Measure|next"),
            },
        ),
    ],
    View.plan: [
        Layout(
            "Plan, by the money to be recovered; m3 and {currency} a year",
            {
                "to_do": Column("Action"),
                "recoverable_m3": Column("Recover|m3"),
                "recoverable_money": Column("Recover|{currency}"),
                "survey_interval_years": INTERVAL,
                "capped_interval_years": Column("Under|the cap", ".2f"),
                "next_survey_due": Column("Next|survey"),
                "survey_cost": Column("Cost of|a survey"),
                "planned_budget": Column("Yearly|budget"),
            },
        )
    ],
    View.nrr: [
        Layout(
            "Natural rate of rise, m3/year per year, with its 90 % interval",
            {
                "nrr_m3_year2": Column("Rate"),
                "nrr_low": Column("Low"),
                "nrr_high": Column("High"),
                "method": Column("Source"),
                "status": Column("Status"),
                "fitted_m3_year2": Column("Night-flow|fit"),
            },
        )
    ],
    View.inputs: [Layout("The inputs used, with their 90 % ranges", SOURCES)],
    View.input_sources: [Layout("Every source of every input", SOURCES | {"used": Column("Used")})],
    View.crews: [
        Layout(
            "The ELL with each crew; m3 a year, and {currency}",
            {
                "crew": Column("Crew"),
                "used": Column("Used"),
                "cost_per_day": Column("Cost|a day", ",.2f"),
                "inspection_per_km": Column("Cost|a km", ",.2f"),
                "survey_interval_years": INTERVAL,
                "survey_budget": Column("Yearly|budget"),
                "ell_components_m3": COMPONENTS["ell_components_m3"],
                "ell_uarl_m3": COMPONENTS["ell_uarl_m3"],
            },
        )
    ],
    View.sensitivity: [
        Layout(
            "The ELL with one input moved, m3 a year",
            {
                "parameter": Column("Input"),
                "value": Column("Value", "g"),
                **{name: column for name, column in COMPONENTS.items() if name != "uarl_m3"},
            },
        )
    ],
    View.cost_curve: [
        Layout(
            "Total cost against leakage; m3 and {currency} a year",
            {
                "survey_interval_years": INTERVAL,
                "leakage_m3": Column("Leakage"),
                "survey_money": Column("Cost of|surveys"),
                "water_money": Column("Cost of|water"),
                "total_money": Column("Total"),
                "is_economic": Column("Least"),
            },
        )
    ],
    View.uncertainty: [
        Layout(
            "What each input adds to the range of the ELL, m3 a year",
            {
                "input": Column("Input"),
                "share": Column("Share of|variance", ".1%"),
                "ell_at_low_m3": Column("ELL at its|low end"),
                "ell_at_high_m3": Column("ELL at its|high end"),
            },
        )
    ],
    View.balance: [
        Layout(
            "Water balance, m3 a year",
            {
                "input_m3": Column("Input"),
                "billed_m3": Column("Billed"),
                "unbilled_m3": Column("Unbilled"),
                "apparent_losses_m3": Column("Apparent|losses"),
                "real_losses_m3": Column("Real|losses"),
                "non_revenue_share": Column("Non-|revenue", ".1%"),
                "night_flow_losses_m3": Column("By night|flows"),
                "gap_m3": Column("Gap"),
            },
        )
    ],
    View.indicators: [
        Layout(
            "Indicators of losses",
            {
                "carl_m3": Column("Losses,|m3 a year"),
                "uarl_m3": Column("UARL"),
                "ili": Column("ILI", ".1f"),
                "ili_band": Column("Band"),
                "loss_l_connection_day": Column("l a day and|connection"),
                "loss_m3_km_day": Column("m3 a day|and km", ",.1f"),
                "mains_bursts_per_100km": Column("Bursts a|100 km"),
            },
        ),
        Layout(
            "Indicators of recent flow and pressure",
            {
                "night_flow_ls_km": Column("Night,|l/s/km", ".2f"),
                "night_flow_ls_km_bar": Column("Night,|l/s/km/bar", ".3f"),
                "icmh": Column("Peak /|mean", ".2f"),
                "icmn": Column("Night /|mean", ".2f"),
                "iconod": Column("Without|large users", ".2f"),
                "peak_to_mnf": Column("Peak /|night", ".1f"),
                "service_pressure_share": Column("Pressure|kept", ".1%"),
            },
        ),
    ],
    View.leaks_by_year: [
        Layout(
            "Leaks in events.csv",
            {
                "year": Column("Year", "d"),
                "mains_bursts": Column("Bursts,|mains"),
                "service_bursts": Column("Bursts,|services"),
                "bursts": Column("Bursts,|all"),
                "found": Column("Found"),
                "repaired": Column("Repaired"),
                "surveyed_km": Column("Surveyed,|km", ",.1f"),
                "found_per_km": Column("Found|a km", ".1f"),
            },
        )
    ],
    View.renewal: [
        Layout(
            "Mains to consider for renewal",
            {
                "rank": Column("Rank"),
                "score": Column("Score", ".2f"),
                "loss_m3_km_day_bar": Column("Loss,|m3/km/day/bar", ".2f"),
                "mains_bursts_per_km": Column("Bursts a km|and year", ".2f"),
                "mains_age_years": Column("Age,|years"),
            },
        )
    ],
}
# The views whose tables end with the rows of the view `utility_` + name.
WITH_UTILITY = (View.balance, View.indicators, View.leaks_by_year)
WHEN_EMPTY = {
    View.crews: "There are no crews to compare. Describe them under [costs.crews].",
    View.leaks_by_year: "events.csv has no surveys, repairs or bursts.",
    View.cost_curve: "No sector has both an ELL and a rise to curb.",
    View.uncertainty: "No sector has an ELL. `nightflow ell` says what is missing.",
}
# By the action of the plan, or by its status where that says more.
ACTIONS = {
    "open_burst": "find burst",
    "survey": "survey",
    "lower_pressure": "lower pressure",
    "renew": "renew mains",
    "mend_logger": "mend logger",
    "nothing": "no survey due",
}
CAUTIONS = {
    "uarl_small_sector": "UARL and ILI are doubtful with so few connections.",
    "uarl_low_pressure": "UARL and ILI are doubtful at so low a pressure.",
    "longest_interval": "The survey interval is the longest allowed.",
    "intermittent_supply": "Supply is intermittent: volumes are for the time under pressure.",
    "carl_few_days": "Current losses rest on few days.",
    "ili_below_one": "An ILI below 1 is rare: check night use, pressure and the meters.",
}
