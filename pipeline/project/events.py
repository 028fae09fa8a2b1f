"""events.csv: what was done in a sector, and when."""

from datetime import date, datetime
from typing import Literal, Self

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, model_validator

from pipeline.tabular.records import Record

EventKind = Literal["survey", "burst", "repair", "pressure_change", "exclude", "override"]
Asset = Literal["mains", "service"]
LeakSize = Literal["small", "medium", "large"]


class Event(Record):
    """Times are on the utility's clock. An event covers every day from `start` to `end`."""

    sector: str = Field(description="The sector's id.")
    start: datetime = Field(description="A date, with or without a time.")
    kind: EventKind = Field(description="What happened.")
    end: datetime | None = Field(None, description="Its last day, if it lasted more than one.")
    asset: Asset | None = Field(None, description="What leaked.")
    flow_m3h: NonNegativeFloat | None = Field(None, description="The leak's flow.")
    size: LeakSize | None = Field(None, description="Its class, where the flow was not measured.")
    count: NonNegativeInt | None = Field(None, description="How many such leaks, if not one.")
    surveyed_km: PositiveFloat | None = Field(
        None, description="For `survey`: the mains covered, if not all."
    )
    leak_m3: float | None = Field(None, description="For `override`: each day's leak volume.")
    note: str | None = Field(None, description="Free text.")

    @property
    def first_day(self) -> date:
        return self.start.date()

    @property
    def last_day(self) -> date:
        return (self.end or self.start).date()

    @property
    def leaks(self) -> int:
        return 1 if self.count is None else self.count

    @property
    def describes_leaks(self) -> bool:
        return any(cell is not None for cell in (self.flow_m3h, self.size, self.count))

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.last_day < self.first_day:
            raise ValueError("end is before start")
        if self.kind == "override" and self.leak_m3 is None:
            raise ValueError("an override needs leak_m3, the day's leak volume")
        return self
