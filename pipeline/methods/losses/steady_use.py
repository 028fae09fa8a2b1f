"""The use that lies under the floor of the nights, beyond the allowance, and so the real losses.

It cannot be seen in the flows. Before the bills are heard, it is one of two things:

    households   the allowance x a factor that the utility's billed sectors share, give or take
    a steady user, such as a hospital, in one sector out of ten: any part of the floor

A sector's water balance then weighs the possibilities (Bayes' rule). All flows are means over the
day, in m3/h.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import hypot, isfinite, nan, pi, sqrt
from typing import NamedTuple

import numpy as np

from pipeline.methods.economics.estimate import Z_90
from pipeline.methods.units import Floats

_STEPS = 600
_EXCESSES = np.linspace(-1, 4, 101)
"""By how much the utility's households may exceed the allowance, as a share of it."""
_EXCESS_SD = 0.35
_SECTOR_SD = 0.35
"""How much one sector's households differ from the utility's, as a share of the allowance."""
_MEASURED_SD = 0.15
_MOST_STEADY_SHARE = 0.9
_WRONG_BILLS = 0.03
"""The chance that a balance is far out, as when customers are billed to the wrong sector."""


@dataclass(frozen=True)
class NightEvidence:
    floor_m3h: float
    allowance_m3h: float
    error_m3h: float
    """The standard error of the floor: of the use taken off it, the meter, the night-day factor."""
    is_measured: bool = False
    """Whether customers' meters gave the allowance."""
    balance_m3h: float = nan
    """What the floor would be by the water balance."""
    balance_error_m3h: float = nan


class Losses(NamedTuple):
    """Real losses, and the ends of their 90 % interval."""

    value: float
    low: float
    high: float


def real_losses(
    sectors: Sequence[NightEvidence], steady_chance: float
) -> list[tuple[Losses, Losses]]:
    """Real losses in m3/h: the floor of the nights, less the steady use under it.

        posterior(losses) ~ prior(losses | floor, the others' bills) x likelihood(its own balance)

    Parameters
    ----------
    sectors
        All of the utility's, since the billed ones show how far households exceed the allowance.
    steady_chance
        The chance of a large steady user with no logger: `losses.steady_user_chance`.

    Returns
    -------
    For each sector its losses by all the evidence, and those without its own bills.
    """
    votes = np.array([_vote(sector, steady_chance) for sector in sectors]).reshape(
        -1, len(_EXCESSES)
    )
    total = votes.sum(axis=0) - (_EXCESSES / _EXCESS_SD) ** 2 / 2
    results = []
    for sector, own in zip(sectors, votes, strict=True):
        weights = np.exp(total - own - np.max(total - own))
        excess = float(np.average(_EXCESSES, weights=weights))
        doubt = sqrt(np.average((_EXCESSES - excess) ** 2, weights=weights))
        if sector.is_measured:
            results.append(_posterior(sector, 0, _MEASURED_SD, steady_chance))
        else:
            results.append(_posterior(sector, excess, hypot(doubt, _SECTOR_SD), steady_chance))
    return results


def _vote(sector: NightEvidence, steady_chance: float) -> Floats:
    """The log-likelihood of each excess, by one sector's bills."""
    gap = sector.floor_m3h - sector.balance_m3h
    if sector.is_measured or not isfinite(gap) or sector.floor_m3h <= 0:
        return np.zeros(len(_EXCESSES))
    sd = hypot(_SECTOR_SD * sector.allowance_m3h, sector.error_m3h, sector.balance_error_m3h)
    homes = _normal(gap - _EXCESSES * sector.allowance_m3h, sd)
    return np.log(homes + (steady_chance + _WRONG_BILLS) / sector.floor_m3h)


def _posterior(
    sector: NightEvidence, excess: float, spread: float, steady_chance: float
) -> tuple[Losses, Losses]:
    middle = sector.floor_m3h - excess * sector.allowance_m3h
    sd = max(hypot(spread * sector.allowance_m3h, sector.error_m3h), 1e-6)
    if middle <= 0:  # Kept as it is: it shows that the allowance or a meter is wrong.
        return (Losses(middle, middle - Z_90 * sd, middle + Z_90 * sd),) * 2
    # Evenly from zero up, and again more closely around the middle.
    near = np.maximum(middle + sd * np.linspace(-5, 5, _STEPS // 2), 0)
    leaks = np.unique(np.append(np.linspace(0, middle + 5 * sd, _STEPS // 2), near))
    steady_share = (middle - leaks) / (_MOST_STEADY_SHARE * middle)
    steady = np.where((steady_share > 0) & (steady_share < 1), 2 * (1 - steady_share), 0)
    prior = (1 - steady_chance) * _normal(leaks - middle, sd)
    prior += steady_chance * steady / (_MOST_STEADY_SHARE * middle)
    by_nights = _quantiles(leaks, prior)._replace(value=middle)
    if not isfinite(sector.balance_m3h):
        return by_nights, by_nights
    bills = _normal(leaks - sector.balance_m3h, max(sector.balance_error_m3h, 0.005 * middle))
    return _quantiles(leaks, prior * (bills + _WRONG_BILLS / (2 * middle))), by_nights


def _normal(away: Floats, sd: float) -> Floats:
    return np.asarray(np.exp(-((away / sd) ** 2) / 2) / (sd * sqrt(2 * pi)))


def _quantiles(values: Floats, density: Floats) -> Losses:
    so_far = np.append(0, np.cumsum(np.diff(values) * (density[1:] + density[:-1])))
    return Losses(*np.interp(np.array([0.5, 0.05, 0.95]) * so_far[-1], so_far, values).tolist())
