"""Test nights with a known answer. They share no code with the demo's simulator.

Time is in seconds from the midnight of the test. The week before has ordinary nights.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
from scipy.signal import lfilter

from pipeline.methods.field.trace import Trace, known_trace
from pipeline.methods.units import DAY_S, Floats

TICK_S = 10
NIGHT_S = 7 * 3600
AT_S = np.arange(0.0, NIGHT_S, TICK_S)
SHIFTS_S = [-DAY_S * nights for nights in range(7, 0, -1)]


@dataclass(frozen=True)
class Logger:
    step_s: int = 60
    noise: float = 0.02
    """Of a one-minute mean, as a share of the flow before the test."""
    averages: bool = True
    """False for one that takes a sample at each stamp."""


@dataclass(frozen=True)
class StepNight:
    flow: Trace
    noted_s: list[float]
    section_m3h: Floats
    shares: Floats
    """Each section's share of the mains."""


@dataclass(frozen=True)
class PressureNight:
    flow: Trace
    pressure: Trace
    noted_s: list[float]
    n1: float
    use_m3h: float


def step_night(seed: int, logger: Logger, dwell_minutes: float = 20) -> StepNight:
    """Three to seven sections, noted up to five minutes wrong. The first may be nearly dry."""
    random = np.random.default_rng(seed)
    count = int(random.integers(3, 8 if dwell_minutes < 30 else 5))
    total_m3h = random.uniform(15, 300)
    use_m3h = total_m3h * random.uniform(0.1, 0.25)
    shares = random.dirichlet(np.full(count + 1, 6))[:count]
    leaks_m3h = random.dirichlet(np.full(count + 1, 1.2))[:count] * (total_m3h - use_m3h)
    gaps_s = dwell_minutes * 60 * random.uniform(0.85, 1.15, count + 1)
    *closed_s, opened_s = random.uniform(1, 1.7) * 3600 + np.cumsum(gaps_s) - gaps_s[0]

    ordinary_m3h = total_m3h - use_m3h + use_m3h * _use_shape()
    flow_m3h = ordinary_m3h.copy()
    for start_s, share, leak_m3h in zip(closed_s, shares, leaks_m3h, strict=True):
        shut = (start_s <= AT_S) & (opened_s > AT_S)
        flow_m3h -= shut * (leak_m3h + share * use_m3h * _use_shape())
        flow_m3h += _surge(random, start_s) * (leak_m3h + 0.05 * total_m3h)
    flow_m3h += np.abs(_surge(random, opened_s)) * total_m3h
    noted_s = np.round(np.array(closed_s) / 60 + random.uniform(-5, 5, count)) * 60
    flow = _logged(random, [ordinary_m3h] * len(SHIFTS_S) + [flow_m3h], logger, total_m3h)
    return StepNight(flow, noted_s.tolist(), leaks_m3h + shares * use_m3h, shares)


def pressure_night(
    seed: int, logger: Logger, held_minutes: float = 40, depth: float = 0.35
) -> PressureNight:
    """Two to four steps that take off the share `depth` of the pressure, then its return."""
    random = np.random.default_rng(seed)
    n1, top_m = random.uniform(0.5, 1.6), random.uniform(35, 80)
    leak_m3h = random.uniform(10, 150)
    use_m3h = leak_m3h * random.uniform(0.1, 0.3)
    count = int(random.integers(2, 5 if held_minutes < 45 else 4))
    held_s = held_minutes * 60 * random.uniform(0.85, 1.05)
    steps_s = random.uniform(1.3, 2) * 3600 + np.arange(count + 1) * held_s
    settings_m = top_m * (1 - depth * np.array([*range(count + 1), 0]) / count)
    target_m = settings_m[np.searchsorted(steps_s, AT_S)]
    keep = np.exp(-TICK_S / random.uniform(15, 70))
    pressure_m = top_m + lfilter([1 - keep], [1, -keep], target_m - top_m)

    ordinary_m3h = leak_m3h + use_m3h * _use_shape()
    flow_m3h = leak_m3h * (pressure_m / top_m) ** n1 + use_m3h * _use_shape()
    flow_m3h += sum(_surge(random, start_s) for start_s in steps_s) * 0.2 * leak_m3h
    flow = _logged(random, [ordinary_m3h] * len(SHIFTS_S) + [flow_m3h], logger, leak_m3h + use_m3h)
    gauge = Logger(logger.step_s, 0.004, logger.averages)
    noted_s = np.round(steps_s / 60 + random.uniform(-5, 5, count + 1)) * 60
    return PressureNight(
        flow, _logged(random, [pressure_m], gauge, top_m), noted_s.tolist(), n1, use_m3h
    )


def real_nights(path: Path) -> Iterator[StepNight]:
    """Every fifth night of a file of day, time and l/s, with four closures that shut nothing."""
    readings = pl.read_csv(path).drop_nulls()
    stamps = (readings["Date"] + readings["Time"]).str.to_datetime("%d/%m/%Y%H:%M:%S")
    start_s = stamps.dt.epoch("s").to_numpy().astype(float)
    flow_m3h = 3.6 * readings["Flow"].to_numpy()
    for midnight_s in np.arange(start_s[0] - SHIFTS_S[0], start_s[-1], 5 * DAY_S):
        flow = known_trace(start_s - midnight_s, start_s - midnight_s + 900, flow_m3h)
        noted_s = [5400.0 + 2700 * number for number in range(4)]
        yield StepNight(flow.overlapping(SHIFTS_S[0], NIGHT_S), noted_s, np.zeros(4), np.zeros(4))


def _use_shape() -> Floats:
    """1 in the quietest hour, 2 at one o'clock and five o'clock."""
    return 1 + np.abs(AT_S / 7200 - 1.5) ** 3


def _surge(random: np.random.Generator, start_s: float) -> Floats:
    age_s = np.maximum(AT_S - start_s, 0)
    swing = np.cos(2 * np.pi * age_s / random.uniform(80, 600))
    size = random.choice([-1, 1]) * random.uniform(0.3, 1)
    return np.asarray((age_s > 0) * size * swing * np.exp(-age_s / random.uniform(30, 100)))


def _logged(random: np.random.Generator, nights: list[Floats], logger: Logger, of: float) -> Trace:
    """Readings with noise that lasts a minute or two. The last night is that of the test."""
    keep = np.exp(-TICK_S / 45)
    shocks = random.normal(0, 1.2 * logger.noise * of, (len(nights), len(AT_S)))
    ticks = np.array(nights) + lfilter([(1 - keep**2) ** 0.5], [1, -keep], shocks)
    spans = ticks.reshape(-1, logger.step_s // TICK_S)
    midnights_s = np.array([*SHIFTS_S, 0][-len(nights) :])
    start_s = (midnights_s[:, None] + np.arange(0.0, NIGHT_S, logger.step_s)).ravel()
    values = spans.mean(axis=1) if logger.averages else spans[:, 0]
    return Trace(start_s, start_s + logger.step_s, values)
