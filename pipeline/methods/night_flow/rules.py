"""The limits and choices that a day is worked out with. Settings of the same names explain them."""

from dataclasses import dataclass
from datetime import date, time


@dataclass(frozen=True)
class QualityRules:
    bridge_minutes: float
    spike_factor: float
    stuck_hours: float
    cut_minutes: float
    cut_pressure_m: float
    refill_hours: float


@dataclass(frozen=True)
class NightRules:
    timezone: str
    window: tuple[time, time]
    """For the fixed hour, its start twice."""
    night_use_m3h: float
    """Without logged large users; NaN if unknown, or statistical."""
    night_use_source: str | None
    statistical_deviations: float
    n1: float
    ndf_method: str
    """pressure_profile, mean_pressure, given or assumed."""
    ndf_h: float
    """The given factor, or the one to assume."""
    pressure_m: float
    """The given mean pressure, or NaN."""
    service_pressure_m: float
    supply_hours: float
    """The given hours of supply a day, or NaN."""
    excluded: tuple[tuple[date, date], ...]
    test_days: tuple[date, ...]
    """Left out too. A test shuts a section briefly, so no tanks refill after it."""
    overrides_m3: tuple[tuple[date, date, float], ...]
