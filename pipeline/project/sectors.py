"""sectors.csv: one row a sector."""

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from pipeline.project.settings.night import MnfMethod, NdfMethod, NightUseMethod
from pipeline.tabular.records import Record


class Sector(Record):
    sector: str = Field(description="The sector's id, kept as text.")
    connections: PositiveInt | None = Field(description="Service connections.")
    mains_km: PositiveFloat | None = Field(description="Length of mains.")
    pressure_m: PositiveFloat | None = Field(None, description="Mean pressure of the sector.")
    n1: PositiveFloat | None = Field(None, description="The pressure-leakage exponent.")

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

    model: str | None = Field(None, description="Its EPANET model, relative to the project.")
    critical_point: str | None = Field(
        None, description="The channel that logs pressure at the critical point."
    )
