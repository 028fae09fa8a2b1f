"""[costs] and the other settings of the economics."""

from pydantic import PositiveFloat

from pipeline.project.settings.section import Section


class Costs(Section):
    water_per_m3: PositiveFloat | None = None
    inspection_per_km: PositiveFloat | None = None


class EconomicSettings(Section):
    """The tables of nightflow.toml that the economics read."""

    costs: Costs = Costs()
