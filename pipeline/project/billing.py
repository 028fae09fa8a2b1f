"""billing.csv: a sector's billed volume, month by month."""

from pydantic import Field, NonNegativeFloat

from pipeline.tabular.records import Month, Record


class BilledMonth(Record):
    sector: str = Field(description="The sector's id.")
    month: Month = Field(description="The month, such as 2025-03, or any date in it.")
    billed_m3: NonNegativeFloat | None = Field(
        description="Billed authorised use. A month that is not billed yet is left empty."
    )
    input_m3: NonNegativeFloat | None = Field(None, description="Input, where it is not logged.")
    unbilled_m3: NonNegativeFloat | None = Field(None, description="Unbilled authorised use.")
