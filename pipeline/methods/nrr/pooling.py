"""Partial pooling of the sectors' rates of rise (empirical Bayes).

Rates are per connection, in m3/year per year. Their logarithm has a Student's t distribution whose
middle and spread are learnt from the other sectors, and steadied by a default where these are few.
A sector's own fit is the likelihood, and its rate is the median of the posterior. A tight fit
stands as it is: most of its interval is the chance in other years' leaks, and not its error.
"""

from collections.abc import Sequence
from math import sqrt
from typing import NamedTuple

import numpy as np

from pipeline.methods.economics.estimate import Z_90
from pipeline.methods.units import Floats

_EDGES = np.geomspace(0.01, 20_000, 1451)
_RATES = np.sqrt(_EDGES[1:] * _EDGES[:-1])
_MIDDLES = np.arange(-3.5, 3.6, 0.25)
"""The middles that are tried, as the logarithm of their ratio to the default."""
_MIDDLE_SD = 0.7
_SPREADS = np.array([0.5, 0.65, 0.85, 1.1, 1.5])
_SPREAD_WEIGHTS = np.array([0.3, 0.3, 0.2, 0.13, 0.07])
_FREEDOM, _FIT_FREEDOM = 5, 30
_DOUBT = 1.85
"""A loose fit of real nights moves with the model chosen, so its error counts this many times."""
_USUAL_SPREAD = 0.7
_GROWTH = 0.8
"""A rate far above the others may differ by more, though not quite in proportion."""
_STANDS = (0.56, 0.92)
"""Between these weights a fit goes from being pooled to standing as it is."""
_CHANCE = 0.25
"""How far another year's rise may differ, as a share: one over the root of 16 leaks a year."""


class Pooled(NamedTuple):
    """A rate, the ends of its 90 % interval, and how much of it is the sector's own evidence."""

    value: float
    low: float
    high: float
    own_weight: float = 0


class Evidence(NamedTuple):
    """A sector's own rate and its 90 % interval, which may lie below zero."""

    value: float
    low: float
    high: float

    @property
    def sd(self) -> float:
        return max((self.high - self.low) / (2 * Z_90), 1e-9)

    @property
    def error(self) -> float:
        """The standard error over the days seen: `sd`, less the chance in other years' leaks.

        The chance counts by its own share of the variance, since what makes a fit loose is use.
        """
        share = (_CHANCE * max(self.value, 0) / self.sd) ** 2
        return self.sd * sqrt(max(1 - share**2, 0))


def pool_rates(
    sectors: Sequence[Sequence[Evidence]], default: float
) -> list[tuple[Pooled, Pooled]]:
    """Weighs each sector's own rate of rise against those of the others.

        posterior(rate) ~ prior(rate | the other sectors) x likelihood(rate | its own fits)

    Parameters
    ----------
    sectors
        For each sector any number of independent rates, its main one first, in m3/year per year
        for one connection.
    default
        The rate expected of any network, in the same unit: `nrr.usual_m3_year2`.

    Returns
    -------
    For each sector its pooled rate, and what the other sectors alone would give it.
    """
    own = np.ones((len(sectors), len(_RATES)))
    for row, rates in zip(own, sectors, strict=True):
        for rate in rates:
            row *= _likelihood(rate)
    shapes, log_weights = _priors(default)
    evidence = np.log(own @ shapes.T + 1e-300)
    of_others = evidence.sum(axis=0) - evidence + log_weights
    priors = np.exp(of_others - of_others.max(axis=1, keepdims=True)) @ shapes
    pairs = []
    for prior, likelihood, rates in zip(priors, own, sectors, strict=True):
        others = Pooled(*_quantiles(prior))
        pooled = _weighed(_quantiles(prior * likelihood), others, rates[0]) if rates else others
        pairs.append((pooled, others))
    return pairs


def _weighed(posterior: Sequence[float], others: Pooled, own: Evidence) -> Pooled:
    """Own weight = s^2 / (s^2 + the fit's error^2), where s is how much sectors usually differ."""
    usual = _USUAL_SPREAD * others.value * max(own.value / others.value, 1) ** _GROWTH
    weight = usual**2 / (usual**2 + own.error**2)
    share = np.interp(weight, _STANDS, (0, 1))
    value, low, high = (share * np.maximum(own, 0) + (1 - share) * np.array(posterior)).tolist()
    return Pooled(value, low, high, weight)


def _likelihood(rate: Evidence) -> Floats:
    """A falling fit says that the sector barely rises, and no more than that."""
    sd = np.maximum(_DOUBT * rate.sd, 0.01 * _RATES)
    away = (_RATES - max(rate.value, -rate.sd)) / sd
    return np.asarray((1 + away**2 / _FIT_FREEDOM) ** (-(_FIT_FREEDOM + 1) / 2))


def _priors(default: float) -> tuple[Floats, Floats]:
    """A row for each middle and spread, and the logarithm of its weight before any sector."""
    middles, spreads = (grid.reshape(-1, 1) for grid in np.meshgrid(_MIDDLES, _SPREADS))
    away = (np.log(_RATES / default) - middles) / spreads
    shapes = (1 + away**2 / _FREEDOM) ** (-(_FREEDOM + 1) / 2)
    weights = (
        np.repeat(np.log(_SPREAD_WEIGHTS), len(_MIDDLES)) - (middles[:, 0] / _MIDDLE_SD) ** 2 / 2
    )
    return shapes / shapes.sum(axis=1, keepdims=True), weights


def _quantiles(density: Floats) -> tuple[float, float, float]:
    so_far = np.append(0, np.cumsum(density))
    middle, low, high = np.interp(np.array([0.5, 0.05, 0.95]) * so_far[-1], so_far, _EDGES).tolist()
    return middle, low, high
