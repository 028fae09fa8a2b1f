"""Each sector's losses by its night flows and bills, and whether they are plausible."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from math import hypot, isfinite, nan
from typing import Any

from pipeline.message import msg
from pipeline.methods.economics.estimate import Z_90
from pipeline.methods.losses.steady_use import Losses, NightEvidence, real_losses
from pipeline.methods.units import HOURS_PER_YEAR
from pipeline.project.folder import Project
from pipeline.project.sectors import Sector
from pipeline.project.settings import Settings
from pipeline.steps.economics.billed import Billed, balance_margin_m3, mean_over
from pipeline.steps.economics.logged import FloorMeans, Logged, LoggedMonth

# Standard errors, as shares: of the floor, and of each kind of use that was taken off it.
METER_ERROR, ASSUMED_NDF_ERROR = 0.025, 0.06
USE_ERRORS = {"weekday_m3h": 0.05, "scatter_m3h": 0.3, "season_m3h": 0.15}
GIVEN_USE_ERROR = 0.2


@dataclass(frozen=True)
class SectorLosses:
    """Flows are means over the day, in m3/h."""

    floor: FloorMeans
    best: Losses
    by_nights: Losses
    """Without its own bills."""
    is_textbook: bool
    has_bills: bool = False
    bills_agree: bool = False

    @property
    def steady_m3h(self) -> float:
        return self.floor.floor_m3h - self.best.value


def sector_losses(
    project: Project, logged: Logged, bills: Mapping[str, Billed]
) -> dict[str, SectorLosses]:
    """For each sector that has usable days. A night use that is given stands."""
    settings, found, evidence = project.settings, {}, {}
    for name, sector in project.sectors.items():
        textbook_m3h = logged.days_of(name).leak_m3_day / 24
        if not isfinite(textbook_m3h):
            continue
        floor = logged.floors.get(name) or FloorMeans(textbook_m3h, textbook_m3h, 0, 0, 0, 0)
        error = hypot(METER_ERROR, ASSUMED_NDF_ERROR * floor.is_ndf_assumed) * floor.floor_m3h
        is_given = floor.use_source in ("given", "statistical") or floor.given_share > 0.5
        if is_given or settings.losses.method == "allowance":
            reach = Z_90 * hypot(error, GIVEN_USE_ERROR * floor.allowance_m3h)
            doubtful = 0 if is_given else textbook_m3h - floor.floor_m3h
            losses = Losses(
                textbook_m3h, textbook_m3h - reach - max(doubtful, 0), textbook_m3h + reach
            )
            found[name] = SectorLosses(floor, losses, losses, is_textbook=True)
            continue
        error = hypot(error, *(share * getattr(floor, part) for part, share in USE_ERRORS.items()))
        balance = nan, nan
        if (sector.carl_method or settings.ell.carl_method) != "night_flows":
            balance = _by_balance(bills[name], logged.months.get(name, {}), floor, settings)
        is_measured = floor.use_source == "customers"
        evidence[name] = NightEvidence(
            floor.floor_m3h, floor.allowance_m3h, error, is_measured, *balance
        )
    results = real_losses(list(evidence.values()), settings.losses.steady_user_chance)
    for (name, own), (best, by_nights) in zip(evidence.items(), results, strict=True):
        agree = abs(own.balance_m3h - best.value) < 2 * own.balance_error_m3h
        found[name] = SectorLosses(
            logged.floors[name], best, by_nights, False, isfinite(own.balance_m3h), agree
        )
    return found


def _by_balance(
    bills: Billed, months: Mapping[date, LoggedMonth], floor: FloorMeans, settings: Settings
) -> tuple[float, float]:
    """The last year's losses and their error, from how the balance differs in its own months."""
    over_m3_day = mean_over(bills, months, "floor_m3_day")
    if bills.balance is None or not isfinite(over_m3_day):
        return nan, nan
    gap_m3h = over_m3_day / 24 - bills.balance.real_losses_m3 / HOURS_PER_YEAR
    return floor.floor_m3h - gap_m3h, balance_margin_m3(
        bills, settings.balance
    ) / Z_90 / HOURS_PER_YEAR


def use_l_person_day(sector: Sector, losses: SectorLosses, settings: Settings) -> float:
    """What is left of the inflow for each person, without the known non-household users."""
    people = sector.population
    if people is None:
        people = (sector.connections or 0) * settings.night.people_per_connection
    use_m3h = losses.floor.inflow_m3h - losses.best.value - (sector.non_household_m3h or 0)
    return 24_000 * use_m3h / people if people else nan


def why_not_plausible(
    sector: Sector, losses: SectorLosses, uarl_m3: float, settings: Settings
) -> str | None:
    """Bills that agree with the night flows vouch for them."""
    rules, bands = settings.losses, settings.indicators.bands
    use = use_l_person_day(sector, losses, settings)
    ili = losses.best.value * HOURS_PER_YEAR / uarl_m3 if uarl_m3 > 0 else nan
    if losses.bills_agree:
        return None
    if use > rules.plausible_l_person_day[1] and losses.floor.use_source != "given":
        return msg(
            "Its flows imply a use of {litres:,.0f} l a person and day, which is too "
            "much. Check the population, the meter's unit, and for an open boundary "
            "or a large user with no logger.",
            litres=use,
        )
    if use < rules.plausible_l_person_day[0] and losses.floor.use_source != "given":
        return msg(
            "Its flows imply a use of {litres:,.0f} l a person and day, which is too "
            "little. Check the population, and for an inlet with no meter or a tank "
            "that fills at night.",
            litres=use,
        )
    if ili > rules.plausible_ili_factor * bands[-1]:
        return msg(
            "Its ILI would be {ili:,.0f}, which is more likely use than leakage. "
            "Check the mains and connections, and for an open boundary or a steady "
            "user; or enter its bills.",
            ili=ili,
        )
    return None


def losses_row(
    sector: Sector, losses: SectorLosses, doubt: str | None, settings: Settings
) -> dict[str, Any]:
    """How the night flow divides, as flows at night."""
    floor, at_night = losses.floor, 24 / losses.floor.ndf_h
    parts = {part: getattr(floor, part) for part in USE_ERRORS} | {"steady_m3h": losses.steady_m3h}
    return {
        "sector": sector.sector,
        "method": "allowance" if losses.is_textbook else "evidence",
        "allowance_m3h": floor.allowance_m3h * at_night,
        **{name: 0 if losses.is_textbook else flow * at_night for name, flow in parts.items()},
        **{
            name: flow * at_night
            for name, flow in zip(
                ("leak_m3h", "leak_low_m3h", "leak_high_m3h"), losses.best, strict=True
            )
        },
        "has_bills": losses.has_bills,
        "use_l_person_day": use_l_person_day(sector, losses, settings),
        "status": "not_plausible" if doubt else "ok",
        "reason": doubt,
    }
