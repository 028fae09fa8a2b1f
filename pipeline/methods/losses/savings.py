"""What a survey, a repair or a change of pressure saved."""

from collections.abc import Sequence
from math import hypot, nan, sqrt

import numpy as np

from pipeline.methods.economics.estimate import Z_90
from pipeline.methods.nights import median
from pipeline.methods.units import Floats

LEAST_NIGHTS = 3
_LINGERING = 1.6
"""The error of a median of nights that sway together, over that of a mean of unrelated ones."""
_METER_ERROR = 0.03


def saved_m3h(
    before: Floats, after: Floats, scatter_m3h: float, risen_m3h: float, doubt_m3h: float = 0
) -> tuple[float, float, float]:
    """The saving and its 90 % interval, from the nights on each side; NaN with too few.

        saving = median(before) - median(after) + risen

    Parameters
    ----------
    before, after
        The leakage of each night, in m3/h at one pressure.
    scatter_m3h
        The standard deviation of a night.
    risen_m3h
        What the natural rise added between the middles of the two sets of nights.
    doubt_m3h
        A change that may be one of use.
    """
    if min(len(before), len(after)) < LEAST_NIGHTS:
        return nan, nan, nan
    saved = median(before) - median(after) + risen_m3h
    error = _LINGERING * scatter_m3h * sqrt(1 / len(before) + 1 / len(after))
    return with_interval(saved, hypot(error, risen_m3h, doubt_m3h))


def with_interval(saved: float, error: float) -> tuple[float, float, float]:
    """A saving and its 90 % interval, which also allows for the meter."""
    reach = Z_90 * hypot(error, _METER_ERROR * saved)
    return saved, saved - reach, saved + reach


def learnt_share(
    usual_share: float, saved_and_expected_m3h: Sequence[tuple[float, float]]
) -> float:
    """The share of hidden leaks that surveys find. The usual one counts as three surveys."""
    saved, expected = np.reshape(saved_and_expected_m3h, (-1, 2)).sum(axis=0)
    if not expected > 0:
        return usual_share
    weight = len(saved_and_expected_m3h) / (len(saved_and_expected_m3h) + 3)
    return float(np.clip(usual_share * (1 + weight * (saved / expected - 1)), 0.1, 1))
