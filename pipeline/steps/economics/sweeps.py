"""The rows of `sensitivity`, `crews`, `cost_curve` and `uncertainty`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipeline.methods.economics.ell import Array
from pipeline.methods.economics.sweeps import CURVE_FACTORS, cost_curve, sweep
from pipeline.methods.economics.uncertainty import INPUTS
from pipeline.project.costs import crew_cost_per_day, crew_name, environmental_per_m3
from pipeline.project.settings import Settings
from pipeline.steps.economics.levels import Columns, EconomicLevels

COMPONENTS = (
    "survey_interval_years",
    "unreported_m3",
    "reported_m3",
    "background_m3",
    "ell_components_m3",
    "ell_uarl_m3",
)


def sensitivity_columns(levels: EconomicLevels, settings: Settings) -> Columns:
    """The rate of rise is held, so a change of pressure does not move unreported leakage."""
    grids = {name: _steps(*span) for name, span in settings.sensitivity}
    included = [environmental_per_m3(settings.costs, inputs.sector) for inputs in levels.sectors]
    water = (levels.input("water_per_m3") - included)[:, None] + grids["environmental_per_m3"]
    moves = [
        ("n1", grids["n1"]),
        ("pressure_m", grids["pressure_m"]),
        ("water_per_m3", np.where(water > 0, water, np.nan)),
    ]
    swept = [(sweep(levels.inputs, levels.model, name, to), to.shape[-1]) for name, to in moves]

    def side_by_side(name: str) -> Array:
        count = len(levels.names)
        return np.hstack([np.broadcast_to(getattr(one, name), (count, n)) for one, n in swept])

    return _long(
        levels.names,
        {
            "parameter": np.array([name for name, grid in grids.items() for _ in grid], object),
            "value": np.concatenate(list(grids.values())),
            **{name: side_by_side(name) for name in (*COMPONENTS, "uarl_m3")},
        },
    )


def crew_columns(levels: EconomicLevels, settings: Settings) -> Columns:
    costs = settings.costs
    names = np.array(list(costs.crews), object)
    per_day = np.array([crew_cost_per_day(costs, crew) for crew in costs.crews.values()])
    pace = np.array([crew.km_per_day for crew in costs.crews.values()])
    level = sweep(levels.inputs, levels.model, "inspection_per_km", per_day / pace)
    used = [
        crew_name(costs, inputs.sector) if inputs.source("inspection_per_km") == "crew" else None
        for inputs in levels.sectors
    ]
    return _long(
        levels.names,
        {
            "crew": names,
            "used": np.array(used, object)[:, None] == names,
            "km_per_day": pace,
            "cost_per_day": per_day,
            "inspection_per_km": per_day / pace,
            **{name: getattr(level, name) for name in (*COMPONENTS, "survey_budget")},
        },
    )


def cost_curve_columns(levels: EconomicLevels) -> Columns:
    curve = cost_curve(levels.inputs, levels.model, levels.ell_m3)
    grids = vars(curve) | {"is_economic": CURVE_FACTORS == 1}
    return _long(levels.names, grids, np.isfinite(curve.total_money))


def uncertainty_columns(levels: EconomicLevels) -> Columns:
    grids = {"input": np.array(INPUTS, object), **vars(levels.effects)}
    return _long(levels.names, grids, levels.effects.share > 1e-12)


def _steps(first: float, last: float, step: float) -> Array:
    """Rounded, so that `WHERE value = 1.1` finds its row."""
    return np.round(np.arange(first, last + step / 1000, step), 9)


def _long(
    sectors: Sequence[str], grids: Mapping[str, NDArray[Any]], keep: NDArray[np.bool_] | bool = True
) -> Columns:
    """Grids with a row a sector, as the columns of a table with a row a cell."""
    named = {"sector": np.array(sectors, object)[:, None], **grids}
    kept, *cells = np.broadcast_arrays(keep, *named.values())
    return {name: grid[kept] for name, grid in zip(named, cells, strict=True)}
