"""Takes each input of each sector from the best source at hand, and keeps the others beside it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from math import isfinite, nan
from typing import Any, get_args

from pipeline.message import msg
from pipeline.methods.economics.ell import EllInputs, LeakModel, background_m3, uarl_m3
from pipeline.methods.economics.estimate import Basis, Estimate, choose, within
from pipeline.methods.economics.uncertainty import INPUTS
from pipeline.methods.units import DAYS_PER_YEAR, HOURS_PER_YEAR
from pipeline.project.costs import inspection_costs, water_costs
from pipeline.project.events import Asset
from pipeline.project.folder import Project
from pipeline.project.sectors import Sector
from pipeline.project.settings import Settings
from pipeline.steps.economics.billed import Billed, balance_margin_m3, billed
from pipeline.steps.economics.bursts import burst_counts, burst_volumes, log_weight
from pipeline.steps.economics.hidden_leaks import Hidden, find_hidden
from pipeline.steps.economics.leak_log import LeakLog, burst_period, leak_log
from pipeline.steps.economics.logged import DayMeans, Logged
from pipeline.steps.economics.losses import SectorLosses, sector_losses, why_not_plausible
from pipeline.steps.economics.rates import ChosenRate, rates_of_rise
from pipeline.steps.n1 import n1_sources

NEW_PRESSURE_SHARE = 0.05
"""A recent pressure that differs so much from the year's mean replaces it."""
NO_BURSTS = msg(
    "For the ELL by components, give mains_bursts_per_year and "
    "service_bursts_per_year in sectors.csv, or list bursts in events.csv."
)
NO_USABLE_DAY = msg(
    "No recent day gives a leak volume (daily.status says why), so CARL and ILI need "
    "billing.csv or carl_m3."
)
# An input's status when it is unknown, and the remedy, in the order in which lacks are reported.
LACKS = {
    "connections": ("no_connections", msg("Give connections in sectors.csv.")),
    "mains_km": ("no_mains_km", msg("Give mains_km in sectors.csv.")),
    "pressure_m": ("no_pressure", msg("Give pressure_m in sectors.csv, or log the pressure.")),
    "water_per_m3": ("no_water_cost", msg("Set water_per_m3 under [costs].")),
    "inspection_per_km": (
        "no_inspection_cost",
        msg("Set inspection_per_km or a crew under [costs]."),
    ),
    "nrr_m3_year2": ("no_nrr", msg("It has no rate of rise.")),
    "mains_bursts_per_year": ("no_burst_counts", NO_BURSTS),
    "service_bursts_per_year": ("no_burst_counts", NO_BURSTS),
    "carl_m3": ("ok", msg("For CARL and ILI, log night flows, or give billing.csv or carl_m3.")),
}


@dataclass
class SectorInputs:
    sector: Sector
    days: DayMeans
    log: LeakLog
    bills: Billed
    rate: ChosenRate
    losses: SectorLosses | None
    hidden: Hidden = field(default_factory=Hidden)
    doubt: str | None = None
    """Why its losses are not plausible."""
    has_thin_log: bool = False
    """Whether its burst counts are mostly the defaults."""
    has_new_pressure: bool = False
    interventions: list[dict[str, Any]] = field(default_factory=list)
    sources: dict[str, Sequence[Estimate]] = field(default_factory=dict)
    used: dict[str, Estimate] = field(default_factory=dict)

    def offer(
        self,
        name: str,
        best_first: Iterable[Estimate | None],
        own_wish: str | None = None,
        utility_wish: str = "auto",
    ) -> None:
        self.sources[name] = [source for source in best_first if source]
        if chosen := choose(self.sources[name], own_wish, utility_wish):
            self.used[name] = chosen

    def value(self, name: str) -> float:
        return self.used[name].value if name in self.used else nan

    def source(self, name: str) -> str | None:
        return self.used[name].source if name in self.used else None

    def for_ell(self) -> EllInputs:
        return EllInputs(*map(self.value, INPUTS))

    @property
    def pressure_now_m(self) -> float:
        """The recent pressure, where it is logged: a valve may have been lowered this year."""
        is_logged = self.source("pressure_m") == "measured" and self.days.recent_pressure_m > 0
        return self.days.recent_pressure_m if is_logged else self.value("pressure_m")

    @property
    def missing(self) -> list[str]:
        return [name for name in LACKS if name not in self.used]

    def remedy(self, name: str) -> str:
        if name == "carl_m3" and self.days.logged_days:
            return NO_USABLE_DAY
        return (name == "nrr_m3_year2" and self.rate.reason) or LACKS[name][1]


def leak_model(settings: Settings) -> LeakModel:
    rules = settings.ell
    by_component = rules.exponents == "component"
    return LeakModel(
        longest_interval_years=settings.surveys.longest_interval_years,
        reference_pressure_m=rules.reference_pressure_m,
        background_mains_lh_km=rules.background_mains_lh_km,
        background_connection_lh=rules.background_connection_lh,
        uarl_mains=rules.uarl_mains,
        uarl_connections=rules.uarl_connections,
        uarl_services=rules.uarl_services,
        reported_n1=rules.reported_n1 if by_component else None,
        background_n1=rules.background_n1 if by_component else None,
    )


def resolve_inputs(project: Project, logged: Logged, as_of: date) -> dict[str, SectorInputs]:
    settings = project.settings
    logs = {name: leak_log(rows, settings.surveys, as_of) for name, rows in project.events.items()}
    bills = {name: billed(project, row, logged, as_of) for name, row in project.sectors.items()}
    rates = rates_of_rise(project, logged, logs, bills, as_of)
    resolved, losses = {}, sector_losses(project, logged, bills)
    for name, sector in project.sectors.items():
        inputs = SectorInputs(
            sector, logged.days_of(name), logs[name], bills[name], rates[name], losses.get(name)
        )
        _offer_network(inputs, project)
        _offer_pressure(inputs, settings, logged.fits.get(name, {}).get("night_flows", {}))
        inputs.offer(
            "n1", n1_sources(project, sector, logged.n1), sector.n1_method, settings.n1.method
        )
        inputs.sources["nrr_m3_year2"] = inputs.rate.sources
        if inputs.rate.used:
            inputs.used["nrr_m3_year2"] = inputs.rate.used
        _offer_costs(inputs, settings)
        _offer_losses(inputs, settings)
        resolved[name] = inputs
    _offer_bursts(resolved, settings, as_of)
    _weigh_hidden_leaks(list(resolved.values()), logged, project, as_of)
    return resolved


def source_rows(inputs: SectorInputs) -> Iterator[dict[str, Any]]:
    """The rows of `input_sources`."""
    for name, sources in inputs.sources.items():
        key, used = {"sector": inputs.sector.sector, "input": name}, inputs.used.get(name)
        if used is None:
            yield key | {"used": True, "status": "missing", "reason": inputs.remedy(name)}
        for source in sources:
            is_used = used is not None and source.source == used.source
            yield key | (used if used and is_used else source)._asdict() | {"used": is_used}


def _known(
    source: str,
    basis: Basis,
    value: float | None,
    factors: tuple[float, float] = (1, 1),
    reason: str | None = None,
) -> Estimate | None:
    if value is None or not isfinite(value):
        return None
    return within(source, basis, value, factors, reason)


def _offer_network(inputs: SectorInputs, project: Project) -> None:
    sector, rules, ranges = inputs.sector, project.settings.ell, project.settings.uncertainty

    def from_settings(key: str, value: float, factors: tuple[float, float]) -> Estimate:
        if key in rules.model_fields_set:
            return within("settings", "given", value, factors)
        return within("default", "assumed", value, factors)

    inputs.offer("connections", [_known("given", "given", sector.connections, ranges.connections)])
    inputs.offer("mains_km", [_known("given", "given", sector.mains_km, ranges.mains_km)])
    usual_km = rules.service_m_per_connection * (sector.connections or 0) / 1000
    inputs.offer(
        "service_km",
        [
            _known("given", "given", sector.service_km, ranges.service_km),
            from_settings("service_m_per_connection", usual_km, ranges.service_km),
        ],
    )
    own_icf = _known("given", "given", sector.icf, ranges.icf)
    inputs.offer("icf", [own_icf, from_settings("icf", rules.icf, ranges.icf)])


def _offer_pressure(inputs: SectorInputs, settings: Settings, fit: Mapping[str, Any]) -> None:
    """A logger wins over the register here, as it does in the sector's days."""
    sector, days, ranges = inputs.sector, inputs.days, settings.uncertainty
    logged_m = days.pressure_m if days.pressure_m > 0 else None
    now_m = fit.get("reference_pressure_m") or days.recent_pressure_m
    if logged_m and now_m > 0 and abs(now_m / logged_m - 1) > NEW_PRESSURE_SHARE:
        logged_m, inputs.has_new_pressure = now_m, True
    wish = sector.pressure_method or settings.ell.pressure_method
    inputs.offer(
        "pressure_m",
        [
            _known("measured", "measured", logged_m, ranges.measured_pressure),
            _known("given", "given", sector.pressure_m, ranges.given_pressure),
        ],
        own_wish="measured" if wish == "auto" else wish,
    )
    # Usable days have no cuts, so losses from night flows are those of a full day's supply.
    logged_hours = days.supply_hours if days.supply_hours > 0 and not days.usable_days else None
    inputs.offer(
        "supply_hours",
        [
            _known("given", "given", sector.supply_hours),
            _known("measured", "measured", logged_hours),
            within("default", "assumed", 24),
        ],
    )


def _offer_costs(inputs: SectorInputs, settings: Settings) -> None:
    ranges = settings.uncertainty
    for name, costs, factors in (
        ("water_per_m3", water_costs(settings.costs, inputs.sector), ranges.water_cost),
        (
            "inspection_per_km",
            inspection_costs(settings.costs, inputs.sector),
            ranges.inspection_cost,
        ),
    ):
        inputs.offer(
            name, [within(source, "given", cost, factors) for source, cost in costs.items()]
        )


def _offer_losses(inputs: SectorInputs, settings: Settings) -> None:
    sector, days, bills = inputs.sector, inputs.days, inputs.bills
    by_billing = by_nights = None
    if bills.balance:
        reason = msg(
            "The balance of {count} months to {month:%Y-%m}.",
            count=len(bills.year),
            month=bills.year[-1].month,
        )
        real_m3, margin_m3 = (
            bills.balance.real_losses_m3,
            balance_margin_m3(bills, settings.balance),
        )
        by_billing = Estimate(
            "billing", "measured", real_m3, real_m3 - margin_m3, real_m3 + margin_m3, reason=reason
        )
    if losses := inputs.losses:
        reason = msg("The mean of {count} usable days.", count=days.usable_days)
        if losses.has_bills:
            reason += " " + msg("Its bills are weighed in.")
        value, low, high = (flow * HOURS_PER_YEAR for flow in losses.best)
        value = days.leak_m3_day * DAYS_PER_YEAR if losses.is_textbook else value
        by_nights = Estimate("night_flows", "measured", value, low, high, reason=reason)
    given, by_balance = (
        None if m3 is None else Estimate(source, "given", m3, nan, nan)
        for source, m3 in (("given", sector.carl_m3), ("balance", sector.real_losses_m3))
    )
    inputs.offer(
        "carl_m3",
        [given, by_nights, by_billing, by_balance],
        sector.carl_method,
        settings.ell.carl_method,
    )


def _weigh_hidden_leaks(
    sectors: Sequence[SectorInputs], logged: Logged, project: Project, as_of: date
) -> None:
    """The ICF that surveys show tells what they can find. The ELL keeps the one that is set."""
    settings = project.settings
    model = leak_model(settings)
    at_one = [replace(inputs.for_ell(), icf=1) for inputs in sectors]
    for inputs, own in zip(sectors, at_one, strict=True):
        if inputs.losses and inputs.source("carl_m3") == "night_flows":
            uarl = float(uarl_m3(own, model))
            inputs.doubt = why_not_plausible(inputs.sector, inputs.losses, uarl, settings)
    textbook_m3h = [float(background_m3(own, model)) / HOURS_PER_YEAR for own in at_one]
    found = find_hidden(sectors, textbook_m3h, logged, project, as_of)
    for inputs, hidden in zip(sectors, found, strict=True):
        inputs.hidden = hidden
        if hidden.icf > 0:
            reason = msg("From the leakage that its surveys left, less the leaks that they missed.")
            shown = Estimate("night_flows", "measured", hidden.icf, nan, nan, reason=reason)
            inputs.sources["icf"] = [*inputs.sources["icf"], shown]


def _offer_bursts(resolved: Mapping[str, SectorInputs], settings: Settings, as_of: date) -> None:
    model = leak_model(settings)
    logs = {name: inputs.log for name, inputs in resolved.items()}
    period = burst_period(logs, settings.bursts, as_of)
    counted = {name: period.among(log.bursts) if period else () for name, log in logs.items()}
    to_reference = {
        name: (model.reference_pressure_m / inputs.value("pressure_m"))
        ** (model.reported_n1 or inputs.value("n1"))
        for name, inputs in resolved.items()
        if "pressure_m" in inputs.used
    }
    weight = log_weight([inputs.sector for inputs in resolved.values()], counted, period, settings)
    for asset in get_args(Asset):
        volumes = burst_volumes(asset, counted, to_reference, settings)
        for name, inputs in resolved.items():
            counts = burst_counts(asset, inputs.sector, counted[name], period, weight, settings)
            inputs.offer(f"{asset}_bursts_per_year", counts)
            inputs.has_thin_log |= (
                weight < 1 and inputs.source(f"{asset}_bursts_per_year") == "events"
            )
            own_m3 = getattr(inputs.sector, f"{asset}_burst_m3")
            own = _known("given", "given", own_m3, settings.uncertainty.burst_volumes)
            inputs.offer(f"{asset}_burst_m3", [own, *volumes])
