"""events.csv and logbook.csv: what was done in a sector, and when."""

from datetime import date, datetime
from typing import Literal, Self

from pydantic import (
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    ValidationInfo,
    field_validator,
    model_validator,
)

from pipeline.message import msg
from pipeline.tabular.names import words
from pipeline.tabular.records import Record

EventKind = Literal[
    "survey",
    "burst",
    "repair",
    "pressure_change",
    "exclude",
    "override",
    "acknowledged",
    "leak_found",
    "not_a_leak",
]
VERDICTS = ("acknowledged", "leak_found", "not_a_leak")
"""The kinds that answer an alarm."""
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
Asset = Literal["mains", "service"]
LeakSize = Literal["small", "medium", "large"]
WHOLE_SURVEY_SHARE = 0.8
"""Surveys that cover this share of the mains count as one of the whole sector."""

# What users also write for each code, in English and Spanish. Fittings count with their mains.
OTHER_WORDS = {
    "kind": {
        "survey": "leak survey, leak search, busqueda, busqueda de fugas, inspeccion, campana",
        "burst": "break, rotura, reventon",
        "repair": "reparacion",
        "pressure_change": "pressure change, cambio de presion",
        "exclude": "excluded, excluir, excluido",
        "acknowledged": "enterado, vista",
        "leak_found": "fuga encontrada",
        "not_a_leak": "no es fuga",
    },
    "asset": {
        "mains": "main, valve, hydrant, red, tuberia, matriz, valvula, hidrante",
        "service": "services, service pipe, service connection, connection, connections, "
        "acometida, acometidas, conexion",
    },
    "size": {
        "small": "pequena, pequeno",
        "medium": "mediana, mediano, media",
        "large": "grande",
    },
}
CODES = {
    (column, words(word)): code
    for column, codes in OTHER_WORDS.items()
    for code, others in codes.items()
    for word in (code, *others.split(","))
}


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
    cost_money: NonNegativeFloat | None = Field(None, description="What the work cost.")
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

    @field_validator(*OTHER_WORDS, mode="before")
    @classmethod
    def _as_code(cls, cell: object, info: ValidationInfo) -> object:
        return (
            CODES.get((str(info.field_name), words(cell)), cell) if isinstance(cell, str) else cell
        )

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.last_day < self.first_day:
            raise ValueError(msg("end is before start"))
        if self.kind == "override" and self.leak_m3 is None:
            raise ValueError(msg("an override needs leak_m3, the day's leak volume"))
        return self
