"""Each sector's natural rate of rise: every source at hand, and the one that it uses."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import isfinite, nan
from typing import Any

from pipeline.message import msg
from pipeline.methods.economics import rates
from pipeline.methods.economics.balance import year_ending
from pipeline.methods.economics.estimate import Basis, Estimate, choose, within
from pipeline.methods.nrr.pooling import Evidence, Pooled, pool_rates
from pipeline.methods.units import DAYS_PER_YEAR
from pipeline.project.folder import Project
from pipeline.project.sectors import Sector
from pipeline.project.settings import Settings
from pipeline.steps.economics.billed import Billed, balance_of
from pipeline.steps.economics.leak_log import LeakLog, flow_m3h
from pipeline.steps.economics.logged import Logged

NO_SOURCE = msg("Nothing gives it a rate of rise.")
NO_FIT = msg("Its logged flows give no rate of rise.")
FITTED = ("night_flows", "plain_line", "inflow_trend", "billing")
"""The sources whose rate has a statistical interval, and is weighed against the other sectors'."""
USUAL_CONNECTIONS_PER_KM, USUAL_CONNECTIONS = 60, 1000
OTHER_SOURCES = msg("Give nrr_m3_year2 in sectors.csv, a survey's finds, billing or two balances.")


@dataclass(frozen=True)
class ChosenRate:
    sources: Sequence[Estimate]
    used: Estimate | None
    """One of the sources, with no value below zero."""
    status: str
    reason: str | None
    own_weight: float | None = None


def rates_of_rise(
    project: Project,
    logged: Logged,
    logs: Mapping[str, LeakLog],
    bills: Mapping[str, Billed],
    as_of: date,
) -> dict[str, ChosenRate]:
    settings = project.settings
    shared = _shared_meter_rates(project)
    sources, own = {}, {}
    for name, sector in project.sectors.items():
        fits = logged.fits.get(name, {})
        best_first = [
            _stated("given", "given", sector.nrr_m3_year2, settings),
            _fitted(fits.get("night_flows")),
            _from_survey(sector, logs[name], settings, as_of),
            _fitted(fits.get("inflow_trend")),
            _stated("shared_meter", "given", shared.get(name), settings),
            _from_billing(sector, bills[name], settings),
            _from_balances(sector, bills[name], settings),
            _fitted(fits.get("plain_line")),
        ]
        sources[name] = [source for source in best_first if source]
        own[name] = _own_source(sector, sources[name], settings)
    evidence = [
        _evidence(sector, sources[name], own[name]) for name, sector in project.sectors.items()
    ]
    pooled = pool_rates(evidence, settings.nrr.usual_m3_year2)
    lenders = sum(map(bool, evidence))
    return {
        name: _settle(sector, sources[name], own[name], both, lenders - bool(lent), settings)
        for (name, sector), both, lent in zip(
            project.sectors.items(), pooled, evidence, strict=True
        )
    }


def size_of(sector: Sector) -> float:
    """Its connections, or as many as its mains would usually have."""
    return (
        sector.connections or (sector.mains_km or 0) * USUAL_CONNECTIONS_PER_KM or USUAL_CONNECTIONS
    )


def _evidence(sector: Sector, sources: Sequence[Estimate], own: Estimate | None) -> list[Evidence]:
    """Per connection. What a survey found is independent of the flows, so it counts beside them."""
    if own is None or sector.nrr_method == "peers":
        return []
    beside = [s for s in sources if s.source == "survey" and s.value > 0 and own.source in FITTED]
    size = size_of(sector)
    return [Evidence(s.value / size, s.low / size, s.high / size) for s in (own, *beside)]


def _own_source(sector: Sector, sources: Sequence[Estimate], settings: Settings) -> Estimate | None:
    """The best source that has data, whatever it says: never the first that happens to rise."""
    wish = sector.nrr_method or settings.nrr.method
    with_data = [
        source
        for source in sources
        if isfinite(source.value) and (source.source != "plain_line" or wish == "plain_line")
    ]
    return choose(with_data, sector.nrr_method, settings.nrr.method)


def _settle(
    sector: Sector,
    sources: Sequence[Estimate],
    own: Estimate | None,
    both: tuple[Pooled, Pooled],
    others: int,
    settings: Settings,
) -> ChosenRate:
    size = size_of(sector)
    pooled, of_peers = (
        Pooled(r.value * size, r.low * size, r.high * size, r.own_weight) for r in both
    )
    reason = msg(
        "{rate:,.1f} m³/year per year a connection, from the other sectors and the usual rate.",
        rate=both[1].value,
    )
    peers = Estimate("peers", "assumed", *of_peers[:3], reason=reason) if others else None
    sources = [*sources, *filter(None, [peers])]
    if own is None:
        lack = NO_FIT if any(source.source == "night_flows" for source in sources) else NO_SOURCE
        if peers is None:
            return ChosenRate(sources, None, "no_source", lack + " " + OTHER_SOURCES)
        reason = lack + " " + msg("It takes that of its peers.")
        return ChosenRate(sources, peers, "no_own_source", reason, 0)
    if peers and choose([own, peers], sector.nrr_method, settings.nrr.method) is peers:
        return ChosenRate(sources, peers, "ok", None, 0)
    if own.source not in FITTED and own.value >= 0:
        pooled = Pooled(own.value, own.low, own.high, 1)
    used = own._replace(value=pooled.value, low=pooled.low, high=pooled.high)
    weight = pooled.own_weight
    if own.high < 0:
        return ChosenRate(
            sources, used, "falling", msg("Its leakage is falling, not rising."), weight
        )
    flat_m3_year2 = settings.nrr.flat_l_connection_day * DAYS_PER_YEAR / 1000 * size
    if used.high <= flat_m3_year2 and not own.low > 0:
        return ChosenRate(
            sources, used, "flat", msg("Its rate is close to zero: it barely rises."), weight
        )
    if not others and own.low <= 0:
        reason = msg("Its rate is too loose to tell from zero, and no other sector has one.")
        return ChosenRate(sources, used, "too_loose", reason, weight)
    if weight >= 0.5:
        return ChosenRate(sources, used, "ok", None, weight)
    reason = msg(
        "Its own evidence is loose, and counts for {weight:.0%}. The rest is the "
        "other sectors' and the usual rate.",
        weight=weight,
    )
    return ChosenRate(sources, used, "too_loose", reason, weight)


def _stated(
    source: str, basis: Basis, rate: float | None, settings: Settings, reason: str | None = None
) -> Estimate | None:
    """A rate with no interval of its own."""
    if rate is None:
        return None
    status = "ok" if rate > 0 else "falling" if rate < 0 else "flat"
    return within(source, basis, rate, settings.uncertainty.nrr, reason)._replace(status=status)


def _fitted(fit: Mapping[str, Any] | None) -> Estimate | None:
    if fit is None:
        return None
    ends = (fit["nrr_m3_year2"], fit["nrr_low"], fit["nrr_high"])
    value, low, high = (nan if end is None else end for end in ends)
    return Estimate(fit["method"], "measured", value, low, high, fit["status"], fit["reason"])


def _from_survey(sector: Sector, log: LeakLog, settings: Settings, as_of: date) -> Estimate | None:
    """From the latest finished survey that says how large its finds were, or that it had none."""
    rules = settings.surveys
    earlier_ends = [sector.last_survey, *(survey.last_day for survey in log.surveys)]
    for survey, earlier in reversed(list(zip(log.surveys, earlier_ends, strict=False))):
        flows = [(flow_m3h(find, rules), find.leaks) for find in survey.finds]
        if survey.last_day > as_of or not any(flow is not None or not n for flow, n in flows):
            continue
        small = min(rules.mains_classes_m3h[0], rules.service_classes_m3h[0])
        found_m3h = sum((small if flow is None else flow) * n for flow, n in flows)
        found = msg("{flow_m3h:,.2f} m³/h", flow_m3h=found_m3h)
        if survey.surveyed_km and sector.mains_km and survey.surveyed_km < sector.mains_km:
            found = msg(
                "{flow_m3h:,.2f} m³/h in {surveyed_km:g} of its {mains_km:g} km",
                flow_m3h=found_m3h,
                surveyed_km=survey.surveyed_km,
                mains_km=sector.mains_km,
            )
            found_m3h *= sector.mains_km / survey.surveyed_km
        basis: Basis
        if earlier and (survey.rows[0].first_day - earlier).days > rules.repair_days:
            basis, years = "measured", (survey.last_day - earlier).days / DAYS_PER_YEAR
            reason = msg(
                "The survey of {day} found {flow}, {years:.2f} years after the one before.",
                day=survey.last_day,
                flow=found,
                years=years,
            )
        else:
            basis, years = "assumed", sector.years_before_first_survey or rules.years_before_first
            reason = msg(
                "The survey of {day} found {flow}, taken to have gathered in {years:g} years.",
                day=survey.last_day,
                flow=found,
                years=years,
            )
        return _stated("survey", basis, rates.rate_from_finds(found_m3h, years), settings, reason)
    return None


def _from_billing(sector: Sector, bills: Billed, settings: Settings) -> Estimate | None:
    rules = settings.balance
    months = [m for m in bills.months if bills.months[-1].number - m.number < rules.trend_months]
    if len(months) < rules.least_trend_months:
        return None
    losses = [(month.input_m3 - month.billed_m3) / month.days for month in months]
    value, low, high = rates.rate_from_months([month.number for month in months], losses)
    flat_m3_day = settings.nrr.flat_l_connection_day * (sector.connections or 0) / 1000
    status = rates.verdict(low, high, flat_m3_day * DAYS_PER_YEAR)
    reason = msg(
        "The trend of {count} months' input less billing. It includes apparent losses.",
        count=len(months),
    )
    return Estimate("billing", "measured", value, low, high, status, reason)


def _from_balances(sector: Sector, bills: Billed, settings: Settings) -> Estimate | None:
    """From the two balances of sectors.csv, or else the latest and the earliest of billing.csv."""
    now, before = sector.real_losses_m3, sector.earlier_real_losses_m3
    if now is not None and before is not None and sector.years_between_balances:
        rate = rates.rate_from_balances(now, before, sector.years_between_balances)
        return _stated("balances", "given", rate, settings)
    if bills.balance is None or len(bills.year) < 12:
        return None
    for years in range(len(bills.months) // 12, 0, -1):
        earlier = year_ending(bills.months, bills.months[-1].number - 12 * years)
        if len(earlier) == 12:
            before = balance_of(earlier, sector, settings.balance).real_losses_m3
            rate = rates.rate_from_balances(bills.balance.real_losses_m3, before, years)
            return _stated("balances", "measured", rate, settings, msg("Two years of billing.csv."))
    return None


def _shared_meter_rates(project: Project) -> dict[str, float]:
    sectors = project.sectors.values()
    rises = {s.nrr_group: s.group_nrr_m3_day2 for s in sectors if s.group_nrr_m3_day2 is not None}
    connections: Counter[str | None] = Counter()
    for sector in sectors:
        connections[sector.nrr_group] += sector.connections or 0
    return {
        sector.sector: rates.rate_from_shared_meter(
            rises[sector.nrr_group], sector.connections, connections[sector.nrr_group]
        )
        for sector in sectors
        if sector.nrr_group in rises and sector.connections
    }
