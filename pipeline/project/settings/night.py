"""[night] and [quality]: how a sector's day is worked out, and which readings are trusted."""

from datetime import time
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from pipeline.message import msg
from pipeline.project.settings.section import Section

MnfMethod = Literal["lowest_hour", "fixed_hour"]
NightUseMethod = Literal["population", "households", "statistical"]
NdfMethod = Literal["pressure_profile", "mean_pressure", "assumed"]


USER_TYPES_LH: dict[str, float] = {
    "shop": 6,
    "office": 6,
    "school": 10,
    "hotel": 10,
    "farm": 20,
    "factory": 20,
    "hospital": 60,
}


def _clock_time(value: object) -> object:
    if isinstance(value, int | float):
        raise ValueError(msg('write a time of day in quotes, such as "03:00"'))
    return value.zfill(5) if isinstance(value, str) else value


ClockTime = Annotated[time, BeforeValidator(_clock_time)]


class NightSettings(Section):
    window: tuple[ClockTime, ClockTime] = Field(
        (time(1), time(5)),
        description="Where the minimum is sought, on the local clock. It may span midnight.",
    )
    mnf_method: MnfMethod = Field(
        "lowest_hour", description="The lowest 60 minutes in the window, or the fixed hour."
    )
    fixed_hour: ClockTime = Field(time(3), description="The start of the fixed hour.")
    use_method: NightUseMethod = Field(
        "population", description="How night use is estimated where sectors.csv gives none."
    )
    active_share: float = Field(0.06, ge=0, le=1, description="People who use water at night.")
    per_active_person_lh: NonNegativeFloat = Field(10, description="What each of them uses.")
    per_household_lh: NonNegativeFloat = Field(1.7, description="Night use of a household.")
    people_per_connection: PositiveFloat = Field(2.5, description="Where no population is given.")
    user_types_lh: dict[str, NonNegativeFloat] = Field(
        USER_TYPES_LH,
        description="The night use of one user of each type in users.csv. Yours add to these.",
    )
    billed_night_share: NonNegativeFloat = Field(
        0.3, description="The night flow of a user in users.csv, over its mean billed flow."
    )
    statistical_deviations: PositiveFloat = Field(
        2.5, description="Standard deviations below the mean night flow, for `statistical`."
    )
    ndf_method: NdfMethod = Field(
        "pressure_profile", description="How the night-day factor is found from logged pressure."
    )
    assumed_ndf_h: PositiveFloat = Field(24, description="The factor with no logged pressure.")
    service_pressure_m: PositiveFloat = Field(10, description="The least pressure owed to users.")

    @model_validator(mode="after")
    def _window_holds_an_hour(self) -> Self:
        start, end = (moment.hour * 60 + moment.minute for moment in self.window)
        if not 60 <= (end - start) % 1440 <= 720:
            raise ValueError(msg("window must last from 1 to 12 hours, with its start first"))
        return self


class Quality(Section):
    bridge_minutes: float = Field(
        60,
        ge=0,
        le=360,
        description="The longest gap that is bridged, at the mean of its two sides.",
    )
    max_flow_m3h: PositiveFloat = Field(100_000, description="A larger flow is out of range.")
    min_pressure_m: float = Field(-10, description="A lower pressure is out of range.")
    max_pressure_m: PositiveFloat = Field(300, description="A higher pressure is out of range.")
    spike_factor: PositiveFloat = Field(
        3, description="How many times the usual daily range a lone reading must stand out."
    )
    stuck_hours: float = Field(
        3, gt=0, le=24, description="The shortest run of one value that can be a stuck meter."
    )
    cut_minutes: float = Field(60, gt=0, le=1440, description="The shortest supply cut.")
    cut_pressure_m: float = Field(2, description="At or below this pressure supply is cut.")
    refill_hours: float = Field(
        48, ge=0, le=96, description="How long after a cut tanks refill, and nights are not used."
    )
    silent_days: int = Field(2, ge=1, description="Days with no reading before a logger is silent.")
