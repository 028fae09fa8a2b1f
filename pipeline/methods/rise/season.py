"""The shapes that seasonal use can take. None is tied to a month or a hemisphere."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from pipeline.methods.nights import Floats, Ints

_YEAR_DAYS = 365


@dataclass(frozen=True)
class Hump:
    """Half a cosine wave, 1 at its peak and 0 off season, that comes back `per_year` times.

    A width of the whole period makes it a full, smooth wave.
    """

    peak: float
    width_days: float
    per_year: int = 1

    def over_a_year(self) -> Floats:
        period = _YEAR_DAYS / self.per_year
        away = np.abs((np.arange(_YEAR_DAYS) - self.peak + period / 2) % period - period / 2)
        half_wave = np.cos(np.pi * np.minimum(away / self.width_days, 0.5))
        return np.asarray(half_wave**2 if self.width_days == period else half_wave)


@cache
def _year_of_shapes() -> Floats:
    peaks = np.arange(24) * _YEAR_DAYS / 24
    humps = [Hump(peak, width) for width in (100, 150, 210, _YEAR_DAYS) for peak in peaks]
    humps += [Hump(peak, 110, per_year=2) for peak in peaks[:12]]
    return np.array([hump.over_a_year() for hump in humps])


def season_shapes(ordinals: Ints) -> Floats:
    """A row for each day and a column for each shape."""
    return _year_of_shapes()[:, (ordinals % 365.2425).astype(int) % _YEAR_DAYS].T
