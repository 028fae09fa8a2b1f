"""The sectors' economic levels as arrays, and the rows of `nrr` and `ell`."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from math import nan
from typing import Any

import numpy as np

from pipeline.message import joined, msg
from pipeline.methods.economics.ell import (
    Array,
    EconomicLevel,
    EllInputs,
    LeakModel,
    economic_level,
    uarl_m3,
)
from pipeline.methods.economics.indicators import each
from pipeline.methods.economics.uncertainty import (
    INPUTS,
    InputEffects,
    Ranges,
    ell_interval,
    input_effects,
)
from pipeline.methods.units import DAYS_PER_YEAR
from pipeline.project.settings import Settings
from pipeline.steps.economics.inputs import LACKS, SectorInputs, leak_model

Columns = dict[str, Any]

UARL_PARTS = ("uarl_background_m3", "uarl_reported_m3", "uarl_unreported_m3")


@dataclass(frozen=True)
class EconomicLevels:
    """Every array has a value, or a row, for each of `sectors`."""

    sectors: Sequence[SectorInputs]
    names: list[str]
    model: LeakModel
    ranges: Ranges
    inputs: EllInputs
    level: EconomicLevel
    ell_m3: Array
    carl_m3: Array
    effects: InputEffects

    def input(self, name: str) -> Array:
        return self.ranges.value[:, INPUTS.index(name)]


def compute_levels(sectors: Sequence[SectorInputs], settings: Settings) -> EconomicLevels:
    model = leak_model(settings)
    value, low, high = np.array([[_range(s, n) for n in INPUTS] for s in sectors]).transpose(
        2, 0, 1
    )
    inputs = EllInputs(*value.T)
    level = economic_level(inputs, model)
    wish = settings.ell.method
    is_counted = np.array([not sector.has_thin_log for sector in sectors])
    by_components = np.isfinite(level.ell_components_m3) & is_counted & (wish != "uarl") | (
        wish == "components"
    )
    ranges = Ranges(value, low, high, by_components)
    return EconomicLevels(
        sectors=sectors,
        names=[sector.sector.sector for sector in sectors],
        model=model,
        ranges=ranges,
        inputs=inputs,
        level=level,
        ell_m3=level.leading(by_components),
        carl_m3=np.array([sector.value("carl_m3") for sector in sectors]),
        effects=input_effects(ranges, model),
    )


def nrr_row(inputs: SectorInputs, as_of: date) -> dict[str, Any]:
    rate = inputs.rate
    value, low, high = _range(inputs, "nrr_m3_year2")
    fits = (source.value for source in rate.sources if source.source == "night_flows")
    return {
        "sector": inputs.sector.sector,
        "as_of": as_of,
        "nrr_m3_year2": value,
        "nrr_low": low,
        "nrr_high": high,
        "method": inputs.source("nrr_m3_year2"),
        "status": rate.status,
        "reason": rate.reason,
        "fitted_m3_year2": next(fits, None),
        "own_weight": rate.own_weight,
    }


def ell_columns(levels: EconomicLevels, settings: Settings, as_of: date) -> Columns:
    sectors, level, ell = levels.sectors, levels.level, levels.ell_m3
    draws, seed = settings.uncertainty.draws, settings.uncertainty.seed
    low, high = ell_interval(levels.ranges, levels.model, draws, seed)
    ili = each(np.where(levels.carl_m3 >= 0, levels.carl_m3, nan), level.uarl_m3)
    methods = np.where(levels.ranges.by_components, "components", "uarl").tolist()
    missing = [sector.missing for sector in sectors]
    return {
        "sector": levels.names,
        "as_of": [as_of] * len(sectors),
        **{
            name: levels.input(name)
            for name in ("n1", "pressure_m", "nrr_m3_year2", "water_per_m3")
        },
        **vars(level),
        "surveyed_share": 1 / level.survey_interval_years,
        **{
            name: uarl_m3(levels.inputs, levels.model, slice(part, part + 1))
            for part, name in enumerate(UARL_PARTS)
        },
        "ell_method": [
            m if known else None for m, known in zip(methods, np.isfinite(ell), strict=True)
        ],
        "ell_m3": ell,
        "ell_low_m3": np.minimum(low, ell),
        "ell_high_m3": np.maximum(high, ell),
        "measure_next": [
            INPUTS[shares.argmax()] if shares.max() > 0 else None for shares in levels.effects.share
        ],
        "carl_m3": levels.carl_m3,
        "carl_low_m3": [_range(sector, "carl_m3")[1] for sector in sectors],
        "carl_high_m3": [_range(sector, "carl_m3")[2] for sector in sectors],
        "carl_allowance_m3": [sector.days.leak_m3_day * DAYS_PER_YEAR for sector in sectors],
        "carl_source": [sector.source("carl_m3") for sector in sectors],
        "ili": ili,
        "status": [LACKS[names[0]][0] if names else "ok" for names in missing],
        "reason": [_reason(sector) for sector in sectors],
        "missing": missing,
        "cautions": [
            _cautions(sector, interval, index, is_below, settings)
            for sector, interval, index, is_below in zip(
                sectors, level.survey_interval_years, ili, ell < level.uarl_m3, strict=True
            )
        ],
    }


def _range(inputs: SectorInputs, name: str) -> tuple[float, float, float]:
    used = inputs.used.get(name)
    return (used.value, used.low, used.high) if used else (nan, nan, nan)


def _reason(inputs: SectorInputs) -> str | None:
    sentences = list(dict.fromkeys(map(inputs.remedy, inputs.missing)))
    sentences += filter(None, [inputs.doubt])
    if inputs.value("carl_m3") < 0:
        sentences.append(
            msg("Losses come out negative, so there is no ILI: check the use and the meters.")
        )
    return joined(sentences) or None


def _cautions(
    inputs: SectorInputs, interval: float, ili: float, is_below_uarl: bool, settings: Settings
) -> list[str]:
    rules = settings.ell
    from_days = inputs.source("carl_m3") == "night_flows"
    holds = {
        "uarl_small_sector": inputs.value("connections") < rules.uarl_least_connections,
        "uarl_low_pressure": inputs.value("pressure_m") < rules.uarl_least_pressure_m,
        "longest_interval": interval >= settings.surveys.longest_interval_years,
        "intermittent_supply": inputs.value("supply_hours") < 24,
        "carl_few_days": from_days and inputs.days.usable_days < rules.least_carl_days,
        "carl_negative": inputs.value("carl_m3") < 0,
        "ili_below_one": ili < 1,
        "not_plausible": inputs.doubt is not None,
        "ell_below_uarl": is_below_uarl,
        "pressure_changed": inputs.has_new_pressure and inputs.source("pressure_m") == "measured",
    }
    return [caution for caution, is_so in holds.items() if is_so]
