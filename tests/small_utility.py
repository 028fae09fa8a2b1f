"""Small simulated projects, written as a user would write them."""

import os
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from pipeline.project.folder import load_project
from pipeline.steps.context import latest_scope
from pipeline.steps.daily.step import compute_daily
from pipeline.steps.ingest.step import take_in_exports
from pipeline.steps.n1 import choose_n1
from pipeline.steps.registers import store_registers
from pipeline.store.tables import fetch_rows

SECTORS = "sector,connections,mains_km,population,pressure_m,n1\nA,400,8,1000,40,1\n"
FLOW = "channel,sector,role,unit\nq,A,inflow,m3/h\n"
FLOW_AND_PRESSURE = FLOW + "p,A,pressure,m\n"
NIGHT_USE_M3H = 0.6


def write_project(folder, channels=FLOW, sectors=SECTORS, settings="", timezone="UTC", **registers):
    (folder / "inbox").mkdir(parents=True, exist_ok=True)
    (folder / "nightflow.toml").write_text(
        f'timezone = "{timezone}"\ncosts.water_per_m3 = 0.3\ncosts.inspection_per_km = 250\n'
        f"store.settle_seconds = 0\nstore.workers = 1\n{settings}"
    )
    for name, text in {"sectors": sectors, "channels": channels, **registers}.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder


def times(days, minutes=15, start="2025-03-03"):
    return np.datetime64(start, "s") + np.arange(days * 1440 // minutes) * minutes * 60


def hours(ts):
    """The hour of the day, with its fraction."""
    return ts.astype(np.int64) % 86_400 / 3600


def span(ts, start, end):
    return (ts >= np.datetime64(start)) & (ts < np.datetime64(end))


def demand(ts, night_m3h=10.0, seed=0):
    """Exactly `night_m3h` from 03:00 to 04:00, and more, with noise, at all other times."""
    hour = hours(ts)
    use = 1 + 10 * (1 - np.cos((hour - 3.5) * np.pi / 12))
    noise = np.random.default_rng(seed).uniform(0, 1, len(ts))
    return night_m3h + np.where((hour >= 3) & (hour < 4), 0, np.round(use + noise, 2))


def write_export(folder, name, ts, columns, exported=None, suffix=""):
    """NaN becomes an empty cell. `exported` is the file's time, as an ISO text."""
    path = folder / "inbox" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    cells = [["" if np.isnan(v) else f"{v:.12g}" for v in values] for values in columns.values()]
    stamps = [f"{stamp.replace('T', ' ')}{suffix}" for stamp in ts.astype(str)]
    rows = [("time", *columns), *zip(stamps, *cells, strict=True)]
    path.write_text("".join(",".join(row) + "\n" for row in rows), encoding="utf-8")
    if exported:
        seconds = datetime.fromisoformat(exported).replace(tzinfo=UTC).timestamp()
        os.utime(path, (seconds, seconds))
    return path


def update(context):
    """A run's steps as far as the days, on the folder as it is now. Gives counts and warnings."""
    project = load_project(context.project.folder)
    context = replace(context, project=project, warnings=[])
    context.store.execute(f"SET TimeZone = '{project.settings.timezone}'")
    counts = {}
    for step in (store_registers, take_in_exports, choose_n1, compute_daily):
        counts |= step(context, latest_scope(context))
    return counts, " ".join(context.warnings)


def days_of(context, sector="A"):
    rows = fetch_rows(context.store, "FROM daily WHERE sector = ? ORDER BY day", [sector])
    return {str(row["day"]): row for row in rows}


def contents(store, views=("readings", "superseded", "daily", "demand_curves", "channels")):
    return {view: store.execute(f"FROM {view} ORDER BY ALL").fetchall() for view in views}
