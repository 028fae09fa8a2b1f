"""A sector's billed months, and the water balance that they give."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import hypot, isfinite, nan, sqrt
from statistics import fmean
from typing import TYPE_CHECKING, Any

from pipeline.message import msg
from pipeline.methods.economics.balance import (
    MeteredMonth,
    WaterBalance,
    days_in,
    to_year,
    water_balance,
    year_ending,
)
from pipeline.methods.units import HOURS_PER_YEAR
from pipeline.project.folder import Project
from pipeline.project.sectors import Sector
from pipeline.project.settings.economics import Balance
from pipeline.steps.economics.logged import Logged, LoggedMonth, latest_bills

if TYPE_CHECKING:
    from pipeline.steps.economics.losses import SectorLosses

REASONS = {
    "no_billing": msg("billing.csv has no finished month for this sector."),
    "no_input": msg(
        "No billed month has its input: give input_m3 in billing.csv, or log the inflow."
    ),
    "negative_losses": msg(
        "Use and apparent losses exceed the input. Check the inlet meters, the boundary "
        "valves, and which customers are billed to this sector."
    ),
    "part_year": msg(
        "Fewer than 12 months have both input and billing; they are scaled to a year."
    ),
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


def balance_margin_m3(bills: Billed, rules: Balance) -> float:
    """Half the 90 % range of a balance's real losses. Late bills weigh more in part of a year."""
    billed_m3 = bills.balance.billed_m3 if bills.balance else nan
    return rules.error_share * billed_m3 * sqrt(12 / max(len(bills.year), 1))


def mean_over(bills: Billed, logged_months: Mapping[date, LoggedMonth], name: str) -> float:
    """The mean of a figure of the logged months, over the days of the balance."""
    figures = [
        (getattr(logged_months.get(m.month, LoggedMonth()), name), m.days) for m in bills.year
    ]
    known = [(figure, days) for figure, days in figures if isfinite(figure)]
    return fmean([figure for figure, _ in known], [days for _, days in known]) if known else nan


def balance_row(
    sector: str, bills: Billed, logged: Logged, losses: "SectorLosses | None", rules: Balance
) -> dict[str, Any]:
    """The top-down balance, beside the losses of the same months by night flows alone."""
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
    months = logged.months.get(sector, {})
    m3_day, reach_m3h = mean_over(bills, months, "leak_m3_day"), 0.0
    if losses and not losses.is_textbook:
        m3_day = mean_over(bills, months, "floor_m3_day") - 24 * (
            losses.floor.floor_m3h - losses.by_nights.value
        )
    if isfinite(m3_day):
        by_nights_m3 = m3_day * to_year(bills.year) * sum(month.days for month in bills.year)
        gap_m3 = bills.balance.real_losses_m3 - by_nights_m3
        if losses:
            value, low, high = losses.by_nights
            reach_m3h = high - value if gap_m3 > 0 else value - low
        margin_m3 = hypot(balance_margin_m3(bills, rules), reach_m3h * HOURS_PER_YEAR)
        row |= {"night_flow_losses_m3": by_nights_m3, "gap_m3": gap_m3, "gap_margin_m3": margin_m3}
    return row


def _logged_input_m3(
    month: date, logged_months: Mapping[date, LoggedMonth], rules: Balance
) -> float | None:
    found, days = logged_months.get(month, LoggedMonth()), days_in(month)
    return (
        found.inflow_m3_day * days if found.inflow_days >= rules.least_logged_share * days else None
    )
