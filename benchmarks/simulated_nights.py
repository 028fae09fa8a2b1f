"""Simulated sectors, a value a night, whose rise, surveys and bursts are known.

Independent of the demo's simulator and of data/planted. Each scenario changes one thing in an
ordinary sector: the season, the noise, the size of the leaks, or the length of the record.
"""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from scipy.signal import lfilter

from pipeline.methods.nights import MAD_TO_SD, Nights, Works
from pipeline.methods.units import Floats

NIGHT_HOURS = slice(1, 5)


@dataclass(frozen=True)
class Scenario:
    days: int = 730
    season: str = "watering"
    peak_days: tuple[int, ...] = (200,)
    season_share: float = 0.6
    noise: float = 0.06
    memory: float = 0.3
    meter_noise: float = 0.0
    leaks_per_year: float = 50
    survey_days: int = 1
    logs_pressure: bool = True
    n1_error: float = 0.0


ORDINARY = Scenario()
SCENARIOS = {
    "northern summer": ORDINARY,
    "southern summer": replace(ORDINARY, peak_days=(20,)),
    "two dry seasons": replace(ORDINARY, peak_days=(40, 222)),
    "smooth yearly wave": replace(ORDINARY, season="wave"),
    "timed sprinklers": replace(ORDINARY, season="timer"),
    "no season": replace(ORDINARY, season_share=0),
    "twice the noise": replace(ORDINARY, noise=0.12),
    "noise that lingers": replace(ORDINARY, memory=0.75),
    "a noisy meter": replace(ORDINARY, meter_noise=0.04),
    "few, large leaks": replace(ORDINARY, leaks_per_year=12),
    "surveys take 3 weeks": replace(ORDINARY, survey_days=21),
    "N1 wrong by 0.4": replace(ORDINARY, n1_error=0.4),
    "no pressure logger": replace(ORDINARY, logs_pressure=False),
    "one year": replace(ORDINARY, days=365),
    "half a year": replace(ORDINARY, days=182),
}


@dataclass(frozen=True)
class Simulated:
    nights: Nights
    connections: int
    nrr_m3_year2: float
    """The realised rise, at the final pressure."""
    bursts: list[tuple[int, int]]
    """The day on which each began, and its last night."""


def simulate_many(scenario_name: str, count: int, seed: int) -> list[Simulated]:
    number = list(SCENARIOS).index(scenario_name)
    return [simulate(SCENARIOS[scenario_name], [seed, number, each]) for each in range(count)]


def simulate(scenario: Scenario, seed: int | list[int]) -> Simulated:
    rng = np.random.default_rng(seed)
    n = scenario.days
    first_day = date(2021, 1, 1).toordinal() + int(rng.integers(365))
    day = first_day + np.arange(n)
    connections = int(rng.uniform(500, 3000))
    use_m3h = connections * 0.0015
    background_m3h = connections * rng.uniform(0.0015, 0.005)
    rise_m3h_year = connections * rng.uniform(8, 40) / 8760

    arrivals = rng.poisson(scenario.leaks_per_year / 365, n)
    new_m3h = rng.gamma(arrivals * 1.5, rise_m3h_year / scenario.leaks_per_year / 1.5)
    hidden_m3h, surveys = _hidden_leaks(rng, new_m3h, scenario.survey_days)
    burst_m3h, bursts = _bursts(rng, background_m3h + hidden_m3h + use_m3h)

    n1 = rng.uniform(0.7, 1.4)
    pressure_m = np.full(n, rng.uniform(30, 60))
    works = []
    if rng.random() < 0.35:
        changed = int(rng.integers(n // 5, 4 * n // 5))
        pressure_m[changed:] *= rng.choice([0.7, 0.8, 1.2])
        if not scenario.logs_pressure:
            works.append(Works("pressure_change", changed, changed))
    if rng.random() < 0.5:
        works += [Works("survey", at, at + scenario.survey_days - 1) for at in surveys]

    leak_m3h = (background_m3h + hidden_m3h + burst_m3h) * (pressure_m / pressure_m[-1]) ** n1
    extra_m3h = use_m3h * _extra_use(rng, scenario, day)
    night_m3h = leak_m3h + extra_m3h
    night_m3h += (night_m3h + use_m3h) * scenario.meter_noise * rng.normal(size=n)
    day_use_m3 = use_m3h * 24 * 8 * (1 + 0.04 * lingering(rng, n, 0.5))
    inflow_m3 = day_use_m3 + 24 * leak_m3h + 12 * extra_m3h
    for start in rng.integers(n, size=rng.poisson(3 * n / 365)):
        night_m3h[start : start + rng.integers(1, 10)] = np.nan
    logged_m = pressure_m + rng.normal(0, 0.15, n) if scenario.logs_pressure else np.full(n, np.nan)
    nights = Nights(
        first_day=date.fromordinal(first_day),
        leak_m3=24 * night_m3h,
        night_leak_m3h=night_m3h,
        mnf_m3h=night_m3h + use_m3h,
        ndf_h=np.full(n, 24.0),
        inflow_m3=np.where(np.isnan(night_m3h), np.nan, inflow_m3),
        pressure_m=logged_m,
        night_pressure_m=logged_m,
        n1=n1 + scenario.n1_error * rng.choice([-1, 1]),
        works=works,
    )
    return Simulated(nights, connections, new_m3h.sum() * 8760 * 365 / n, bursts)


def _hidden_leaks(rng, new_m3h, survey_days):
    """Leaks pile up; most sectors are surveyed every 6 to 14 months, which mends 60 to 100 %."""
    hidden_m3h = np.cumsum(new_m3h) + new_m3h.mean() * rng.uniform(0, 150)
    surveys = []
    at = int(rng.uniform(100, 330)) if rng.random() < 0.8 else len(new_m3h)
    while at < len(new_m3h) - 30:
        done = np.clip((np.arange(len(new_m3h)) - at + 1) / survey_days, 0, 1)
        hidden_m3h = hidden_m3h - done * hidden_m3h[at] * rng.uniform(0.6, 1)
        surveys.append(at)
        at += int(rng.uniform(180, 420))
    return hidden_m3h, surveys


def _bursts(rng, night_flow_m3h):
    """Three a year, of 20 to 80 % of the night flow, running 3 to 20 nights."""
    n = len(night_flow_m3h)
    burst_m3h = np.zeros(n)
    bursts = []
    for start in np.sort(rng.integers(30, n - 5, size=rng.poisson(3 * n / 365))):
        last = int(start + rng.integers(3, 21))
        burst_m3h[start + 1 : last + 1] += night_flow_m3h[start] * rng.uniform(0.2, 0.8)
        bursts.append((int(start), last))
    return burst_m3h, bursts


def _extra_use(rng, scenario, day):
    """Night use beyond the allowance, as a multiple of it: noise, weekends, draws and season."""
    n = len(day)
    extra = scenario.noise * 1.5 * lingering(rng, n, scenario.memory)
    extra += rng.uniform(0, 0.3) * ((day - 1) % 7 >= 5)
    extra += (rng.random(n) < 0.015) * rng.uniform(0.5, 4, n)
    if rng.random() >= scenario.season_share:
        return extra
    size = rng.uniform(0.3, 1.2)
    half_width = rng.uniform(55, 100) / len(scenario.peak_days) ** 0.7
    for peak in np.add(scenario.peak_days, rng.uniform(-20, 20)):
        year, offset = np.divmod(day - peak + 182.6, 365.25)
        away = np.abs(offset - 182.6)
        this_year = size * rng.uniform(0.75, 1.25, 12)[(year - year[0]).astype(int)]
        if scenario.season == "wave":
            extra += size / 2 * np.cos(away / 365.25 * 2 * np.pi)
        elif scenario.season == "timer":
            extra += this_year * (away < 0.7 * half_width) * (1 + 0.15 * rng.normal(size=n))
        else:
            weather = np.exp(0.45 * lingering(rng, n, 0.4))
            extra += this_year * np.clip(1 - (away / half_width) ** 2, 0, 1) * weather
    return extra


def lingering(rng, n, memory):
    """Noise of unit variance, in which each day keeps `memory` of the day before."""
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=n))


NOISY_KINDS = {
    "erratic hours": (1.0, 0.15, 0.0),
    "erratic days": (0.6, 0.45, 0.0),
    "night users": (0.4, 0.1, 1.0),
    "all three": (0.8, 0.25, 0.6),
}
"""How much of the noise is use that comes and goes in hours, in whole days, and at night only."""


def noisy_hours(kind: str, seed: int | list[int], scatter: float = 0.15, days: int = 730) -> Floats:
    """Hourly inflow in m3/h with no burst, a row a day, whose nights scatter by that share.

    Use is skewed, and lingers.
    """
    rng = np.random.default_rng(seed)
    hour, day = np.arange(24), np.arange(days)[:, None]
    homes = 1 + 4 * np.exp(-(((hour - 8) / 2.5) ** 2)) + 4 * np.exp(-(((hour - 19) / 4) ** 2))
    homes = homes * (1 + rng.uniform(-0.15, 0.15) * (day % 7 >= 5))
    homes *= 1 + rng.uniform(0, 0.2) * np.cos(2 * np.pi * (day / 365 + rng.random()))
    homes *= 1 + 0.04 * lingering(rng, days, 0.6)[:, None] + 0.05 * rng.normal(size=(days, 24))
    steady = rng.uniform(1.5, 4) * (1 + rng.uniform(0, 0.1) * day / 365) + homes
    by_hour = np.exp(0.6 * lingering(rng, days * 24, rng.uniform(0.5, 0.9))).reshape(days, 24)
    by_day, by_night = (
        np.exp(0.5 * lingering(rng, days, rng.uniform(0.2, 0.7)))[:, None] for _ in range(2)
    )
    parts = by_hour, by_day * np.sqrt(homes), by_night * (hour < 7)
    erratic = sum(share * part for share, part in zip(NOISY_KINDS[kind], parts, strict=True))
    size = 1.0
    for _ in range(8):
        night = (steady + size * erratic)[:, NIGHT_HOURS].min(axis=1)
        size *= scatter * np.median(night) / scatter_m3h(night)
    return rng.uniform(2, 10) * (steady + size * erratic)


def scatter_m3h(mnf_m3h: Floats) -> float:
    """The robust standard deviation of a night, from its changes over a week."""
    return float(MAD_TO_SD * np.nanmedian(np.abs(mnf_m3h[7:] - mnf_m3h[:-7])) / np.sqrt(2))


def nights_from(hourly_m3h: Floats) -> Nights:
    """Of a sector with no pressure logger, a third of whose usual night flow is allowed as use."""
    mnf_m3h, unknown = hourly_m3h[:, NIGHT_HOURS].min(axis=1), np.full(len(hourly_m3h), np.nan)
    leak_m3h = mnf_m3h - np.nanmedian(mnf_m3h) / 3
    ndf_h, inflow_m3 = np.full(len(mnf_m3h), 24.0), hourly_m3h.sum(axis=1)
    return Nights(
        date(2021, 1, 4), 24 * leak_m3h, leak_m3h, mnf_m3h, ndf_h, inflow_m3, unknown, unknown
    )
