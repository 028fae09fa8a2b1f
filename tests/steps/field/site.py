"""A small project with field tests planted in a month of readings."""

from datetime import date, datetime, timedelta

import numpy as np

from flows.night import run_job
from pipeline.steps.context import Job

# The published step test of Guayaquil: section, l/s, km, bar, and the minute it is shut.
SECTIONS = (
    ("A", 95, 12.46, 1.2, 90),
    ("B", 65, 12.74, 1.5, 115),
    ("C", 5, 9.43, 2.1, 140),
    ("D", 180, 9.37, 2.2, 165),
)
OPENED_MINUTE = 190
TEST, RETEST, GAP_TEST = date(2025, 6, 11), date(2025, 6, 24), date(2025, 6, 18)
REPAIRED_LS = 120
"""What section D leaks less by the second test."""
CHANGE = date(2025, 6, 15)
N1 = {"stepped": 0.8, "lowered": 1.3}

SETTINGS = """
timezone = "America/Guayaquil"
[costs]
water_per_m3 = 0.5
inspection_per_km = 200
[store]
settle_seconds = 0
"""
SECTORS = """\
sector,connections,mains_km,night_use_m3h,nrr_m3_year2,mains_bursts_per_year,\
service_bursts_per_year,critical_point
054,9000,44,0,50000,,,
stepped,2000,20,4,30000,4,10,hilltop
lowered,2000,20,4,30000,,,
works,2000,20,4,30000,,,
unlogged,500,5,,,,,
"""
CHANNELS = """\
channel,sector,role,unit
q054,054,inflow,l/s
q1,stepped,inflow,m3/h
p1,stepped,pressure,m
hilltop,,monitor,m
q2,lowered,inflow,m3/h
p2,lowered,pressure,m
q3,works,inflow,m3/h
user,works,large_user,m3/h
"""


def sheet(folder, text, name="sheet.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def published_sheet(folder, day=TEST):
    """With times noted up to four minutes wrong."""
    rows = [
        f"{name},{day} {timedelta(minutes=minute + late)},{km},{bar * 10.197:.3f},{left}"
        for (name, _, km, bar, minute), late, left in zip(
            SECTIONS, (3, -2, 1, -4), (0.2, 7.5, 16, ""), strict=True
        )
    ]
    return sheet(
        folder, "\n".join(["section,closed_at,mains_km,pressure_m,pressure_after_m", *rows])
    )


def make_site(folder):
    (folder / "inbox").mkdir(parents=True)
    files = {
        "nightflow.toml": SETTINGS,
        "sectors.csv": SECTORS,
        "channels.csv": CHANNELS,
        "events.csv": f"sector,start,kind\nlowered,{CHANGE},pressure_change\n",
        "inbox/june.csv": _export(),
    }
    for name, text in files.items():
        sheet(folder, text, name)
    run_job(Job(folder, html=False))
    return folder


def _minute(day, minute=0):
    return (day.day - 1) * 1440 + minute


def _export():
    """Quarter-hours, and minutes in the nights of tests."""
    fast = [np.arange(_minute(day), _minute(day, 360)) for day in (TEST, RETEST, GAP_TEST)]
    minutes = np.unique(np.concatenate([np.arange(0, 30 * 1440, 15), *fast]))
    random = np.random.default_rng(8)
    awake = np.clip(np.sin((minutes % 1440 - 360) / 1080 * np.pi), 0, None)

    def during(day, start, end):
        return (minutes >= _minute(day, start)) & (minutes < _minute(day, end))

    def leaking(sector, pressure_m):
        return 4 + 60 * awake + 30 * (pressure_m / 60) ** N1[sector]

    q054 = 300 * awake
    for name, flow_ls, _, _, minute in SECTIONS:
        shut = sum(during(day, minute, OPENED_MINUTE) for day in (TEST, RETEST, GAP_TEST))
        repaired = (name == "D") * (minutes > _minute(RETEST, -1440))
        q054 = q054 + (flow_ls - REPAIRED_LS * repaired) * (1 - shut)
    p1 = 60 - 5 * awake**2 - 10 * during(TEST, 120, 160) - 20 * during(TEST, 160, 200)
    p1 -= 3 * during(RETEST, 120, 180)
    p2 = np.where(minutes < _minute(CHANGE, 600), 60, 42) - 5 * awake**2
    user = 9.0 * during(TEST, 150, 240)
    columns = {
        "q054": np.where(during(GAP_TEST, 114, 142), np.nan, q054),
        "q1": leaking("stepped", p1),
        "p1": p1,
        "hilltop": p1 - 15,
        "q2": leaking("lowered", p2),
        "p2": p2,
        "q3": 30 + 60 * awake + user - 8 * during(TEST, 120, 180) - 5 * during(TEST, 150, 180),
        "user": user,
    }
    noisy = [values * random.normal(1, 0.004, len(minutes)) for values in columns.values()]
    stamps = np.datetime64(datetime(2025, 6, 1), "m") + minutes
    rows = [
        ",".join([str(stamp), *(f"{value:.3f}" for value in values)])
        for stamp, *values in zip(stamps, *noisy, strict=True)
    ]
    return "\n".join([",".join(["time", *columns]), *rows])
