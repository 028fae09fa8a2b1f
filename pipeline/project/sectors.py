"""sectors.csv: one row a sector, or several that follow each other in time."""

from datetime import date
from typing import Self

from pydantic import (
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    field_validator,
    model_validator,
)

from pipeline.message import msg
from pipeline.project.dated import Dated
from pipeline.project.settings.economics import CarlMethod, N1Method, PressureMethod
from pipeline.project.settings.night import MnfMethod, NdfMethod, NightUseMethod
from pipeline.project.settings.nrr import NrrMethod


class Sector(Dated):
    sector: str = Field(description="The sector's id, kept as text.")
    connections: PositiveInt | None = Field(description="Service connections.")
    mains_km: PositiveFloat | None = Field(description="Length of mains.")
    service_km: NonNegativeFloat | None = Field(
        None, description="All service pipe between the property line and the meter."
    )
    pressure_m: float | None = Field(None, gt=0, le=500, description="Mean pressure.")
    pressure_method: PressureMethod | None = Field(
        None, description="Overrides `ell.pressure_method`."
    )
    mains_age_years: float | None = Field(None, ge=0, le=300, description="Mean age of the mains.")

    n1: float | None = Field(None, gt=0, le=5, description="The pressure-leakage exponent.")
    n1_method: N1Method | None = Field(None, description="Overrides `n1.method`, and `n1`.")
    rigid_km: NonNegativeFloat | None = Field(None, description="Metal and cement mains.")
    flexible_km: NonNegativeFloat | None = Field(None, description="Plastic mains.")
    flexible_share: float | None = Field(
        None, ge=0, le=1, description="The rough share of plastic mains, 0 to 1."
    )

    population: NonNegativeFloat | None = Field(None, description="People supplied.")
    households: NonNegativeFloat | None = Field(None, description="Households supplied.")
    night_use_m3h: NonNegativeFloat | None = Field(
        None, description="All night use, except that of logged large users."
    )
    non_household_m3h: NonNegativeFloat | None = Field(
        None, description="Night allowance of unlogged non-household users."
    )
    ndf_h: PositiveFloat | None = Field(None, description="The night-day factor.")
    supply_hours: float | None = Field(
        None, gt=0, le=24, description="Hours a day under pressure, where supply is intermittent."
    )
    mnf_method: MnfMethod | None = Field(None, description="Overrides `night.mnf_method`.")
    night_use_method: NightUseMethod | None = Field(
        None, description="Overrides `night.use_method`."
    )
    ndf_method: NdfMethod | None = Field(None, description="Overrides `night.ndf_method`.")

    nrr_m3_year2: NonNegativeFloat | None = Field(None, description="The natural rate of rise.")
    nrr_method: NrrMethod | None = Field(
        None, description="Overrides `nrr.method`, and `nrr_m3_year2`."
    )
    nrr_group: str | None = Field(
        None, description="Sectors of one group split `group_nrr_m3_day2` by connections."
    )
    group_nrr_m3_day2: NonNegativeFloat | None = Field(
        None, description="The rise at the group's shared meter, in m3/day per day."
    )
    last_survey: date | None = Field(None, description="The last survey, if not in events.csv.")
    years_before_first_survey: PositiveFloat | None = Field(
        None, description="Overrides `surveys.years_before_first`."
    )

    carl_m3: NonNegativeFloat | None = Field(None, description="Current annual real losses.")
    carl_method: CarlMethod | None = Field(
        None, description="Overrides `ell.carl_method`, and `carl_m3`."
    )
    real_losses_m3: NonNegativeFloat | None = Field(
        None, description="Real losses in the latest annual water balance."
    )
    earlier_real_losses_m3: NonNegativeFloat | None = Field(
        None, description="Real losses in an earlier one."
    )
    years_between_balances: PositiveFloat | None = Field(
        None, description="The years from the earlier balance to the latest."
    )
    meter_error_share: float | None = Field(
        None, ge=0, le=1, description="Overrides `balance.meter_error_share`."
    )
    theft_share: NonNegativeFloat | None = Field(
        None, le=1, description="Overrides `balance.theft_share`."
    )

    mains_bursts_per_year: NonNegativeFloat | None = Field(
        None, description="Reported bursts on mains."
    )
    service_bursts_per_year: NonNegativeFloat | None = Field(
        None, description="Reported bursts on services."
    )
    mains_burst_m3: PositiveFloat | None = Field(
        None, description="What a burst main loses, at the reference pressure."
    )
    service_burst_m3: PositiveFloat | None = Field(
        None, description="What a burst service loses, at the reference pressure."
    )
    icf: PositiveFloat | None = Field(None, description="Overrides `ell.icf`.")

    water_per_m3: PositiveFloat | None = Field(None, description="Overrides `costs.water_per_m3`.")
    production_per_m3: NonNegativeFloat | None = Field(
        None, description="Overrides `costs.production_per_m3`."
    )
    distribution_per_m3: NonNegativeFloat | None = Field(
        None, description="Overrides `costs.distribution_per_m3`."
    )
    capital_per_m3: NonNegativeFloat | None = Field(
        None, description="Overrides `costs.capital_per_m3`."
    )
    environmental_per_m3: NonNegativeFloat | None = Field(
        None, description="Overrides `costs.environmental_per_m3`."
    )
    inspection_per_km: PositiveFloat | None = Field(
        None, description="Overrides `costs.inspection_per_km`."
    )
    crew: str | None = Field(None, description="The crew of [costs.crews] that surveys it.")

    zone: str | None = Field(None, description="Its zone, or a path of zones such as North/Hill.")
    model: str | None = Field(None, description="Its EPANET model, relative to the project.")
    critical_point: str | None = Field(
        None, description="The channel that logs pressure at the critical point."
    )
    inlet_point: str | None = Field(
        None, description="The channel that logs pressure just after the inlet valve."
    )
    critical_below_m: NonNegativeFloat | None = Field(
        None,
        description="How far pressure at the critical point is below the average, where it has "
        "no logger.",
    )
    min_pressure_m: PositiveFloat | None = Field(
        None, description="The least pressure that a pressure plan leaves at the critical point."
    )

    @field_validator("zone")
    @classmethod
    def _as_path(cls, zone: str | None) -> str | None:
        return "/".join(filter(None, map(str.strip, (zone or "").split("/")))) or None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        balances = (self.real_losses_m3, self.years_between_balances)
        if self.earlier_real_losses_m3 is not None and None in balances:
            raise ValueError(
                msg("earlier_real_losses_m3 needs real_losses_m3 and years_between_balances")
            )
        if self.group_nrr_m3_day2 is not None and self.nrr_group is None:
            raise ValueError(msg("group_nrr_m3_day2 needs nrr_group, a name for the shared meter"))
        return self
