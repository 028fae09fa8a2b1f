"""channels.csv: which logger series measures what, for which sector."""

from typing import Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from pipeline.message import msg
from pipeline.project.dated import Dated
from pipeline.project.units import EXAMPLES, StoredUnit, Unit, parse_unit

Role = Literal[
    "inflow",
    "outflow",
    "shared_inflow",
    "pressure",
    "large_user",
    "monitor",
    "tank_level",
    "customers",
]
IN_METRES = ("pressure", "tank_level")
Kind = Literal["rate", "counter", "volume"]


class Channel(Dated):
    """One use of a series. A boundary or shared meter has a row for each of its sectors."""

    channel: str = Field(description="The series' name, kept as text.")
    sector: str | None = Field(
        description="The sector that it serves; a monitor or a sample of customers needs none."
    )
    role: Role = Field(description="What it measures for that sector.")
    unit: str | None = Field(description="The unit of `raw * scale + offset`.")
    file: str | None = Field(None, description="A glob under inbox/ that limits where it is read.")
    column: str | None = Field(
        None,
        description="Its header or tag, if not `channel`. `Old | New` names two in turn. For "
        "customers, a glob.",
    )
    kind: Kind = Field("rate", description="A rate, a totaliser, or a volume per interval.")
    scale: float = Field(1, description="Multiplies the raw value: pulses, 4-20 mA.")
    offset: float = Field(0, description="Added after the scale: a logger's height, 4-20 mA.")
    min: float | None = Field(None, description="Lower values, in `unit`, are out of range.")
    max: float | None = Field(None, description="Higher values, in `unit`, are out of range.")
    node: str | None = Field(None, description="The gauge's node in the sector's EPANET model.")

    area_m2: PositiveFloat | None = Field(
        None, description="The floor area of a tank, unless tanks.csv has its volumes."
    )

    @property
    def columns(self) -> tuple[str, ...]:
        """The headers or tags that it goes by."""
        parts = self.column.split(" | ") if self.column else []
        return tuple(dict.fromkeys([self.column or self.channel, *map(str.strip, parts)]))

    @property
    def known_unit(self) -> Unit | None:
        """None only for a monitor, which may measure anything."""
        return parse_unit(self.unit or "")

    @property
    def stored_unit(self) -> str | None:
        return self.known_unit.stored if self.known_unit else self.unit

    @property
    def factor(self) -> float:
        """From `unit` to `stored_unit`."""
        return self.known_unit.factor if self.known_unit else 1.0

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        if self.scale == 0:
            raise ValueError(
                msg("a scale of 0 would wipe out every reading; leave it empty for none")
            )
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise ValueError(msg("min must be below max"))
        if self.role == "monitor":
            return self
        if self.sector is None and self.role != "customers":
            raise ValueError(msg("a channel with the role {role} needs a sector", role=self.role))
        if self.role in IN_METRES and self.kind != "rate":
            raise ValueError(
                msg(
                    "a pressure or level cannot be of the kind {kind}; leave kind empty",
                    kind=self.kind,
                )
            )
        if not self.known_unit or self.known_unit.stored != self._needed_unit():
            raise ValueError(self._unit_fault())
        return self

    def _needed_unit(self) -> StoredUnit:
        return "m" if self.role in IN_METRES else "m3/h" if self.kind == "rate" else "m3"

    def _unit_fault(self) -> str:
        needed = self._needed_unit()
        wrong = {
            "m": msg("the unit '{unit}' is not one of pressure.", unit=self.unit),
            "m3/h": msg("the unit '{unit}' is not one of flow.", unit=self.unit),
            "m3": msg("the unit '{unit}' is not one of volume.", unit=self.unit),
        }
        fault = wrong[needed] if self.unit else msg("unit is empty.")
        fault += " " + msg("Write {units}.", units=EXAMPLES[needed])
        if (self.stored_unit, needed) == ("m3", "m3/h"):
            fault += " " + msg("Or set kind to counter (a totaliser) or volume (per interval).")
        return fault
