"""A project folder, loaded and checked."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import TypeVar

from pipeline.errors import InputError, did_you_mean
from pipeline.message import msg
from pipeline.methods.units import VolumeTable
from pipeline.project.billing import BilledMonth
from pipeline.project.channels import Channel
from pipeline.project.consistency import (
    check_channels,
    check_economics,
    check_sectors,
    check_sectors_exist,
)
from pipeline.project.costs import water_costs
from pipeline.project.dated import change_days, nearest_row
from pipeline.project.dismissed import Dismissed
from pipeline.project.events import Event
from pipeline.project.logbook import read_logbook
from pipeline.project.pipes import Pipe
from pipeline.project.sectors import Sector
from pipeline.project.settings import Settings
from pipeline.project.settings_file import read_settings
from pipeline.project.tanks import TankLevel, volume_tables
from pipeline.project.users import User, night_allowance_m3h
from pipeline.tabular.records import Record, read_records

R = TypeVar("R", bound=Record)
Row = TypeVar("Row", Channel, Event, BilledMonth, Pipe)

REGISTER_SUFFIXES = (".csv", ".xlsx", ".xls")


@dataclass(frozen=True)
class Project:
    """Every mapping has every sector as a key, in the order of sectors.csv."""

    folder: Path
    settings: Settings
    sectors: Mapping[str, Sector]
    channels: Sequence[Channel]
    sector_channels: Mapping[str, Sequence[Channel]]
    events: Mapping[str, Sequence[Event]]
    billing: Mapping[str, Sequence[BilledMonth]]
    pipes: Mapping[str, Sequence[Pipe]]
    sector_rows: Mapping[str, Sequence[Sector]] = field(default_factory=dict)
    """In order of time, for the sectors that have `from` or `to`. `sectors` has today's row."""
    tanks: Mapping[str, VolumeTable] = field(default_factory=dict)

    dismissed: Sequence[Dismissed] = ()
    unread_logbook: Sequence[str] = ()
    """What is wrong with each row of the logbook that is left out, or with the whole file."""

    def rows_of(self, sector: str) -> Sequence[Sector]:
        return self.sector_rows.get(sector) or [self.sectors[sector]]

    def on(self, day: date) -> "Project":
        """With the sectors that there were on that day, as they were then."""
        rows = {name: nearest_row(self.rows_of(name), day) for name in self.sectors}
        return replace(
            self, sectors={n: row for n, row in rows.items() if row.holds_on(day)}, sector_rows={}
        )

    def register_changes(self, sector: str) -> list[date]:
        """The days from which its flows mean something else: other meters, or other homes."""
        rows = self.rows_of(sector)
        used = [
            row for row in self.sector_channels[sector] if row.role not in ("monitor", "customers")
        ]
        return change_days([*rows, *used])

    @property
    def inbox(self) -> Path:
        return self.folder / "inbox"

    def water_cost_per_m3(self, sector: str) -> float | None:
        """The cost of a lost m3, environmental cost included; None if none is stated."""
        return next(iter(water_costs(self.settings.costs, self.sectors[sector]).values()), None)

    def sector(self, name: str) -> Sector:
        """The sector that a user named, or an error with the nearest id."""
        if name not in self.sectors:
            raise InputError(
                msg("There is no sector '{name}' in sectors.csv.", name=name)
                + did_you_mean(name, self.sectors)
            )
        return self.sectors[name]


def load_project(
    folder: Path, overrides: Sequence[str] = (), settings: Settings | None = None
) -> Project:
    """Read and check a project. Each override is `table.key=value`, and wins over the file."""
    folder = folder.resolve()
    settings = settings or read_settings(folder, overrides)
    sectors = _read_register(folder, "sectors", Sector, required=True)
    channels = _read_register(folder, "channels", Channel)
    events = _read_register(folder, "events", Event)
    users = _read_register(folder, "users", User)
    billing = _read_register(folder, "billing", BilledMonth)
    pipes = _read_register(folder, "pipes", Pipe)

    check_sectors(sectors)
    check_sectors_exist(
        [*channels, *events, *billing, *pipes, *users], {row.sector for row in sectors}
    )
    rows = _rows_by_sector(sectors, users, settings)
    names = {name: nearest_row(own, date.today()) for name, own in rows.items()}
    logged, unread_logbook = _logbook(folder, names)
    check_channels(channels)
    check_economics(settings.costs, sectors, billing)
    return Project(
        folder=folder,
        settings=settings,
        sectors=names,
        channels=channels,
        sector_channels=_by_sector(channels, names),
        events=_by_sector(sorted(events + logged, key=lambda event: event.start), names),
        billing=_by_sector(sorted(billing, key=lambda row: row.month), names),
        pipes=_by_sector(pipes, names),
        sector_rows={name: own for name, own in rows.items() if change_days(own)},
        dismissed=_read_register(folder, "dismissed", Dismissed),
        tanks=volume_tables(channels, _read_register(folder, "tanks", TankLevel)),
        unread_logbook=unread_logbook,
    )


def _rows_by_sector(
    sectors: Sequence[Sector], users: Sequence[User], settings: Settings
) -> dict[str, list[Sector]]:
    """In order of time. users.csv gives the non-household allowance where the row has none."""
    allowances: dict[str, float] = defaultdict(float)
    for user in users:
        allowances[user.sector] += night_allowance_m3h(user, settings.night)
    rows = defaultdict(list)
    for row in sectors:
        if row.non_household_m3h is None and row.sector in allowances:
            row = row.model_copy(update={"non_household_m3h": allowances[row.sector]})
        rows[row.sector].append(row)
    return {name: sorted(own, key=lambda row: row.span) for name, own in rows.items()}


def _logbook(folder: Path, sectors: Collection[str]) -> tuple[list[Event], list[str]]:
    try:
        path = _find_register(folder, "logbook")
        events, faults = read_logbook(path, sectors) if path else ([], [])
    except InputError as fault:
        return [], [str(fault) + " " + msg("The whole logbook is left out until then.")]
    return events, [
        fault + " " + msg("The row is left out until it is mended.") for fault in faults
    ]


def _read_register(folder: Path, name: str, model: type[R], required: bool = False) -> list[R]:
    path = _find_register(folder, name)
    if required and not path:
        raise InputError(
            msg(
                "There is no {file} in {folder}. `nightflow init` writes one.",
                file=f"{name}.csv",
                folder=folder,
            )
        )
    return read_records(path, model) if path else []


def _find_register(folder: Path, name: str) -> Path | None:
    found = sorted(
        path
        for path in folder.iterdir()
        if path.stem.lower() == name and path.suffix.lower() in REGISTER_SUFFIXES
    )
    if len(found) > 1:
        raise InputError(
            msg(
                "Both {file} and {other_file} are in {folder}. Keep the one that is up to date, "
                "and move or rename the other.",
                file=found[0].name,
                other_file=found[1].name,
                folder=folder,
            )
        )
    return found[0] if found else None


def _by_sector(rows: Iterable[Row], sectors: Iterable[str]) -> dict[str, Sequence[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.sector].append(row)
    return {sector: tuple(groups[sector]) for sector in sectors}
