"""The simulated utility's zones, outlines, tank, new meter and logbook."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from pipeline.demo.clock import epoch_s
from pipeline.demo.loggers import LoggedSeries
from pipeline.demo.registers import Row
from pipeline.methods.units import DAY_S, HOUR_S

ZONES = {
    "North/Hills": ("Hamlets", "Hillside", "Orchards"),
    "North/Works": ("Foundry", "Northgate", "Station"),
    "Centre": ("Castle", "Market", "Campus"),
    "Shore": ("Harbour", "Riverside", "Lakeside"),
}
TANK, TANK_AREA_M2, TANK_FILL_M3H = "Foundry", 150, 24
NEW_METER, NEW_METER_ON, NEW_METER_SCALE = "Lakeside flow", date(2025, 3, 3), 0.5
"""From that day the meter gives two pulses where it gave one."""
GROWN, GROWN_ON, HOMES_ADDED = "Orchards", date(2024, 7, 1), 60
LOGBOOK: list[Row] = [
    {"sector": "Harbour", "start": "2025-12-29", "kind": "acknowledged", "note": "Crew booked"},
]


def with_tank_and_new_meter(
    series: dict[str, Sequence[LoggedSeries]],
) -> dict[str, Sequence[LoggedSeries]]:
    """The tank fills from midnight to six, UTC, and gives the water back by day."""
    flow = next(each for each in series[TANK] if each.roles.get(TANK) == "inflow")
    hour = flow.clock.start_s % DAY_S / HOUR_S
    gain_m3h = np.where(hour < 6, TANK_FILL_M3H, -TANK_FILL_M3H / 3)
    level_m = 2 + np.where(hour < 6, hour, (24 - hour) / 3) * TANK_FILL_M3H / TANK_AREA_M2
    level = replace(
        flow,
        channel=f"{TANK} tank",
        quantity="pressure",
        values=level_m,
        roles={TANK: "tank_level"},
    )

    def changed(each: LoggedSeries) -> LoggedSeries:
        if each.channel == NEW_METER:
            is_new = each.clock.start_s >= epoch_s(NEW_METER_ON)
            return replace(each, values=each.values / np.where(is_new, NEW_METER_SCALE, 1))
        return replace(each, values=each.values + gain_m3h) if each is flow else each

    return {name: [*map(changed, own), *[level] * (name == TANK)] for name, own in series.items()}


def dated_channels(rows: Iterable[Row]) -> Iterator[Row]:
    for row in rows:
        if row["channel"] == NEW_METER:
            yield row | {"to": NEW_METER_ON - timedelta(days=1)}
            yield row | {"from": NEW_METER_ON, "scale": NEW_METER_SCALE}
        else:
            yield row | {"area_m2": TANK_AREA_M2} if row["role"] == "tank_level" else row


def dated_sectors(rows: Iterable[Row]) -> Iterator[Row]:
    for row in rows:
        row = row | {"zone": next(zone for zone, own in ZONES.items() if row["sector"] in own)}
        if row["sector"] == GROWN:
            fewer = int(str(row["connections"])) - HOMES_ADDED
            yield row | {"to": GROWN_ON - timedelta(days=1), "connections": fewer}
        yield row | {"from": GROWN_ON} if row["sector"] == GROWN else row


def outlines() -> dict[str, object]:
    """A zone a column, in metres of a made-up grid."""
    sway = np.random.default_rng(4).uniform(-260, 260, (9, 7, 2))
    features = []
    for column, own in enumerate(ZONES.values()):
        for row, name in enumerate(own):
            around = [(0, 0), (1, 0), (2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (0, 1), (0, 0)]
            corners = [(2 * column + x, 2 * row + y) for x, y in around]
            ring = [
                (np.array([1100 * x, 900 * y]) + sway[x, y] + 400_000).round().tolist()
                for x, y in corners
            ]
            geometry = {"type": "Polygon", "coordinates": [ring]}
            features.append(
                {"type": "Feature", "properties": {"sector": name}, "geometry": geometry}
            )
    return {"type": "FeatureCollection", "name": "simulated", "features": features}
