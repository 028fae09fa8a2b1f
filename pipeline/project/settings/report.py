"""[report]: what the report shows, and how long it is kept."""

from typing import Literal

from pydantic import Field, NonNegativeInt

from pipeline.project.settings.section import Section


class Report(Section):
    keep_days: NonNegativeInt = Field(90, description="Dated folders to keep, in days; 0 for all.")
    history_days: int = Field(
        1095, ge=31, le=7300, description="The last days that the charts and the alarm lists show."
    )
    new_alarm_days: int = Field(
        3, ge=1, le=365, description="An open alarm raised in so many last days is marked as new."
    )
    flow_unit: Literal["m3/h", "l/s", "gpm", "Ml/d"] = Field(
        "m3/h", description="The unit of flows in tables and charts. Stored values stay in m3/h."
    )
    decimal_mark: Literal[".", ","] | None = Field(
        None, description="By default a point in English and a comma in Spanish."
    )
