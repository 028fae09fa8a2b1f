"""channels.csv: which logger series measures what, for which sector."""

from typing import Literal

from pydantic import Field

from pipeline.tabular.records import Record

Role = Literal["inflow", "outflow", "shared_inflow", "pressure", "large_user", "monitor"]
Kind = Literal["rate", "counter", "volume"]


class Channel(Record):
    """One use of a series. A boundary or shared meter has a row for each of its sectors."""

    channel: str = Field(description="The series' name, kept as text.")
    sector: str | None = Field(description="The sector that it serves; a monitor needs none.")
    role: Role = Field(description="What it measures for that sector.")
    unit: str | None = Field(description="The unit of `raw * scale + offset`.")
    file: str | None = Field(None, description="A glob under inbox/ that limits where it is read.")
    column: str | None = Field(None, description="Its header or tag in exports, if not `channel`.")
    kind: Kind = Field("rate", description="A rate, a totaliser, or a volume per interval.")
    scale: float = Field(1, description="Multiplies the raw value: pulses, 4-20 mA.")
    offset: float = Field(0, description="Added after the scale: a logger's height, 4-20 mA.")
    min: float | None = Field(None, description="Lower values, in `unit`, are out of range.")
    max: float | None = Field(None, description="Higher values, in `unit`, are out of range.")
    node: str | None = Field(None, description="The gauge's node in the sector's EPANET model.")
