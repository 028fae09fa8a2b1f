"""A simulated utility of any size: 15-minute flow and pressure, a CSV a sector and year."""

from datetime import date, datetime, time, timedelta
from pathlib import Path

import numpy as np
import polars as pl

LAST_YEAR = 2025
STEPS_A_DAY = 96
SETTINGS = """\
timezone = "UTC"
simulated = true
[costs]
water_per_m3 = 0.35
inspection_per_km = 250
"""


def write_utility(folder: Path, sectors: int, years: int = 1, spare_nights: int = 0) -> None:
    """The nights after the last year go to `later/1`, `later/2`..., to be moved into the inbox."""
    first_year = LAST_YEAR - years + 1
    starts = [date(year, 1, 1) for year in range(first_year, LAST_YEAR + 2)]
    starts += [starts[-1] + timedelta(days=night + 1) for night in range(spare_nights)]
    targets = [folder / "inbox" / str(year) for year in range(first_year, LAST_YEAR + 1)]
    targets += [folder / "later" / str(night + 1) for night in range(spare_nights)]
    edges = [(start - starts[0]).days * STEPS_A_DAY for start in starts]
    first, end = (datetime.combine(day, time()) for day in (starts[0], starts[-1]))
    stamps = pl.datetime_range(first, end, "15m", closed="left", eager=True)
    stamps = stamps.dt.strftime("%d/%m/%Y %H:%M")
    register = ["sector,connections,population,mains_km,n1"]
    channels = ["channel,sector,role,unit,file,column"]
    for target in targets:
        target.mkdir(parents=True)
    for number in range(sectors):
        name, random = f"S{number:04}", np.random.default_rng(number)
        connections = int(random.integers(500, 3000))
        flow_m3h, pressure_m = _simulate(random, connections, len(stamps) // STEPS_A_DAY)
        table = pl.DataFrame({"time": stamps, "flow": flow_m3h, "pressure": pressure_m})
        for target, start, stop in zip(targets, edges, edges[1:], strict=False):
            table[start:stop].write_csv(
                target / f"{name}.csv", separator=";", decimal_comma=True, float_precision=2
            )
        register.append(f"{name},{connections},{connections * 2.5:.0f},{connections / 70:.1f},1")
        channels += [
            f"{name} Q,{name},inflow,m3/h,{name}*.csv,flow",
            f"{name} P,{name},pressure,m,{name}*.csv,pressure",
        ]
    (folder / "nightflow.toml").write_text(SETTINGS)
    (folder / "sectors.csv").write_text("\n".join(register) + "\n")
    (folder / "channels.csv").write_text("\n".join(channels) + "\n")


def _simulate(
    random: np.random.Generator, connections: int, days: int
) -> tuple[np.ndarray, np.ndarray]:
    """A saw-tooth of leakage with bursts, under a daily pattern of use."""
    day = np.arange(days)
    between_surveys = random.integers(150, 400)
    since_survey = (day + random.integers(between_surveys)) % between_surveys
    leak_m3h = connections * (0.003 + random.uniform(0.5e-5, 2e-5) * since_survey)
    for start in random.integers(days, size=random.poisson(2 * days / 365)):
        leak_m3h[start : start + random.integers(3, 12)] += random.uniform(3, 12)
    hour = np.arange(days * STEPS_A_DAY) % STEPS_A_DAY / 4
    pattern = (1 - np.cos((hour - 3.5) * np.pi / 12)) / 2
    use_m3h = connections * (0.0015 + 0.03 * pattern) * random.normal(1, 0.06, len(hour))
    pressure_m = 50 - 10 * pattern + random.normal(0, 0.3, len(hour))
    return np.repeat(leak_m3h, STEPS_A_DAY) * pressure_m / 50 + use_m3h, pressure_m
