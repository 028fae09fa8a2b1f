"""Checks that span the rows of a register, or several registers."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date

from pipeline.errors import InputError, did_you_mean
from pipeline.message import msg
from pipeline.project.billing import BilledMonth
from pipeline.project.channels import Channel
from pipeline.project.costs import water_costs
from pipeline.project.dated import Dated
from pipeline.project.events import Event
from pipeline.project.pipes import Pipe
from pipeline.project.sectors import Sector
from pipeline.project.settings.costs import Costs
from pipeline.project.users import User
from pipeline.tabular.names import fold, id_key


def check_economics(
    costs: Costs, sectors: Sequence[Sector], billing: Iterable[BilledMonth]
) -> None:
    for sector in sectors:
        _check_costs(costs, sector)
    _check_groups(sectors)
    _check_months(billing)


def _check_costs(costs: Costs, sector: Sector) -> None:
    if sector.crew is not None and sector.crew not in costs.crews:
        raise InputError(
            msg(
                "{where}, crew: '{crew}' is not in [costs.crews] of nightflow.toml.",
                where=sector.where,
                crew=sector.crew,
            )
            + did_you_mean(sector.crew, costs.crews)
        )
    if next(iter(water_costs(costs, sector).values()), None) == 0:
        own = (sector.production_per_m3, sector.distribution_per_m3, sector.capital_per_m3)
        place = sector.where if 0 in own else "nightflow.toml, [costs]"
        raise InputError(
            msg(
                "{where}: the parts of the water cost add up to zero. With free water no survey "
                "ever pays: give at least the cost of treating and pumping it.",
                where=place,
            )
        )


def _check_groups(sectors: Sequence[Sector]) -> None:
    """One row of a group may give the rise for all of it."""
    givers: dict[str | None, Sector] = {}
    for sector in sectors:
        if sector.group_nrr_m3_day2 is None:
            continue
        first = givers.setdefault(sector.nrr_group, sector)
        if first.group_nrr_m3_day2 != sector.group_nrr_m3_day2:
            raise InputError(
                msg(
                    "{where}, group_nrr_m3_day2: differs from that of '{group}' in {other_row}. "
                    "It is the rise of the whole group: write it once.",
                    where=sector.where,
                    group=sector.nrr_group,
                    other_row=first.where,
                )
            )
    for sector in sectors:
        if sector.nrr_group in givers and sector.connections is None:
            raise InputError(
                msg(
                    "{where}, connections: needed to split the rise of '{group}'.",
                    where=sector.where,
                    group=sector.nrr_group,
                )
            )


def _check_months(billing: Iterable[BilledMonth]) -> None:
    first: dict[tuple[str, date], BilledMonth] = {}
    for row in billing:
        earlier = first.setdefault((row.sector, row.month), row)
        if earlier is not row:
            raise InputError(
                msg(
                    "{where}, month: {month:%Y-%m} is listed for '{sector}' already "
                    "({other_row}). Give each sector one row a month, with its total.",
                    where=row.where,
                    month=row.month,
                    sector=row.sector,
                    other_row=earlier.where,
                )
            )


SAME_IN_EVERY_ROW = ("unit", "file", "column", "kind", "scale", "offset", "min", "max")


def check_sectors(sectors: Sequence[Sector]) -> None:
    earlier: dict[str, list[Sector]] = defaultdict(list)
    for row in sectors:
        for other in filter(row.overlaps, earlier[row.sector]):
            raise InputError(
                msg(
                    "{where}, sector: '{sector}' is listed already ({other_row}). Give each "
                    "sector one row, or rows whose `from` and `to` do not overlap.",
                    where=row.where,
                    sector=row.sector,
                    other_row=other.where,
                )
            )
        earlier[row.sector].append(row)
    _check_spellings("sector", ((id_key(row.sector), row.sector, row) for row in sectors))


def _check_spellings(column: str, rows: Iterable[tuple[object, str, Dated]]) -> None:
    """Dated rows that follow each other under two spellings would cut one history in two.

    Each row comes with what it has in common with its other spellings, and with its own.
    """
    earlier: dict[object, list[tuple[str, Dated]]] = defaultdict(list)
    for key, name, row in rows:
        for other_name, other in earlier[key]:
            if other_name != name and not row.overlaps(other):
                raise InputError(
                    msg(
                        "{where}, {column}: '{name}' takes turns with '{other_name}' "
                        "({other_row}). If they are one, spell them alike. If not, give them "
                        "names that differ in more than case, accents, spaces or leading zeros.",
                        where=row.where,
                        column=column,
                        name=name,
                        other_name=other_name,
                        other_row=other.where,
                    )
                )
        earlier[key].append((name, row))


def check_sectors_exist(
    rows: Iterable[Channel | Event | BilledMonth | Pipe | User], sectors: Collection[str]
) -> None:
    for row in rows:
        if row.sector is None or row.sector in sectors:
            continue
        hint = did_you_mean(row.sector, sectors)
        if any(name.lstrip("0") == row.sector.lstrip("0") for name in sectors):
            hint += " " + msg("Excel drops leading zeros unless the column is formatted as text.")
        raise InputError(
            msg(
                "{where}, sector: '{sector}' is not in sectors.csv.",
                where=row.where,
                sector=row.sector,
            )
            + hint
        )


def check_channels(channels: Sequence[Channel]) -> None:
    """The rows of one channel describe one series, and name each sector once at a time."""
    before: dict[str, list[Channel]] = defaultdict(list)
    for row in channels:
        for earlier in before[row.channel]:
            _check_pair(row, earlier)
        before[row.channel].append(row)
    _check_spellings(
        "channel",
        (
            ((row.sector, row.file, fold(row.channel), fold(row.columns[0])), row.channel, row)
            for row in channels
        ),
    )


def _check_pair(row: Channel, earlier: Channel) -> None:
    if row.overlaps(earlier) and row.sector == earlier.sector:
        raise InputError(
            msg(
                "{where}, channel: '{channel}' is listed for this sector already ({other_row}). "
                "Rows that follow each other need `from` and `to` that do not overlap.",
                where=row.where,
                channel=row.channel,
                other_row=earlier.where,
            )
        )
    for key in SAME_IN_EVERY_ROW if row.overlaps(earlier) else ("kind",):
        if getattr(row, key) != getattr(earlier, key):
            raise InputError(
                msg(
                    "{where}, {column}: differs from that of '{channel}' in {other_row}. The rows "
                    "of a channel describe one series: make them agree, or give another series "
                    "its own name and name its header under `column`.",
                    where=row.where,
                    column=key,
                    channel=row.channel,
                    other_row=earlier.where,
                )
            )
