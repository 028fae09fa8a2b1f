"""Nights made by formula, so that a test knows the answer."""

from datetime import date, timedelta

import numpy as np

from pipeline.methods.nights import Nights

FIRST_DAY = date(2023, 1, 2)
"""A Monday."""
USE_M3H = 2.0


def noise(days, size=0.1, seed=0):
    return np.random.default_rng(seed).normal(0, size, days)


def saw_tooth(days, m3h_year=3.0, resets=()):
    """Night leakage that rises from 6 m3/h, and is back there on each day of `resets`."""
    t = np.arange(days)
    starts = np.array([0, *resets])
    return 6 + m3h_year * (t - starts[np.searchsorted(starts, t, side="right") - 1]) / 365


def nights_of(leak_m3h, pressure_m=None, n1=1.0, works=(), day_m3h=None, holidays=()):
    """`day_m3h` is the leak as the whole day shows it, where that differs from the night."""
    days = len(leak_m3h)
    pressure_m = np.full(days, np.nan) if pressure_m is None else pressure_m
    return Nights(
        first_day=FIRST_DAY,
        leak_m3=24 * leak_m3h,
        night_leak_m3h=leak_m3h,
        mnf_m3h=leak_m3h + USE_M3H,
        ndf_h=np.full(days, 24.0),
        inflow_m3=400 + 24 * (leak_m3h if day_m3h is None else day_m3h),
        pressure_m=pressure_m,
        night_pressure_m=pressure_m,
        n1=n1,
        works=works,
        holidays=[FIRST_DAY + timedelta(days=day) for day in holidays],
    )


def odd_series(seed):
    """What meters give when they fail: steps, plateaus, spikes and gaps, of any size or none."""
    rng = np.random.default_rng(seed)
    days = int(rng.choice([0, 1, 20, 61, 70, 100, 340, 400]))
    flows = rng.choice([0, 5, -3]) + rng.choice([0, 1e-9, 0.1, 3]) * rng.normal(size=days)
    flows += rng.choice([0, 0.01, -0.01]) * np.arange(days)
    for _ in range(rng.integers(8)):
        start = rng.integers(days + 1)
        flows[start : start + rng.choice([1, 5, 30, 200])] += rng.choice([np.nan, 1, -4, 1e4])
    return flows.round() if rng.random() < 0.2 else flows
