"""The limits of the fit. The settings under [nrr] describe each, and hold the defaults."""

from dataclasses import dataclass


@dataclass(frozen=True)
class NrrRules:
    min_days: int
    reference_days: int
    pressure_step_share: float
    gap_days: int
    burst_days: int
    burst_deviations: float
    burst_share: float
    outlier_deviations: float
    regime_share: float
    find_repairs: bool
    repair_deviations: float
    survey_days: int
    find_season: bool
    flat_l_connection_day: float
    flat_share: float
