"""Performance indicators of sectors, and of the utility that they make up."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pipeline.methods.economics.ell import Array
from pipeline.methods.units import DAYS_PER_YEAR, M3H_PER_LS, METRES_PER_BAR

Ratio = Callable[[Array, Array], Array]


@dataclass(frozen=True)
class Figures:
    """Arrays with a value a sector, NaN where unknown. Flows are means over recent days."""

    connections: Array
    mains_km: Array
    supply_hours: Array
    carl_m3: Array
    uarl_m3: Array
    mains_bursts_per_year: Array
    mnf_m3h: Array
    mean_inflow_m3h: Array
    peak_m3h: Array
    night_large_users_m3h: Array
    mean_large_users_m3h: Array
    night_pressure_m: Array
    service_pressure_share: Array


def each(above: Array, below: Array) -> Array:
    """A ratio for each sector. It is unknown unless its divisor is positive."""
    return above / np.where(below > 0, below, np.nan)


def pooled(above: Array, below: Array) -> Array:
    """One ratio for the utility: of the sums over the sectors that have both terms."""
    both = np.isfinite(each(above, below))
    return each(above[both].sum(keepdims=True), below[both].sum(keepdims=True))


def indicators(sectors: Figures, ratio: Ratio = each) -> dict[str, Array]:
    """Losses are per day under pressure. A negative CARL is no loss, and gives no indicator."""
    losses = np.where(sectors.carl_m3 >= 0, sectors.carl_m3, np.nan)
    days = DAYS_PER_YEAR * sectors.supply_hours / 24
    km, mnf, mean = sectors.mains_km, sectors.mnf_m3h, sectors.mean_inflow_m3h
    weight = np.nan_to_num(sectors.connections, nan=1)
    return {
        "ili": ratio(losses, sectors.uarl_m3),
        "connections_per_km": ratio(sectors.connections, km),
        "loss_l_connection_day": ratio(1000 * losses, sectors.connections * days),
        "loss_m3_km_day": ratio(losses, km * days),
        "mains_bursts_per_100km": ratio(100 * sectors.mains_bursts_per_year, km),
        "night_flow_ls_km": ratio(mnf / M3H_PER_LS, km),
        "night_flow_ls_km_bar": ratio(
            mnf / M3H_PER_LS, km * sectors.night_pressure_m / METRES_PER_BAR
        ),
        "icmh": ratio(sectors.peak_m3h, mean),
        "icmn": ratio(mnf, mean),
        "iconod": ratio(mnf - sectors.night_large_users_m3h, mean - sectors.mean_large_users_m3h),
        "peak_to_mnf": ratio(sectors.peak_m3h, mnf),
        "service_pressure_share": ratio(sectors.service_pressure_share * weight, weight),
    }


def ili_band(ili: float, limits: tuple[float, float, float]) -> str:
    """A below the first limit, and D from the last."""
    return "ABCD"[sum(ili >= limit for limit in limits)]


def renewal_scores(criteria: Array, weights: tuple[float, ...]) -> Array:
    """The weighted mean of a sector's criteria (rows), each as a multiple of the sectors' mean.

    Ranks would not do: they make as much of 5 bursts against 6 as of twice the leakage.
    """
    means = each(np.nansum(criteria, axis=1), np.isfinite(criteria).sum(axis=1))
    multiples = each(criteria, means[:, None])
    known_weights = np.array(weights)[:, None] * np.isfinite(multiples)
    return each(np.nansum(multiples * known_weights, axis=0), known_weights.sum(axis=0))
