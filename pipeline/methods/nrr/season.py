"""The shapes that seasonal use can take. None is tied to a month or a hemisphere."""

from functools import cache

import numpy as np

from pipeline.methods.units import Floats, Ints

LONGEST_SEASON_DAYS = 220
_YEAR_DAYS = 365
_PEAKS = np.arange(24) * _YEAR_DAYS / 24
_EDGE_DAYS = 20


def season_shapes(ordinals: Ints) -> Floats:
    """A row for each day and a column for each shape, which is 1 at its peak and 0 off season."""
    return np.asarray(_year_of_shapes()[(ordinals % 365.2425).astype(int) % _YEAR_DAYS])


@cache
def _year_of_shapes() -> Floats:
    away = _days_from(_PEAKS, _YEAR_DAYS)
    humps = [_hump(away, width) for width in (100, 150, 210)]
    plateaus = [np.clip((width / 2 - away) / _EDGE_DAYS + 0.5, 0, 1) for width in (90, 120, 165)]
    wave = _hump(away, _YEAR_DAYS) ** 2
    twice_a_year = _hump(_days_from(_PEAKS[:12], _YEAR_DAYS / 2), 110)
    return np.hstack([*humps, *plateaus, wave, twice_a_year])


def _days_from(peaks: Floats, period: float) -> Floats:
    days = np.arange(_YEAR_DAYS)[:, None]
    return np.asarray(np.abs((days - peaks + period / 2) % period - period / 2))


def _hump(away: Floats, width_days: float) -> Floats:
    """Half a cosine wave."""
    return np.where(away < width_days / 2, np.cos(np.pi * away / width_days), 0)
