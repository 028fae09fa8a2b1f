"""A simulated utility, hour by hour, whose night use is not the textbook's and whose losses are
known.

It is independent of the demo's simulator and of data/mixed, and has more kinds of use than they do.
"""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.simulated_nights import lingering

DAYS = 730
FIRST = datetime(2023, 1, 1)
HOUR = np.tile(np.arange(24), DAYS)
HOMES = np.array(
    [6, 4, 3, 2.6, 3, 5, 13, 24, 26, 21, 18, 18, 20, 19, 16, 15, 16, 19, 23, 25, 23, 18, 13, 9]
)
KINDS = (
    "homes",
    "watering",
    "sprinkler timers",
    "evening watering",
    "shifts",
    "nightlife",
    "erratic",
    "visitors",
    "steady",
)
CHANCES = (0.24, 0.14, 0.08, 0.08, 0.14, 0.07, 0.11, 0.07, 0.07)
FOUND_SHARE = (0.65, 0.95)


def hourly(per_day):
    return np.repeat(per_day, 24)


def extra_use(rng, kind, first_day=FIRST, days=DAYS):
    """Hour by hour, with a peak of about 1."""
    hour, day = np.tile(np.arange(24), days), first_day.toordinal() + np.arange(days)
    weekday = (day - 1) % 7
    of_year = (day - datetime(2023, 1, 1).toordinal()) % 365.25
    summer = np.clip(1 - ((of_year - rng.uniform(185, 215)) / rng.uniform(55, 85)) ** 2, 0, 1)
    weather = np.exp(0.45 * lingering(rng, days, 0.4)) * (rng.random(days) > 0.12)
    if kind == "watering":
        return hourly(summer * weather) * (hour < 6)
    if kind == "sprinkler timers":
        return hourly((summer > 0.3) * (1 + 0.05 * rng.normal(size=days))) * (hour < 6)
    if kind == "evening watering":
        return hourly(summer * weather) * np.where(hour >= 20, 2, 0.6 * (hour < 7))
    if kind == "shifts":
        is_shut = (np.abs(of_year - 225) < 7) | (of_year > 357) | (rng.random(days) < 0.02)
        return hourly(
            (weekday < rng.integers(5, 7)) * ~is_shut * (1 + 0.08 * rng.normal(size=days))
        )
    if kind == "nightlife":
        return hourly((weekday >= 5) * rng.uniform(0.6, 1.2, days)) * (hour < 5)
    if kind == "erratic":
        shape = rng.uniform(1.5, 4)
        return hourly(rng.gamma(shape, 0.7 / shape, days))
    if kind == "visitors":
        return hourly(summer) * HOMES[hour] / HOMES.min() / 4
    return np.full(len(hour), float(kind == "steady"))


def simulate_sector(rng, household_factor):
    connections = int(rng.uniform(500, 3200))
    km, n1 = connections / rng.uniform(40, 75), rng.uniform(0.7, 1.3)
    allowance = 1.5 * connections / 1000
    homes = HOMES[HOUR] / HOMES.mean() * 2.5 * connections * rng.uniform(100, 170) / 24_000
    night = allowance * household_factor * np.exp(rng.normal(0, 0.2))
    homes += (night - homes.min()) * (HOUR < 6)
    homes *= hourly(1 + 0.04 * lingering(rng, DAYS, 0.6)) * (1 + 0.05 * rng.normal(size=len(HOUR)))
    kind = str(rng.choice(KINDS, p=CHANCES))
    use = homes + allowance * rng.uniform(1.5, 6) * extra_use(rng, kind)

    rise = connections * np.exp(rng.normal(np.log(22), 0.55)) / 8760
    hidden = np.cumsum(rng.gamma(rng.poisson(40 / 365, DAYS) * 1.5, rise / 60))
    is_surveyed = rng.random() < 0.8
    hidden += rise * (rng.uniform(0.1, 1) if is_surveyed else rng.uniform(1, 3.5))
    surveys, at = [], int(rng.uniform(80, 330))
    while is_surveyed and at < DAYS - 10:
        hidden[at:] -= hidden[at] * rng.uniform(*FOUND_SHARE)
        surveys.append(FIRST + timedelta(days=at))
        at += int(rng.uniform(220, 450))
    background = (0.02 * km + 0.00125 * connections) * rng.uniform(1, 3.5)
    leak = hourly(background + hidden)
    for start in rng.integers(len(HOUR), size=rng.poisson(4)):
        leak[start : start + rng.integers(72, 400)] += (leak[start] + night) * rng.uniform(0.2, 0.6)
    pressure = rng.uniform(35, 58) - 5 * (use / homes.max()).clip(max=1.5) ** 2
    at_pressure = (pressure / 50) ** n1
    return {
        "kind": kind,
        "register": {
            "connections": connections,
            "population": 2.5 * connections,
            "mains_km": km,
            "n1": n1,
        },
        "flow": (use + leak * at_pressure) * (1 + 0.01 * rng.normal(size=len(HOUR))),
        "pressure": pressure,
        "billed": use * rng.normal(0.975, 0.018),
        "surveys": surveys if rng.random() < 0.5 else [],
        "carl_m3": float((leak * at_pressure)[-8760:].sum()),
        "finds_m3h": float(np.mean(FOUND_SHARE) * hidden[-1] * at_pressure[-336:].mean()),
    }


def write_utility(folder: Path, seed: int, count: int = 40, billed_share: float = 0.5) -> dict:
    """Gives each sector's truth."""
    rng = np.random.default_rng(seed)
    household_factor = rng.uniform(0.7, 1.7)
    sectors = {f"S{n:02}": simulate_sector(rng, household_factor) for n in range(count)}
    times = pl.datetime_range(FIRST, FIRST + timedelta(hours=len(HOUR) - 1), "1h", eager=True)
    roles = {"flow": ("inflow", "m3/h"), "pressure": ("pressure", "m")}
    (folder / "inbox").mkdir(parents=True)
    series = {f"{name} {what}": own[what] for name, own in sectors.items() for what in roles}
    pl.DataFrame({"time": times, **series}).write_parquet(folder / "inbox" / "simulated.parquet")
    bills = [
        pl.DataFrame(
            {"sector": name, "month": times.dt.strftime("%Y-%m"), "billed_m3": own["billed"]}
        )
        for name, own in list(sectors.items())[: round(billed_share * count)]
    ]
    registers = {
        "sectors": [{"sector": name, **own["register"]} for name, own in sectors.items()],
        "channels": [
            {"channel": f"{name} {what}", "sector": name, "role": role, "unit": unit}
            for name in sectors
            for what, (role, unit) in roles.items()
        ],
        "events": [
            {"sector": name, "start": day.date(), "kind": "survey"}
            for name, own in sectors.items()
            for day in own["surveys"]
        ],
        "billing": pl.concat(bills).group_by("sector", "month").sum() if bills else [],
    }
    for name, rows in registers.items():
        if len(rows):
            pl.DataFrame(rows).write_csv(folder / f"{name}.csv", float_precision=2)
    (folder / "nightflow.toml").write_text(
        'timezone = "UTC"\nsimulated = true\n[store]\nsettle_seconds = '
        "0\n[costs]\nwater_per_m3 = 0.3\ninspection_per_km = 250\n"
    )
    return sectors
