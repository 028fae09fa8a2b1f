"""Checks that span the rows of a register, or several registers."""

from collections.abc import Collection, Iterable, Sequence

from pipeline.errors import InputError, did_you_mean
from pipeline.project.billing import BilledMonth
from pipeline.project.channels import Channel
from pipeline.project.events import Event
from pipeline.project.pipes import Pipe
from pipeline.project.sectors import Sector

SAME_IN_EVERY_ROW = ("unit", "file", "column", "kind", "scale", "offset", "min", "max")


def check_sectors(sectors: Sequence[Sector]) -> None:
    first: dict[str, Sector] = {}
    for row in sectors:
        if first.setdefault(row.sector, row) is not row:
            raise InputError(
                f"{row.where}, sector: '{row.sector}' is listed already "
                f"({first[row.sector].where}). Give each sector one row."
            )


def check_sectors_exist(
    rows: Iterable[Channel | Event | BilledMonth | Pipe], sectors: Collection[str]
) -> None:
    for row in rows:
        if row.sector is None or row.sector in sectors:
            continue
        hint = did_you_mean(row.sector, sectors)
        if any(name.lstrip("0") == row.sector.lstrip("0") for name in sectors):
            hint += " Excel drops leading zeros unless the column is formatted as text."
        raise InputError(f"{row.where}, sector: '{row.sector}' is not in sectors.csv.{hint}")


def check_channels(channels: Sequence[Channel]) -> None:
    """The rows of one channel describe one series, and name each sector once."""
    first: dict[str, Channel] = {}
    uses: dict[tuple[str, str | None], Channel] = {}
    for row in channels:
        earlier = uses.setdefault((row.channel, row.sector), row)
        if earlier is not row:
            raise InputError(
                f"{row.where}, channel: '{row.channel}' is listed for this sector already "
                f"({earlier.where})."
            )
        earlier = first.setdefault(row.channel, row)
        for key in SAME_IN_EVERY_ROW:
            if getattr(row, key) != getattr(earlier, key):
                raise InputError(
                    f"{row.where}, {key}: differs from that of '{row.channel}' in {earlier.where}. "
                    "The rows of a channel describe one series: make them agree, or give "
                    "another series its own name and name its header under `column`."
                )
