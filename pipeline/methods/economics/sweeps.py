"""Many sectors' ELL as one thing varies. Results have a row a sector and a column a value."""

from dataclasses import dataclass, replace

import numpy as np

from pipeline.methods.economics.ell import (
    Array,
    EconomicLevel,
    EllInputs,
    LeakModel,
    Value,
    economic_level,
    unreported_m3,
)

# The cost curve reaches from a quarter of the economic interval to four times it.
CURVE_FACTORS = 2.0 ** (np.arange(-12, 13) / 6)


@dataclass(frozen=True)
class CostCurve:
    """Yearly figures. Points beyond the longest interval, or with no rise to curb, are NaN."""

    survey_interval_years: Array
    leakage_m3: Array
    survey_money: Array
    water_money: Array
    total_money: Array


def sweep(sectors: EllInputs, model: LeakModel, name: str, values: Array) -> EconomicLevel:
    """The ELL with the input `name` set to each of `values`, and all others held."""
    columns = {key: _column(value) for key, value in vars(sectors).items()}
    return economic_level(replace(EllInputs(**columns), **{name: values}), model)


def cost_curve(sectors: EllInputs, model: LeakModel, ell_m3: Array) -> CostCurve:
    """Total = CI / T + CV x leakage, where leakage = ELL - unreported + NRR x T / 2."""
    level = economic_level(sectors, model)
    rate = _column(sectors.nrr_m3_year2)
    intervals = _column(level.survey_interval_years) * CURVE_FACTORS
    intervals = np.where(
        (intervals <= model.longest_interval_years) & (rate > 0), intervals, np.nan
    )
    leakage = _column(ell_m3 - level.unreported_m3) + unreported_m3(rate, intervals)
    surveys = _column(level.survey_cost) / intervals
    water = _column(sectors.water_per_m3) * leakage
    return CostCurve(intervals, leakage, surveys, water, surveys + water)


def _column(value: Value) -> Array:
    return np.reshape(value, (-1, 1))
