"""The economic level of leakage, by components (BABE) and by the unavoidable losses (UARL).

Every input may be an array, so that one call serves many sectors, a sweep or a Monte Carlo.
An unknown input is NaN, and makes NaN of only the results that need it.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipeline.methods.units import DAYS_PER_YEAR, HOURS_PER_YEAR

Array = NDArray[np.floating[Any]]
Value = float | Array


@dataclass(frozen=True)
class EllInputs:
    """A sector. Burst volumes are those at the model's reference pressure."""

    connections: Value
    mains_km: Value
    service_km: Value
    pressure_m: Value
    n1: Value
    nrr_m3_year2: Value
    water_per_m3: Value
    inspection_per_km: Value
    mains_bursts_per_year: Value
    service_bursts_per_year: Value
    mains_burst_m3: Value
    service_burst_m3: Value
    icf: Value
    supply_hours: Value


@dataclass(frozen=True)
class LeakModel:
    """What all sectors share. A component with no exponent of its own takes the sector's N1.

    Each UARL triple is the background, reported and unreported l/day per metre of pressure.
    """

    longest_interval_years: float
    reference_pressure_m: float
    background_mains_lh_km: float
    background_connection_lh: float
    uarl_mains: tuple[float, ...]
    uarl_connections: tuple[float, ...]
    uarl_services: tuple[float, ...]
    reported_n1: float | None = None
    background_n1: float | None = None


@dataclass(frozen=True)
class EconomicLevel:
    """Volumes and the budget are per year; `survey_cost` is that of one survey."""

    survey_cost: Array
    survey_interval_years: Array
    survey_budget: Array
    unreported_m3: Array
    reported_m3: Array
    background_m3: Array
    ell_components_m3: Array
    uarl_m3: Array
    ell_uarl_m3: Array

    def leading(self, by_components: bool | NDArray[np.bool_]) -> Array:
        return np.where(by_components, self.ell_components_m3, self.ell_uarl_m3)


def economic_level(sector: EllInputs, model: LeakModel) -> EconomicLevel:
    """The economic level of leakage, in m3 a year, by components (BABE) and by UARL.

        ELL by components = unreported + reported + background
        ELL by UARL = UARL + unreported

    `sector` has the network, the costs and the natural rate of rise, and `model` the constants.
    The method is that of K. Franco Silva (Universitat Politècnica de València, 2019), whose three
    sectors of Guayaquil the tests reproduce.
    """
    survey_cost = np.multiply(sector.inspection_per_km, sector.mains_km)
    interval = survey_interval_years(
        survey_cost, sector.water_per_m3, sector.nrr_m3_year2, model.longest_interval_years
    )
    unreported = unreported_m3(sector.nrr_m3_year2, interval)
    reported = reported_m3(sector, model)
    background = background_m3(sector, model)
    uarl = uarl_m3(sector, model)
    return EconomicLevel(
        survey_cost=survey_cost,
        survey_interval_years=interval,
        survey_budget=survey_cost / interval,
        unreported_m3=unreported,
        reported_m3=reported,
        background_m3=background,
        ell_components_m3=unreported + reported + background,
        uarl_m3=uarl,
        ell_uarl_m3=uarl + unreported,
    )


def survey_interval_years(
    survey_cost: Value, water_per_m3: Value, nrr_m3_year2: Value, longest_years: float
) -> Array:
    """The time between surveys that costs least a year, or else `longest_years`.

        EIF = sqrt(2 CI / (CV x NRR))

    CI is `survey_cost`, for one survey of the sector. CV is `water_per_m3`, in the same currency.
    NRR is `nrr_m3_year2`, in m3/year per year.
    """
    with np.errstate(divide="ignore", over="ignore"):
        squared = np.divide(2 * survey_cost, water_per_m3 * nrr_m3_year2)
    return np.asarray(np.minimum(np.sqrt(squared), longest_years))


def unreported_m3(nrr_m3_year2: Value, interval_years: Value) -> Array:
    """The mean of the saw-tooth, NRR x T / 2. At the economic interval it is CI / (EIF x CV)."""
    return np.asarray(nrr_m3_year2 * interval_years / 2)


def yearly_cost(
    survey_cost: Value, water_per_m3: Value, nrr_m3_year2: Value, interval_years: Value
) -> Array:
    """The costs that the interval T moves: CI / T + CV x NRR x T / 2."""
    return survey_cost / interval_years + water_per_m3 * unreported_m3(nrr_m3_year2, interval_years)


def reported_m3(sector: EllInputs, model: LeakModel) -> Array:
    """(mains volume x mains bursts + service volume x service bursts) x (P / 50)^N1, a year."""
    at_reference = (
        sector.mains_burst_m3 * sector.mains_bursts_per_year
        + sector.service_burst_m3 * sector.service_bursts_per_year
    )
    return at_reference * _exposure(sector, model, model.reported_n1)


def background_m3(sector: EllInputs, model: LeakModel) -> Array:
    """ICF x (20 l/h x mains km + 1.25 l/h x connections) x (P / 50)^N1, over a year."""
    litres_per_hour = sector.icf * (
        model.background_mains_lh_km * sector.mains_km
        + model.background_connection_lh * sector.connections
    )
    return litres_per_hour * HOURS_PER_YEAR / 1000 * _exposure(sector, model, model.background_n1)


def uarl_m3(sector: EllInputs, model: LeakModel, part: slice = slice(None)) -> Array:
    """(18 x mains km + 0.8 x connections + 25 x service km) x P litres a day, over a year.

    `part` picks from the background, reported and unreported terms that make up each factor.
    """
    litres_per_day = sector.pressure_m * (
        sum(model.uarl_mains[part]) * sector.mains_km
        + sum(model.uarl_connections[part]) * sector.connections
        + sum(model.uarl_services[part]) * sector.service_km
    )
    return np.asarray(litres_per_day * DAYS_PER_YEAR / 1000 * sector.supply_hours / 24)


def _exposure(sector: EllInputs, model: LeakModel, own_n1: float | None) -> Array:
    """FAVAD, (P / 50)^N1, times the share of the day under pressure."""
    ratio = sector.pressure_m / model.reference_pressure_m
    return np.asarray(np.power(ratio, own_n1 or sector.n1) * sector.supply_hours / 24)
