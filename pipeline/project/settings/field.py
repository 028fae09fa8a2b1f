"""[step_test], [n1_test], [pressure_plan] and [valves]: field tests and pressure management."""

from typing import Annotated

from pydantic import Field, NonNegativeFloat, PositiveFloat

from pipeline.methods.field.timing import Timing
from pipeline.project.settings.section import Section

Share = Annotated[float, Field(gt=0, le=1)]


class ValveMoves(Section):
    """What both night tests need, to find the steady flows between the moves of valves."""

    time_error_minutes: float = Field(7, gt=0, le=60, description="How wrong a noted time may be.")
    settle_minutes: float = Field(
        3,
        ge=0,
        le=60,
        description="Always left out after a valve moves; more if flow still swings.",
    )
    steady_minutes: float = Field(
        30, ge=1, le=120, description="The most that is averaged on each side of a move."
    )
    usual_nights: int = Field(
        21, ge=0, le=90, description="The earlier nights that show how use ebbs; 0 for none."
    )

    @property
    def timing(self) -> Timing:
        return Timing(
            60 * self.time_error_minutes, 60 * self.settle_minutes, 60 * self.steady_minutes
        )


class StepTest(ValveMoves):
    least_deviations: PositiveFloat = Field(
        3, description="A drop of fewer standard errors is lost in the noise."
    )
    search_share: PositiveFloat = Field(
        0.7, description="A section over this share of the l/s/km of the whole merits a search."
    )
    tight_fall: Share = Field(0.95, description="A shut section is tight if pressure falls so far.")
    passing_valve_fall: Share = Field(
        0.375,
        description="Down to this fall a valve is passing; less points to an unrecorded feed.",
    )


class N1Test(ValveMoves):
    least_step_m: PositiveFloat = Field(2, description="A smaller change of pressure is no step.")
    least_level_minutes: PositiveFloat = Field(10, description="How long a step must be held.")
    least_change: Share = Field(
        0.1, description="The lowest pressure must be this share below the highest."
    )
    night_use_error: float = Field(
        0.25, ge=0, le=1, description="How wrong night use may be, as a share; widens the interval."
    )
    widest_reach: PositiveFloat = Field(
        0.3, description="A test is refused if its interval reaches further than this from N1."
    )
    credible: tuple[PositiveFloat, PositiveFloat] = Field(
        (0.3, 3), description="An N1 outside this range is refused."
    )
    usual: tuple[PositiveFloat, PositiveFloat] = Field(
        (0.5, 1.5), description="An N1 outside this range gets a remark."
    )
    nights: int = Field(
        21, ge=4, le=90, description="The nights used on each side of a lasting change."
    )

    @property
    def least_level_s(self) -> float:
        return 60 * self.least_level_minutes


class PressurePlan(Section):
    days: int = Field(365, ge=1, le=3660, description="The longest history that a plan rests on.")
    regime_shift: Share = Field(
        0.08, description="Days before night pressure moved by this share for good are left out."
    )
    held_share: float = Field(
        0.999, ge=0.5, le=1, description="The share of the time that the minimum pressure is held."
    )
    critical_below_m: NonNegativeFloat = Field(
        10, description="With no logger there, the critical point is this far below the average."
    )
    burst_factor: NonNegativeFloat = Field(
        1.4, description="Bursts fall by this times the share by which the highest pressure falls."
    )
    burst_factor_range: tuple[NonNegativeFloat, NonNegativeFloat] = Field(
        (0.7, 2.8), description="The range of that factor."
    )
    mains_repair_cost: NonNegativeFloat | None = Field(None, description="Of one burst main.")
    service_repair_cost: NonNegativeFloat | None = Field(None, description="Of one burst service.")
    fixed_investment: PositiveFloat | None = Field(
        None, description="What a valve with a fixed outlet costs, installed."
    )
    timed_investment: PositiveFloat | None = Field(None, description="Likewise, a timed one.")
    flow_modulated_investment: PositiveFloat | None = Field(
        None, description="Likewise, a flow-modulated one."
    )


class Valves(Section):
    velocity_ms: PositiveFloat = Field(5, description="The highest velocity through a valve.")
    noisy_over: Share = Field(0.3, description="The cavitation index over which it is noisy.")
    damaging_over: Share = Field(0.6, description="The cavitation index over which it is damaged.")
    pressure_ratio: float = Field(3, gt=1, description="Inlet over outlet must stay under this.")
    least_opening: Share = Field(
        0.05, description="A valve may hunt if the lowest flow needs under this share of its Cv."
    )
    days: int = Field(365, ge=1, le=3660, description="The history that gives a sector's flows.")
    peak_share: float = Field(
        0.999, ge=0.5, le=1, description="The share of that time at or below the peak flow."
    )


class FieldSettings(Section):
    """The tables of nightflow.toml that the field tools read."""

    step_test: StepTest = StepTest()
    n1_test: N1Test = N1Test()
    pressure_plan: PressurePlan = PressurePlan()
    valves: Valves = Valves()
