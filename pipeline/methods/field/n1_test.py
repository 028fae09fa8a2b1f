"""N1, measured: the slope of ln(night leakage) on ln(pressure)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax, stdtrit

from pipeline.methods.field.pressure_steps import Held
from pipeline.methods.field.steady_periods import OUTLIER_SD, RESOLUTION
from pipeline.methods.nights import MAD_TO_SD, median
from pipeline.methods.units import Floats, Mask

USUAL_RISE, RISE_SD = 0.001, 0.003
"""The share by which leakage rises in a day, before its nights are seen."""
# The variance of a day's lasting move, and of a weekday's own level, over that of a night's noise.
WANDERS = (0, 0.03, 0.1, 0.3, 1, 3)
WEEKLIES = (0, 0.5)


@dataclass(frozen=True)
class Levels:
    """Steady periods of one night, or whole nights. Flows are without logged large users."""

    pressure_m: Floats
    flow_m3h: Floats
    use_m3h: Floats

    @property
    def leak_m3h(self) -> Floats:
        return self.flow_m3h - self.use_m3h

    def __getitem__(self, which: Mask) -> "Levels":
        return Levels(self.pressure_m[which], self.flow_m3h[which], self.use_m3h[which])


@dataclass(frozen=True)
class N1Fit:
    """N1 with its 90 % interval, and the parts of the interval's half width."""

    n1: float
    noise_reach: float
    use_reach: float

    @property
    def reach(self) -> float:
        return float(np.hypot(self.noise_reach, self.use_reach))

    @property
    def low(self) -> float:
        return self.n1 - self.reach

    @property
    def high(self) -> float:
        return self.n1 + self.reach


def night_levels(held: Sequence[Held], use_m3h: float) -> Levels:
    pressure_m, flow_m3h = np.transpose([(each.pressure_m, each.flow_m3h) for each in held])
    return Levels(pressure_m, flow_m3h, np.full(len(held), use_m3h))


def fit_night_steps(held: Sequence[Held], use_m3h: float, use_error: float) -> N1Fit:
    """Weighted least squares over the steady periods of one night.

    The interval grows where the spells miss the line by more than their noise, and holds an
    error of `use_error`, a share, in the night use.
    """
    levels = night_levels(held, use_m3h)
    weights = levels.leak_m3h**2 / np.array([each.variance for each in held])
    log_pressure = np.log(levels.pressure_m)
    x = log_pressure - np.average(log_pressure, weights=weights)
    lever = weights * x / (weights @ x**2)
    log_leak = np.log(levels.leak_m3h)
    n1 = float(lever @ log_leak)
    residuals = log_leak - np.average(log_leak, weights=weights) - n1 * x
    misfit = float(weights @ residuals**2) / max(len(x) - 2, 1)
    error = (max(misfit, 1) / float(weights @ x**2)) ** 0.5
    noise_reach = float(stdtrit(held[0].freedom, 0.95)) * error
    return N1Fit(n1, noise_reach, _use_reach(lever, levels, use_error))


def ordinary_nights(levels: Levels) -> Mask:
    """The nights whose leakage is near that of others at their pressure: no burst, no odd draw."""
    high = levels.pressure_m > (levels.pressure_m.min() + levels.pressure_m.max()) / 2
    usual = np.ones(len(high), dtype=bool)
    for side in filter(np.any, (high, ~high)):
        apart = np.abs(levels.leak_m3h[side] - median(levels.leak_m3h[side]))
        noise = max(MAD_TO_SD * median(apart), 10 * RESOLUTION * median(levels.flow_m3h[side]))
        usual[side] = apart <= OUTLIER_SD * noise
    return usual


def fit_lasting_change(levels: Levels, days: Floats, use_error: float) -> N1Fit:
    """ln L = a + N1 ln P, by generalised least squares over the nights around a lasting change.

    Leakage also rises, wanders as leaks come, and seems to follow the week. How much is unknown,
    so the fit is averaged over those, each case by its restricted likelihood.
    """
    log_leak = np.log(levels.leak_m3h) - USUAL_RISE * days
    design = np.column_stack([np.log(levels.pressure_m), np.ones(len(days))])
    age = days - days.min()
    walk, same_weekday = np.minimum.outer(age, age), np.subtract.outer(age, age) % 7 == 0
    shapes = [np.eye(len(days)) + a * walk + b * same_weekday for a in WANDERS for b in WEEKLIES]
    nightly = max(median(np.abs(np.diff(log_leak))), RESOLUTION) ** 2 * np.geomspace(0.15, 4, 9)
    covariances = np.concatenate(np.multiply.outer(nightly, shapes))
    covariances += RISE_SD**2 * np.outer(days, days)

    weights = np.linalg.inv(covariances)
    information = design.T @ weights @ design
    solve = np.linalg.solve(information, design.T @ weights)
    residuals = log_leak - (solve @ log_leak) @ design.T
    misfit = np.einsum("ci,cij,cj->c", residuals, weights, residuals)
    volume = np.linalg.slogdet(covariances)[1] + np.linalg.slogdet(information)[1]
    belief = softmax(-(misfit + volume) / 2)

    lever = belief @ solve[:, 0]
    n1 = float(lever @ log_leak)
    variances = np.linalg.inv(information)[:, 0, 0] + (solve[:, 0] @ log_leak - n1) ** 2
    noise_reach = float(stdtrit(len(days) - 2, 0.95) * (belief @ variances) ** 0.5)
    return N1Fit(n1, noise_reach, _use_reach(lever, levels, use_error))


def _use_reach(lever: Floats, levels: Levels, use_error: float) -> float:
    """How far N1 = lever . ln(flow - use) moves when all night use is wrong by `use_error`."""
    return abs(float(lever @ (levels.use_m3h / levels.leak_m3h))) * use_error
