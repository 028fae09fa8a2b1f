"""tanks.csv: the volume at each level, of a tank whose walls are not upright."""

from collections import defaultdict
from collections.abc import Sequence

from pydantic import Field, NonNegativeFloat

from pipeline.errors import InputError, did_you_mean
from pipeline.message import msg
from pipeline.methods.units import VolumeTable
from pipeline.project.channels import Channel
from pipeline.tabular.records import Record


class TankLevel(Record):
    channel: str = Field(description="The channel that logs its level.")
    level_m: float = Field(description="A level, as that channel gives it.")
    volume_m3: NonNegativeFloat = Field(description="What the tank holds at that level.")


def volume_tables(channels: Sequence[Channel], rows: Sequence[TankLevel]) -> dict[str, VolumeTable]:
    """Those of tanks.csv by channel, once each tank is known to have a table or an area."""
    tanks = {row.channel for row in channels if row.role == "tank_level"}
    tables: dict[str, list[TankLevel]] = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.level_m):
        if row.channel not in tanks:
            hint = did_you_mean(row.channel, tanks)
            raise InputError(
                msg(
                    "{where}, channel: '{channel}' is no tank_level of channels.csv.",
                    where=row.where,
                    channel=row.channel,
                )
                + hint
            )
        for below in tables[row.channel][-1:]:
            if row.level_m == below.level_m or row.volume_m3 <= below.volume_m3:
                raise InputError(
                    msg(
                        "{where}: level and volume must both be above those of {other_row}.",
                        where=row.where,
                        other_row=below.where,
                    )
                )
        tables[row.channel].append(row)
    for tank in channels:
        if tank.role == "tank_level" and not tank.area_m2 and len(tables.get(tank.channel, ())) < 2:
            raise InputError(
                msg(
                    "{where}: a tank needs area_m2, or two or more rows in tanks.csv.",
                    where=tank.where,
                )
            )
    return {
        name: tuple((row.level_m, row.volume_m3) for row in own) for name, own in tables.items()
    }
