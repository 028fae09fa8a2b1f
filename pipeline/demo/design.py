"""What can be planted in a simulated sector. Times are on the utility's clock."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

PEOPLE_PER_CONNECTION = 2.4


@dataclass(frozen=True)
class PlantedBurst:
    """A leak that is seen, reported and repaired. With no end, nobody has reported it yet."""

    start: datetime
    end: datetime | None
    asset: Literal["mains", "service"]
    flow_m3h: float


@dataclass(frozen=True)
class PlantedSection:
    """A part of a sector that a step test shuts."""

    name: str
    mains_km: float
    leakage_share: float
    closed_at: datetime
    noted_late_minutes: int
    pressure_left: float
    """The share of its pressure that it keeps when shut."""


@dataclass(frozen=True)
class PlantedStepTest:
    sections: tuple[PlantedSection, ...]
    opened_at: datetime


@dataclass(frozen=True)
class Design:
    """A sector as it really is. Leak flows are stated at `static_m`."""

    name: str
    connections: int
    mains_km: float
    flexible_share: float
    static_m: float
    """Pressure at the average zone point with no flow."""
    peak_loss_m: float
    """Head lost on the way there at an ordinary day's peak."""
    base_leak_lcd: float
    """Leakage that no survey finds, in litres a connection and day."""
    rise_lcd_year: float
    """How fast hidden leaks add to it."""
    years_unsurveyed: float
    """The time since the last survey, on the first day."""
    surveys: tuple[date, ...] = ()
    logs_surveys: bool = True
    n1: float | None = None
    """The true exponent, where it is not what the materials suggest."""
    critical_height_m: float = 8
    """How far the critical point lies above the average zone point."""
    summer_use: float = 0.12
    """The share by which use in July is above the year's mean."""
    irrigation_m3h: float = 0
    factory_m3h: float = 0
    feeds: str | None = None
    """A sector that takes its water through this one."""
    creep_from: date | None = None
    """From this day hidden leaks arrive several times as fast."""
    open_burst: PlantedBurst | None = None
    valve_change: tuple[datetime, float] | None = None
    """When the inlet valve was set lower for good, and by how many metres."""
    pressure_steps: tuple[tuple[datetime, float], ...] = ()
    """A night's N1 test: from each time, how many metres the valve is below its setting."""
    step_test: PlantedStepTest | None = None
    supply_cut: tuple[datetime, datetime] | None = None

    @property
    def population(self) -> int:
        return round(self.connections * PEOPLE_PER_CONNECTION)

    @property
    def true_n1(self) -> float:
        return self.n1 or 0.5 + 0.75 * self.flexible_share

    @property
    def test_night(self) -> date | None:
        if self.step_test:
            return self.step_test.opened_at.date()
        return self.pressure_steps[0][0].date() if self.pressure_steps else None
