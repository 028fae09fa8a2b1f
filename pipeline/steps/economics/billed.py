"""A sector's billed months, and the water balance that they give."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import isfinite
from statistics import fmean
from typing import Any

from pipeline.methods.economics.balance import (
    MeteredMonth,
    WaterBalance,
    days_in,
    to_year,
    water_balance,
    year_ending,
)
from pipeline.project.folder import Project
from pipeline.project.sectors import Sector
from pipeline.project.settings.economics import Balance
from pipeline.steps.economics.logged import Logged, LoggedMonth, latest_bills

REASONS = {
    "no_billing": "billing.csv has no finished month for this sector.",
    "no_input": "No billed month has its input: give input_m3 in billing.csv, or log the inflow.",
    "negative_losses": "Use and apparent losses exceed the input. Check the inlet meters, the "
    "boundary valves, and which customers are billed to this sector.",
    "part_year": "Fewer than 12 months have both input and billing; they are scaled to a year.",
}


@dataclass(frozen=True)
class Billed:
    """`months` have both input and billing, in order. `year` is those of the last twelve."""

    months: Sequence[MeteredMonth]
    year: Sequence[MeteredMonth]
    balance: WaterBalance | None
    status: str


def billed(project: Project, sector: Sector, logged: Logged, as_of: date) -> Billed:
    rules = project.settings.balance
    logged_months = logged.months.get(sector.sector, {})
    finished = latest_bills(project.billing[sector.sector], rules, as_of)
    months = []
    for row in finished:
        billed_m3 = row.billed_m3 or 0
        supplied = row.input_m3
        if supplied is None:
            supplied = _logged_input_m3(row.month, logged_months, rules)
        unbilled = rules.unbilled_share * billed_m3 if row.unbilled_m3 is None else row.unbilled_m3
        if supplied is not None:
            months.append(MeteredMonth(row.month, supplied, billed_m3, unbilled))
    if not months:
        return Billed((), (), None, "no_input" if finished else "no_billing")
    year = year_ending(months, months[-1].number)
    balance = balance_of(year, sector, rules)
    status = "ok" if len(year) == 12 else "part_year"
    return Billed(
        months, year, balance, "negative_losses" if balance.real_losses_m3 < 0 else status
    )


def balance_of(months: Sequence[MeteredMonth], sector: Sector, rules: Balance) -> WaterBalance:
    return water_balance(
        months,
        rules.meter_error_share if sector.meter_error_share is None else sector.meter_error_share,
        rules.theft_share if sector.theft_share is None else sector.theft_share,
    )


def balance_row(sector: str, bills: Billed, logged: Logged) -> dict[str, Any]:
    """The top-down balance, beside the night-flow losses of the same months."""
    row = {
        "sector": sector,
        "months": len(bills.year),
        "status": bills.status,
        "reason": REASONS.get(bills.status),
    }
    if bills.balance is None:
        return row
    row |= vars(bills.balance)
    row |= {"first_month": bills.year[0].month, "last_month": bills.year[-1].month}
    logged_months = logged.months.get(sector, {})
    leaks = [(logged_months.get(m.month, LoggedMonth()).leak_m3_day, m.days) for m in bills.year]
    if known := [(leak, days) for leak, days in leaks if isfinite(leak)]:
        year_days = to_year(bills.year) * sum(month.days for month in bills.year)
        losses = year_days * fmean([leak for leak, _ in known], [days for _, days in known])
        row |= {"night_flow_losses_m3": losses, "gap_m3": bills.balance.real_losses_m3 - losses}
    return row


def _logged_input_m3(
    month: date, logged_months: Mapping[date, LoggedMonth], rules: Balance
) -> float | None:
    found, days = logged_months.get(month, LoggedMonth()), days_in(month)
    return (
        found.inflow_m3_day * days if found.inflow_days >= rules.least_logged_share * days else None
    )
