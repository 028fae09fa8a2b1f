"""Warnings on inputs that are possible, but more likely a slip: one named check a rule."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from functools import partial
from itertools import takewhile
from math import isfinite
from statistics import median
from typing import get_args

from pipeline.errors import first_few
from pipeline.message import joined, msg
from pipeline.methods.economics.ell import uarl_m3
from pipeline.project.costs import WATER_PARTS
from pipeline.project.events import Asset
from pipeline.project.folder import Project
from pipeline.steps.economics.inputs import SectorInputs, leak_model
from pipeline.steps.economics.leak_log import asset_of
from pipeline.steps.n1 import kind_of, material_lengths

Check = Callable[[Project, SectorInputs], str | None]
SectorCheck = Callable[[SectorInputs], str | None]

MOST_SHOWN = 3
# Beyond these an input is rarely real, and often in the wrong unit.
USUAL = {"n1": (0.36, 2.95), "pressure_m": (10, 150), "icf": (0.5, 10)}
USUAL_CONNECTIONS_PER_KM = (2, 500)
MOST_SERVICE_M = 100
LEAST_DIAMETER_MM = 15
PRESSURE_TOLERANCE = 0.2
LEAST_RATE_M3_YEAR2 = 20
MOST_BURSTS_PER_KM = 10
MOST_ILI = 100
COST_FACTOR = 20
READINGS_MAY_LAG = timedelta(days=31)


def check_inputs(project: Project, sectors: Sequence[SectorInputs], as_of: date) -> Iterator[str]:
    """Each check speaks of a few sectors, and counts the rest."""
    costs = project.settings.costs
    if costs.water_per_m3 and any(getattr(costs, part) for part in WATER_PARTS):
        yield msg("[costs] has water_per_m3 and its parts too. water_per_m3 is used.")
    if costs.inspection_per_km and costs.crew:
        yield msg("[costs] has inspection_per_km and a crew too. inspection_per_km is used.")
    yield from _rows_after(project, as_of)
    yield from _assets_never_logged(sectors)
    checks: list[SectorCheck] = [partial(check, project) for check in CHECKS]
    for check in (*checks, *_checks_against_others(sectors)):
        found = [
            msg("Sector {sector}: {doubt}", sector=one.sector.sector, doubt=doubt)
            for one in sectors
            if (doubt := check(one))
        ]
        if len(found) > MOST_SHOWN + 1:
            rest = msg("The like holds for {count} more sectors.", count=len(found) - MOST_SHOWN)
            found = [*found[: MOST_SHOWN - 1], found[MOST_SHOWN - 1] + " " + rest]
        yield from found


def _checks_against_others(sectors: Sequence[SectorInputs]) -> Iterator[SectorCheck]:
    """Money has no usual range in every currency, so a cost is held against the median."""
    for name in ("water_per_m3", "inspection_per_km"):
        if costs := [inputs.value(name) for inputs in sectors if name in inputs.used]:
            yield partial(_unusual_cost, name, median(costs))


def _unusual_cost(name: str, usual: float, inputs: SectorInputs) -> str | None:
    factor = inputs.value(name) / usual
    if factor > COST_FACTOR or factor < 1 / COST_FACTOR:
        return msg(
            "{name} is {value:g}, or {factor:,.4g} times that of most sectors.",
            name=name,
            value=inputs.value(name),
            factor=factor,
        )
    return None


def _rows_after(project: Project, as_of: date) -> Iterator[str]:
    """A mistyped year, or registers that run on long after the readings stop."""
    limit = as_of + READINGS_MAY_LAG
    events = [
        event.where
        for rows in project.events.values()
        for event in takewhile(lambda event: event.first_day > limit, reversed(rows))
        if event.kind in ("survey", "repair", "burst")
    ]
    bills = [
        bill.where
        for rows in project.billing.values()
        for bill in takewhile(lambda bill: bill.month > limit, reversed(rows))
        if bill.billed_m3 is not None
    ]
    for late in filter(None, (events, bills)):
        yield msg(
            "{rows}: left out, as the results are those of {as_of}.",
            rows=first_few(late, 1),
            as_of=as_of,
        )


def _assets_never_logged(sectors: Sequence[SectorInputs]) -> Iterator[str]:
    """A log of only one kind of burst is more likely partial than true."""
    logged = {asset_of(burst) for inputs in sectors for burst in inputs.log.bursts}
    for asset in get_args(Asset):
        name = f"{asset}_bursts_per_year"
        if asset not in logged and any(inputs.source(name) == "events" for inputs in sectors):
            yield msg(
                "events.csv has no burst with the asset '{asset}', so the ELL by "
                "components counts none. If they are not logged, give {name} in "
                "sectors.csv.",
                asset=asset,
                name=name,
            )


def _lengths_disagree(project: Project, inputs: SectorInputs) -> str | None:
    sector, rules = inputs.sector, project.settings.n1
    pipes = project.pipes[sector.sector]
    totals = {msg("the lengths in pipes.csv"): sum(pipe.length_km for pipe in pipes)}
    if sector.rigid_km is not None or sector.flexible_km is not None:
        totals = {
            msg("rigid_km and flexible_km"): sum(material_lengths(sector, pipes, rules))
        } | totals
    for name, km in totals.items():
        if km and sector.mains_km and abs(km / sector.mains_km - 1) > rules.length_tolerance:
            return msg(
                "{lengths} add up to {km:,.2f} km, but mains_km is {mains_km:,.2f}.",
                lengths=name,
                km=km,
                mains_km=sector.mains_km,
            )
    return None


def _unknown_materials(project: Project, inputs: SectorInputs) -> str | None:
    pipes = [p for p in project.pipes[inputs.sector.sector] if not kind_of(p, project.settings.n1)]
    if not pipes:
        return None
    names = ", ".join(dict.fromkeys(f"'{pipe.material}'" for pipe in pipes))
    km = sum(pipe.length_km for pipe in pipes)
    return msg(
        "N1 leaves out {km:,.2f} km of unknown material: {materials} ({where}). List it "
        "in rigid_materials or flexible_materials under [n1].",
        km=km,
        materials=names,
        where=pipes[0].where,
    )


def _diameters_in_inches(project: Project, inputs: SectorInputs) -> str | None:
    for pipe in project.pipes[inputs.sector.sector]:
        if pipe.diameter_mm and pipe.diameter_mm < LEAST_DIAMETER_MM:
            return msg(
                "a main of {diameter_mm:g} mm ({where}). Is it in inches or metres?",
                diameter_mm=pipe.diameter_mm,
                where=pipe.where,
            )
    return None


def _unusual_values(project: Project, inputs: SectorInputs) -> str | None:
    unusual = [
        msg(
            "{name} is {value:,.3g}, outside the usual {low:g} to {high:g}",
            name=name,
            value=value,
            low=low,
            high=high,
        )
        for name, (low, high) in USUAL.items()
        if (value := inputs.value(name)) < low or value > high
    ]
    if not unusual:
        return None
    return msg("{doubts}. Check the value and its unit.", doubts=joined(unusual, "; "))


def _unusual_density(project: Project, inputs: SectorInputs) -> str | None:
    low, high = USUAL_CONNECTIONS_PER_KM
    density = inputs.value("connections") / inputs.value("mains_km")
    if density < low or density > high:
        return msg("it has {density:,.4g} connections a km. Is mains_km in km?", density=density)
    return None


def _long_services(project: Project, inputs: SectorInputs) -> str | None:
    metres = 1000 * inputs.value("service_km") / inputs.value("connections")
    if metres > MOST_SERVICE_M:
        return msg(
            "service_km makes {metres:,.0f} m a connection. It is the sector's total, in km.",
            metres=metres,
        )
    return None


def _rate_per_day(project: Project, inputs: SectorInputs) -> str | None:
    rate = inputs.sector.nrr_m3_year2
    if rate and rate < LEAST_RATE_M3_YEAR2:
        return msg(
            "nrr_m3_year2 is only {rate:g}. It is in m³/year per year: multiply a "
            "rise in m³/day per year by 365, and one in m³/day per day by 133,225.",
            rate=rate,
        )
    return None


def _group_without_rise(project: Project, inputs: SectorInputs) -> str | None:
    group = inputs.sector.nrr_group
    if group and all(source.source != "shared_meter" for source in inputs.rate.sources):
        return msg(
            "no sector of '{group}' gives group_nrr_m3_day2, so nrr_group does nothing.",
            group=group,
        )
    return None


def _many_bursts(project: Project, inputs: SectorInputs) -> str | None:
    per_km = inputs.value("mains_bursts_per_year") / inputs.value("mains_km")
    if per_km > MOST_BURSTS_PER_KM:
        return msg(
            "it has {per_km:,.0f} mains bursts a km and year. Are services counted among them?",
            per_km=per_km,
        )
    return None


def _huge_losses(project: Project, inputs: SectorInputs) -> str | None:
    """Losses in litres, or a meter in the wrong unit, would put the sector first in the plan."""
    if inputs.doubt or not inputs.value("carl_m3") > 0:
        return None
    ili = inputs.value("carl_m3") / float(uarl_m3(inputs.for_ell(), leak_model(project.settings)))
    if ili > MOST_ILI:
        return msg(
            "its ILI is {ili:,.0f}. Check the units, and that no use or outflow is "
            "taken for leakage.",
            ili=ili,
        )
    return None


def _finds_without_size(project: Project, inputs: SectorInputs) -> str | None:
    if not inputs.log.surveys or inputs.source("nrr_m3_year2") not in (None, "peers", "survey"):
        return None
    finds = inputs.log.surveys[-1].finds
    unsized = [find for find in finds if find.leaks and find.flow_m3h is None and not find.size]
    if not unsized:
        return None
    count, where = sum(find.leaks for find in unsized), unsized[0].where
    if len(unsized) == len(finds):
        return msg(
            "{count} finds have no size or flow_m3h, so they give no rate of rise ({where}).",
            count=count,
            where=where,
        )
    return msg(
        "{count} finds have no size or flow_m3h, so they count as small ({where}).",
        count=count,
        where=where,
    )


def _pressures_disagree(project: Project, inputs: SectorInputs) -> str | None:
    logged, given = inputs.days.pressure_m, inputs.sector.pressure_m
    if not (given and abs(logged / given - 1) > PRESSURE_TOLERANCE):
        return None
    is_logged = inputs.source("pressure_m") == "measured"
    used = msg("The logged one is used.") if is_logged else msg("The given one is used.")
    doubt = msg(
        "pressure_m is {given_m:g}, but the logged mean is {logged_m:.1f}.",
        given_m=given,
        logged_m=logged,
    )
    return doubt + " " + used


def _part_of_water_cost(project: Project, inputs: SectorInputs) -> str | None:
    if inputs.source("water_per_m3") == "parts" and project.settings.costs.water_per_m3:
        return msg(
            "its parts of the water cost replace the whole of costs.water_per_m3, "
            "and make {value:g}.",
            value=inputs.value("water_per_m3"),
        )
    return None


def _bursts_without_asset(project: Project, inputs: SectorInputs) -> str | None:
    unnamed = [burst for burst in inputs.log.bursts if burst.asset is None]
    if unnamed and inputs.source("mains_bursts_per_year") == "events":
        return msg(
            "bursts with no asset are counted as on mains ({where}).", where=unnamed[0].where
        )
    return None


def _wish_not_met(project: Project, inputs: SectorInputs) -> str | None:
    sector, settings = inputs.sector, project.settings
    wishes = {
        "n1": (sector.n1_method, settings.n1.method),
        "nrr_m3_year2": (sector.nrr_method, settings.nrr.method),
        "pressure_m": (sector.pressure_method, settings.ell.pressure_method),
        "carl_m3": (sector.carl_method, settings.ell.carl_method),
    }
    for name, (own, utility) in wishes.items():
        wish, used = own or utility, inputs.source(name)
        at_hand = {source.source for source in inputs.sources[name] if isfinite(source.value)}
        if wish != "auto" and wish not in at_hand and (own or used != "given"):
            if used:
                return msg(
                    "there is nothing to give {name} by '{method}', so it comes from '{source}'.",
                    name=name,
                    method=wish,
                    source=used,
                )
            return msg(
                "there is nothing to give {name} by '{method}', so it is unknown.",
                name=name,
                method=wish,
            )
    return None


CHECKS: tuple[Check, ...] = (
    _lengths_disagree,
    _unknown_materials,
    _diameters_in_inches,
    _unusual_values,
    _unusual_density,
    _long_services,
    _rate_per_day,
    _group_without_rise,
    _many_bursts,
    _huge_losses,
    _finds_without_size,
    _pressures_disagree,
    _part_of_water_cost,
    _bursts_without_asset,
    _wish_not_met,
)
