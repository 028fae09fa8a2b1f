"""N1, measured: the slope of ln(night leakage) on ln(pressure)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from pipeline.methods.days.stepwise import Floats, Mask
from pipeline.methods.field.pressure_steps import Held
from pipeline.methods.field.spells import OUTLIER_SD, RESOLUTION
from pipeline.methods.nights import MAD_TO_SD, median


@dataclass(frozen=True)
class Levels:
    """Steady spells of one night, or whole nights. Flows are without logged large users."""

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
    """Weighted least squares over the steady spells of one night.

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
    """ln L = a + N1 ln P + b t, over the nights around a lasting change of pressure.

    The term in time keeps the natural rise of leakage out of N1.
    """
    design = np.column_stack([np.log(levels.pressure_m), days - days.mean(), np.ones(len(days))])
    solve = np.linalg.pinv(design)
    log_leak = np.log(levels.leak_m3h)
    residuals = log_leak - design @ solve @ log_leak
    freedom = len(days) - design.shape[1]
    variance = max(float(residuals @ residuals) / freedom, RESOLUTION**2)
    lag_one = float(residuals[1:] @ residuals[:-1]) / (variance * freedom)
    # The fit itself takes about 1 / n out of the correlation for each of its terms.
    correlation = float(np.clip(lag_one + design.shape[1] / len(days), 0, 0.9))
    covariance = variance * correlation ** np.abs(days[:, None] - days)
    lever = solve[0]
    error = float(lever @ covariance @ lever) ** 0.5
    noise_reach = float(stdtrit(freedom, 0.95)) * error
    return N1Fit(float(lever @ log_leak), noise_reach, _use_reach(lever, levels, use_error))


def _use_reach(lever: Floats, levels: Levels, use_error: float) -> float:
    """How far N1 = lever . ln(flow - use) moves when all night use is wrong by `use_error`."""
    return abs(float(lever @ (levels.use_m3h / levels.leak_m3h))) * use_error
