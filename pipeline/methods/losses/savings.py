"""What a survey, a repair or a change of pressure saved: the nights before less those after."""

from collections.abc import Sequence
from math import hypot, nan, sqrt

import numpy as np

from pipeline.methods.economics.estimate import Z_90
from pipeline.methods.nights import median
from pipeline.methods.units import Floats

LEAST_NIGHTS = 3
_LINGERING = 1.6
"""The error of a median of nights that sway together, over that of a mean of unrelated ones."""


def saved_m3h(
    before: Floats, after: Floats, scatter_m3h: float, risen_m3h: float
) -> tuple[float, float, float]:
    """The saving and its 90 % interval; NaN with too few nights.

    `risen_m3h` is what the natural rise added between the middles of the two sets of nights.
    """
    if min(len(before), len(after)) < LEAST_NIGHTS:
        return nan, nan, nan
    saved = median(before) - median(after) + risen_m3h
    error = _LINGERING * scatter_m3h * sqrt(1 / len(before) + 1 / len(after))
    reach = Z_90 * hypot(error, risen_m3h, 0.03 * saved)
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
