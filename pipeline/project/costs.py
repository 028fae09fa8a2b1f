"""A sector's costs: its own cells in sectors.csv, and else [costs]."""

from pipeline.methods.economics.costs import item_cost_per_day
from pipeline.project.sectors import Sector
from pipeline.project.settings.costs import Costs, Crew

WATER_PARTS = ("production_per_m3", "distribution_per_m3", "capital_per_m3")


def water_costs(costs: Costs, sector: Sector) -> dict[str, float]:
    """The cost of a lost m3 by each source that is stated, the one that wins first."""
    own = _stated_parts(sector)
    parts = _stated_parts(costs) | own
    summed = ("parts", sum(parts.values()) if parts else None)
    shared = [("settings", costs.water_per_m3), summed]
    direct = [("given", sector.water_per_m3), *(shared[::-1] if own else shared)]
    environmental = environmental_per_m3(costs, sector)
    return {source: cost + environmental for source, cost in direct if cost is not None}


def environmental_per_m3(costs: Costs, sector: Sector) -> float:
    own = sector.environmental_per_m3
    return costs.environmental_per_m3 if own is None else own


def inspection_costs(costs: Costs, sector: Sector) -> dict[str, float]:
    """The cost of surveying a km by each source that is stated, the one that wins first."""
    name = crew_name(costs, sector)
    by_crew = crew_cost_per_km(costs, costs.crews[name]) if name else None
    shared = [("settings", costs.inspection_per_km), ("crew", by_crew)]
    stated = [("given", sector.inspection_per_km), *(shared[::-1] if sector.crew else shared)]
    return {source: cost for source, cost in stated if cost is not None}


def crew_name(costs: Costs, sector: Sector) -> str | None:
    """The sector's own crew, the utility's, or the only one."""
    only = next(iter(costs.crews)) if len(costs.crews) == 1 else None
    return sector.crew or costs.crew or only


def survey_km_per_day(costs: Costs, sector: Sector) -> float:
    name = crew_name(costs, sector)
    return costs.crews[name].km_per_day if name else costs.km_per_day


def crew_cost_per_day(costs: Costs, crew: Crew) -> float:
    pay = sum(costs.staff[post] * count for post, count in crew.staff.items())
    items = [(costs.equipment[name], count) for name, count in crew.equipment.items()]
    return pay / costs.working_days + sum(
        count
        * item_cost_per_day(item.price, item.maintenance_share, item.life_years, costs.working_days)
        for item, count in items
    )


def crew_cost_per_km(costs: Costs, crew: Crew) -> float:
    return crew_cost_per_day(costs, crew) / crew.km_per_day


def _stated_parts(holder: Costs | Sector) -> dict[str, float]:
    return {part: cost for part in WATER_PARTS if (cost := getattr(holder, part)) is not None}
