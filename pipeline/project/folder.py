"""A project folder, loaded and checked."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from pipeline.errors import InputError, did_you_mean
from pipeline.project.billing import BilledMonth
from pipeline.project.channels import Channel
from pipeline.project.consistency import (
    check_channels,
    check_economics,
    check_sectors,
    check_sectors_exist,
)
from pipeline.project.costs import water_costs
from pipeline.project.events import Event
from pipeline.project.pipes import Pipe
from pipeline.project.sectors import Sector
from pipeline.project.settings import Settings
from pipeline.project.settings_file import read_settings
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

    @property
    def inbox(self) -> Path:
        return self.folder / "inbox"

    def water_cost_per_m3(self, sector: str) -> float | None:
        """The cost of a lost m3, environmental cost included; None if none is stated."""
        return next(iter(water_costs(self.settings.costs, self.sectors[sector]).values()), None)

    def sector(self, name: str) -> Sector:
        """The sector that a user named, or an error with the nearest id."""
        if name not in self.sectors:
            hint = did_you_mean(name, self.sectors)
            raise InputError(f"There is no sector '{name}' in sectors.csv.{hint}")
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
    billing = _read_register(folder, "billing", BilledMonth)
    pipes = _read_register(folder, "pipes", Pipe)

    check_sectors(sectors)
    names = {sector.sector: sector for sector in sectors}
    check_sectors_exist([*channels, *events, *billing, *pipes], names)
    check_channels(channels)
    check_economics(settings.costs, sectors, billing)
    return Project(
        folder=folder,
        settings=settings,
        sectors=names,
        channels=channels,
        sector_channels=_by_sector(channels, names),
        events=_by_sector(sorted(events, key=lambda event: event.start), names),
        billing=_by_sector(sorted(billing, key=lambda row: row.month), names),
        pipes=_by_sector(pipes, names),
    )


def _read_register(folder: Path, name: str, model: type[R], required: bool = False) -> list[R]:
    found = sorted(
        path
        for path in folder.iterdir()
        if path.stem.lower() == name and path.suffix.lower() in REGISTER_SUFFIXES
    )
    if len(found) > 1:
        raise InputError(
            f"Both {found[0].name} and {found[1].name} are in {folder}. "
            "Keep the one that is up to date, and move or rename the other."
        )
    if required and not found:
        raise InputError(f"There is no {name}.csv in {folder}. `nightflow init` writes one.")
    return read_records(found[0], model) if found else []


def _by_sector(rows: Iterable[Row], sectors: Iterable[str]) -> dict[str, Sequence[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.sector].append(row)
    return {sector: tuple(groups[sector]) for sector in sectors}
