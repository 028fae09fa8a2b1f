"""[nrr] and [alarms]: the rate of rise, and when a rise is worth an alarm."""

from typing import Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat

from pipeline.methods.alarms.alarm import AlarmRules
from pipeline.methods.nrr.rules import NrrRules
from pipeline.project.settings.section import Section

NrrMethod = Literal[
    "auto",
    "night_flows",
    "plain_line",
    "survey",
    "inflow_trend",
    "shared_meter",
    "billing",
    "balances",
    "peers",
]


class Nrr(Section):
    """The fit of the natural rate of rise. A deviation is the night-to-night standard deviation."""

    method: NrrMethod = Field(
        "auto", description="The source of the rate. `auto` takes the best that a sector has."
    )
    compare_inflow: bool = Field(
        False, description="Fit the trend of inflow even where it is not needed, to compare."
    )
    usual_m3_year2: PositiveFloat = Field(
        20,
        description="The rate expected of a connection, which steadies that of the other sectors.",
    )
    window_days: int = Field(
        731, ge=30, le=7310, description="How many of a sector's latest days are fitted."
    )
    min_days: int = Field(60, ge=21, description="The fewest usable days that give a rate.")
    reference_days: int = Field(
        14, ge=1, description="The latest days whose median pressure all days are brought to."
    )
    pressure_step_share: PositiveFloat = Field(
        0.05, description="A lasting change of logged pressure by this share starts a stretch."
    )
    gap_days: int = Field(60, ge=7, description="A longer gap in the days starts a stretch.")
    burst_days: int = Field(
        42, ge=7, description="A rise that is gone within so many days is a burst, and left out."
    )
    burst_deviations: PositiveFloat = Field(3, description="How high such a rise must stand.")
    burst_share: PositiveFloat = Field(
        0.1, description="A rise too recent to judge is left out from this share of night flow."
    )
    outlier_deviations: PositiveFloat = Field(
        3.5, description="A night so far from its neighbours is left out."
    )
    regime_share: PositiveFloat = Field(
        0.6, description="Two supply regimes differ by at least this share of the night flow."
    )
    find_repairs: bool = Field(True, description="Look for repairs that events.csv does not have.")
    repair_deviations: float = Field(
        4, ge=2, description="The standard errors by which a lasting drop counts as a repair."
    )
    survey_days: int = Field(
        28, ge=1, le=180, description="How long the repairs of a survey may take."
    )
    find_season: bool = Field(True, description="Look for seasonal night use, such as irrigation.")
    flat_l_connection_day: NonNegativeFloat = Field(
        10, description="A rise within so many litres a connection and day, in a year, is flat."
    )
    flat_share: NonNegativeFloat = Field(
        0.03, description="So is a rise within this share of the leakage in a year."
    )

    def rules(self) -> NrrRules:
        return NrrRules(
            **self.model_dump(exclude={"method", "compare_inflow", "window_days", "usual_m3_year2"})
        )


class Alarms(Section):
    """Burst and creep alarms. A deviation is the night-to-night standard deviation."""

    min_flow_m3h: NonNegativeFloat = Field(0.3, description="No smaller rise raises an alarm.")
    burst_share: PositiveFloat = Field(
        0.13, description="The least burst, as a share of the night flow before it."
    )
    burst_deviations: PositiveFloat = Field(
        2.5, description="How far three nights in a row must stand above the nights before."
    )
    clear_burst_deviations: PositiveFloat = Field(
        5, description="From this height, two nights of a steady flow are enough."
    )
    burst_days: int = Field(
        90,
        ge=7,
        description="A burst that runs longer becomes the new normal, and counts as creep.",
    )
    creep_share: PositiveFloat = Field(
        0.3, description="The least creep, as a share of the night flow after the last repair."
    )

    def rules(self) -> AlarmRules:
        return AlarmRules(**self.model_dump())
