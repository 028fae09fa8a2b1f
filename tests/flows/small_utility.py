"""A small simulated project, and the comparison of two stores."""

import math
import random
from datetime import datetime, timedelta

import duckdb

START = datetime(2024, 1, 1)
DAYS = 150
SECTORS = ("North", "South", "054")
BURST_M3H = 12
SETTINGS = """\
name = "Riverside"
simulated = true
timezone = "UTC"
[costs]
water_per_m3 = 0.4
inspection_per_km = 250
[store]
wait_seconds = 0
settle_seconds = 0
"""


def write_project(folder, settings="", days=DAYS):
    (folder / "inbox").mkdir(parents=True)
    (folder / "nightflow.toml").write_text(SETTINGS + settings)
    (folder / "sectors.csv").write_text(
        "sector,connections,mains_km,population,pressure_m,mains_bursts_per_year,"
        "service_bursts_per_year\n" + "".join(f"{s},1500,20,3500,40,3,8\n" for s in SECTORS)
    )
    (folder / "channels.csv").write_text(
        "channel,sector,role,unit\n" + "".join(f"Q {s},{s},inflow,m3/h\n" for s in SECTORS)
    )
    for sector in SECTORS:
        deliver(folder, sector, range(days))
    return folder


def deliver(folder, sector, days, burst_m3h=0):
    """An export of hourly flows, in which leakage rises by 0.005 m3/h a day."""
    noise = random.Random(f"{sector} {days.start}")
    lines = [f"time,Q {sector}"]
    for hour in range(days.start * 24, days.stop * 24):
        use = 16 - 13 * math.cos((hour - 3) / 24 * math.tau)
        flow = 10 + 0.005 * hour / 24 + burst_m3h + use + noise.gauss(0, 0.15)
        lines.append(f"{START + timedelta(hours=hour):%Y-%m-%d %H:%M},{flow:.3f}")
    (folder / "inbox" / f"{sector}-{days.start}.csv").write_text("\n".join(lines) + "\n")


def query(folder, sql):
    with duckdb.connect(str(folder / "nightflow.duckdb"), read_only=True) as store:
        return store.sql(sql).fetchall()


def results(folder):
    """Every view but `runs`, which holds times of day. Sums may differ in their last digits.

    A sum of readings with few decimals can lie just on a tie of the rounding, so it is scaled.
    """
    found = {}
    with duckdb.connect(str(folder / "nightflow.duckdb"), read_only=True) as store:
        names = "SELECT view_name FROM duckdb_views() WHERE NOT internal AND view_name <> 'runs'"
        for (name,) in store.sql(names).fetchall():
            view = store.view(name)
            cells = [
                f"""format('{{:.9g}}', pi() * "{column}")"""
                if kind == "DOUBLE"
                else f'"{column}"::TEXT'
                for column, kind in zip(view.columns, view.types, strict=True)
            ]
            found[name] = view.select(", ".join(cells)).order("ALL").fetchall()
    return found
