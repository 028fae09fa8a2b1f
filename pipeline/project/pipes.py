"""pipes.csv: a sector's mains by material and diameter."""

from pydantic import Field, NonNegativeFloat, PositiveFloat

from pipeline.tabular.records import Record


class Pipe(Record):
    sector: str = Field(description="The sector's id.")
    material: str = Field(description="A name or abbreviation, in English or Spanish.")
    diameter_mm: PositiveFloat | None = Field(description="Nominal diameter.")
    length_km: NonNegativeFloat = Field(description="Length.")
