"""All that a sector's days depend on, apart from the readings."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import date, timedelta
from itertools import chain, product
from math import inf, nan
from typing import Any

from duckdb import DuckDBPyConnection

from pipeline.methods.night_flow.channel import ChannelRules, Watch
from pipeline.methods.night_flow.rules import NightRules, QualityRules
from pipeline.methods.night_flow.sector import INFLOWS
from pipeline.methods.units import VolumeTable
from pipeline.project.channels import Channel
from pipeline.project.dated import Span, change_days, nearest_row, spans_between
from pipeline.project.folder import Project
from pipeline.project.sectors import Sector
from pipeline.project.settings.night import NightSettings, Quality
from pipeline.steps.customers import measured_night_use_lh
from pipeline.store.tables import fetch_rows

NO_SECTOR = ""
"""Stands for the monitors that serve no sector: their readings are checked too."""
Stored = dict[str, Any]


@dataclass(frozen=True)
class MeterShare:
    """A channel in a sector."""

    channel: str
    channel_id: int
    role: str
    share: float
    rules: ChannelRules
    is_own: bool
    """A channel that serves several sectors has its flags saved with just one of them."""
    span: Span = (date.min, date.max)
    volumes: VolumeTable = ()


@dataclass(frozen=True)
class SectorSetup:
    sector: str
    parts: tuple[MeterShare, ...]
    quality: QualityRules
    nights: tuple[tuple[Span, NightRules], ...]
    """The rules for each time in which the sector exists and its registers do not change."""


def stored_channels(store: DuckDBPyConnection) -> dict[str, Stored]:
    """The rows of internal.channels by name, with their first and last local days."""
    query = (
        "SELECT * EXCLUDE (first_ts, last_ts), first_ts::DATE AS first_day, "
        "last_ts::DATE AS last_day FROM internal.channels"
    )
    return {row["channel"]: row for row in fetch_rows(store, query)}


def make_setups(
    project: Project, store: DuckDBPyConnection, stored: Mapping[str, Stored]
) -> dict[str, SectorSetup]:
    """A setup for each sector that has channels."""
    settings = project.settings
    quality = quality_rules(settings.quality)
    n1 = dict(store.execute("SELECT sector, n1 FROM internal.sector_n1").fetchall())
    test_days = defaultdict(list)
    for name, day in store.execute(
        "SELECT DISTINCT sector, day FROM internal.excluded_days ORDER BY day"
    ).fetchall():
        test_days[name].append(day)
    homes_lh = measured_night_use_lh(project, store)
    nobody = [Sector(sector="-", connections=None, mains_km=None)]
    setups = {}
    for name, parts in sector_parts(project, stored).items():
        rows = project.rows_of(name) if name in project.sectors else nobody
        days = change_days([*rows, *project.sector_channels.get(name, ())])
        cuts = sorted({*days, *(part.span[0] for part in parts)} - {date.min})
        nights = tuple(
            (
                span,
                _night_rules(
                    project,
                    row,
                    n1.get(name, 1),
                    test_days[name],
                    homes_lh.get(name, homes_lh.get(None)),
                ),
            )
            for span in spans_between(cuts)
            for row in rows
            if row.holds_on(span[0])
        )
        setups[name] = SectorSetup(name, parts, quality, nights)
    return setups


def quality_rules(quality: Quality) -> QualityRules:
    return QualityRules(**{each.name: getattr(quality, each.name) for each in fields(QualityRules)})


def sector_parts(
    project: Project, stored: Mapping[str, Stored]
) -> dict[str, tuple[MeterShare, ...]]:
    """Channels that are not in `stored` are left out."""
    uses = defaultdict(list)
    for row in project.channels:
        if row.role != "customers":
            uses[row.channel].append(row)
    parts = defaultdict(list)
    for name, rows in uses.items():
        if name not in stored:
            continue
        owner = min(rows, key=lambda row: (row.role not in INFLOWS, row.role == "monitor"))
        watch = _watch(project, owner, stored[name])
        sharers = [
            project.rows_of(row.sector)
            for row in rows
            if row.role == "shared_inflow" and row.sector
        ]
        for span, row in product(spans_between(change_days(chain(rows, *sharers))), rows):
            if row.holds_on(span[0]):
                rules = _channel_rules(row, watch, project.settings.quality)
                share = _share(project, row, rows, span[0])
                volumes = (
                    ((0.0, 0.0), (1.0, row.area_m2)) if row.area_m2 else project.tanks.get(name, ())
                )
                is_own = row.sector == owner.sector
                part = MeterShare(
                    name, stored[name]["channel_id"], row.role, share, rules, is_own, span, volumes
                )
                parts[row.sector or NO_SECTOR].append(part)
    return {sector: tuple(each) for sector, each in parts.items()}


def _share(project: Project, row: Channel, rows: list[Channel], day: date) -> float:
    """NaN if one of the sectors that share a meter has no count of connections."""
    sharing = [
        use.sector
        for use in rows
        if use.role == "shared_inflow" and use.sector and use.holds_on(day)
    ]
    if row.role != "shared_inflow" or len(sharing) == 1:
        return 1
    connections = {
        name: nearest_row(project.rows_of(name), day).connections or nan for name in sharing
    }
    return connections[row.sector or ""] / sum(connections.values())


def _watch(project: Project, channel: Channel, stored: Stored) -> Watch:
    """A works may draw the same for days, and so may a second meter that has never done else."""
    if channel.role in ("monitor", "large_user", "tank_level"):
        return "range_only"
    if channel.role == "pressure":
        return "gauge"
    beside = project.sector_channels[channel.sector or ""]
    if any(row.role == "tank_level" for row in beside):
        return "steady_meter"
    inflows = sum(row.role in INFLOWS and row.overlaps(channel) for row in beside)
    is_only_inflow = channel.role in INFLOWS and inflows == 1
    return "meter" if stored["ever_varied"] or is_only_inflow else "steady_meter"


def _channel_rules(channel: Channel, watch: Watch, quality: Quality) -> ChannelRules:
    lowest, highest = -quality.max_flow_m3h, quality.max_flow_m3h
    if channel.stored_unit == "m":
        lowest, highest = quality.min_pressure_m, quality.max_pressure_m
    elif channel.role == "monitor":
        lowest, highest = -inf, inf
    own_lowest = -inf if channel.min is None else channel.min * channel.factor
    own_highest = inf if channel.max is None else channel.max * channel.factor
    is_rate = channel.kind == "rate"
    return ChannelRules(
        kind=channel.kind,
        gain=channel.scale * channel.factor,
        shift=channel.offset * channel.factor,
        lowest=own_lowest if is_rate and channel.min is not None else lowest,
        highest=own_highest if is_rate and channel.max is not None else highest,
        value_range=(own_lowest, own_highest),
        watch=watch,
    )


def _night_rules(
    project: Project, sector: Sector, n1: float, test_days: list[date], home_lh: float | None
) -> NightRules:
    night, events = project.settings.night, project.events.get(sector.sector, ())
    is_fixed = (sector.mnf_method or night.mnf_method) == "fixed_hour"
    use_m3h, use_source = _night_use(sector, night, home_lh)
    excluded = [(e.first_day, e.last_day) for e in events if e.kind == "exclude"]
    if not is_fixed and night.window[0] > night.window[1]:
        # What happens late in the evening falls in the next day's night.
        excluded += [
            (e.last_day + timedelta(days=1),) * 2
            for e in events
            if e.kind == "exclude" and (e.end or e.start).time() >= night.window[0]
        ]
    return NightRules(
        timezone=project.settings.timezone,
        window=(night.fixed_hour, night.fixed_hour) if is_fixed else night.window,
        night_use_m3h=use_m3h,
        night_use_source=use_source,
        statistical_deviations=night.statistical_deviations,
        n1=n1,
        ndf_method="given" if sector.ndf_h else sector.ndf_method or night.ndf_method,
        ndf_h=sector.ndf_h or night.assumed_ndf_h,
        pressure_m=sector.pressure_m or nan,
        service_pressure_m=night.service_pressure_m,
        supply_hours=sector.supply_hours or nan,
        excluded=tuple(excluded),
        test_days=tuple(test_days),
        overrides_m3=tuple(
            (e.first_day, e.last_day, e.leak_m3)
            for e in events
            if e.kind == "override" and e.leak_m3 is not None
        ),
    )


def _night_use(
    sector: Sector, night: NightSettings, home_lh: float | None
) -> tuple[float, str | None]:
    """In m3/h, without logged large users, and its source. `home_lh` is by customers' meters."""
    if sector.night_use_m3h is not None and not sector.night_use_method:
        return sector.night_use_m3h, "given"
    method = sector.night_use_method or night.use_method
    if method == "statistical":
        return nan, method
    per_person_lh = night.active_share * night.per_active_person_lh
    households = sector.connections if sector.households is None else sector.households
    people = [
        ("population", sector.population, per_person_lh),
        ("connections", sector.connections, night.people_per_connection * per_person_lh),
    ]
    homes = [("households", households, night.per_household_lh)]
    measured = (
        [] if home_lh is None or sector.night_use_method else [("customers", households, home_lh)]
    )
    for source, count, each_lh in measured + (
        homes + people if method == "households" else people + homes
    ):
        if count is not None:
            return count * each_lh / 1000 + (sector.non_household_m3h or 0), source
    return nan, None
