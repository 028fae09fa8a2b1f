"""The 90 % interval of the ELL by Monte Carlo, and each input's share of it.

Inputs are independent. Each is log-normal on either side of its value, with the ends of its range
as the 5th and 95th percentiles. Every sector gets the same seeded Latin hypercube, so a sector's
interval depends neither on the others nor on their order.
"""

from dataclasses import dataclass, fields
from functools import cache
from math import sqrt
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from pipeline.methods.economics.ell import Array, EllInputs, LeakModel, economic_level
from pipeline.methods.economics.estimate import Z_90

INPUTS = tuple(field.name for field in fields(EllInputs))
LONE_STEPS = 40
CELLS_AT_ONCE = 30_000  # Arrays of this size stay in the processor's cache.


@dataclass(frozen=True)
class Ranges:
    """Arrays with a row a sector, and a column for each of INPUTS."""

    value: Array
    low: Array
    high: Array
    by_components: NDArray[np.bool_]
    """For each sector, whether its ELL is that by components, and not by UARL."""


@dataclass(frozen=True)
class InputEffects:
    """Arrays with a row a sector, and a column for each of INPUTS."""

    share: Array
    ell_at_low_m3: Array
    ell_at_high_m3: Array


def ell_interval(ranges: Ranges, model: LeakModel, draws: int, seed: int) -> tuple[Array, Array]:
    """The 5th and 95th percentiles of each sector's ELL, with all inputs drawn at once."""
    ell = _ell_at(ranges, model, _hypercube(draws, seed), percentiles=(5, 95))
    return ell[:, 0], ell[:, 1]


def input_effects(ranges: Ranges, model: LeakModel) -> InputEffects:
    """Moves each input alone through its distribution: its share is of the summed variances."""
    steps = np.append(_normal_quantiles(LONE_STEPS), [-Z_90, Z_90])
    deviates = np.kron(np.eye(len(INPUTS)), steps)
    ell = _ell_at(ranges, model, deviates).reshape(-1, len(INPUTS), len(steps))
    variance = np.var(ell[:, :, :-2] - ell[:, :, :1], axis=2)
    total = variance.sum(axis=1, keepdims=True)
    return InputEffects(variance / np.where(total > 0, total, 1), ell[:, :, -2], ell[:, :, -1])


def count_interval(count: int) -> tuple[float, float]:
    """The 90 % interval of a Poisson mean, from the square root, whose deviation is one half."""
    return max(sqrt(count) - Z_90 / 2, 0) ** 2, (sqrt(count + 1) + Z_90 / 2) ** 2


def drawn(value: Array, low: Array, high: Array, deviates: Array) -> Array:
    """Values at standard normal deviates. A side that touches zero is straight, and stops there."""
    end = np.where(deviates < 0, low, high)
    reach = np.abs(deviates) / Z_90
    with np.errstate(divide="ignore", invalid="ignore"):
        curved = value * np.exp(reach * np.log(end / value))
    if not np.any(low <= 0):
        return np.asarray(curved)
    return np.where(end * value > 0, curved, np.maximum(value + reach * (end - value), 0))


def _ell_at(
    ranges: Ranges, model: LeakModel, deviates: Array, percentiles: tuple[int, ...] = ()
) -> Array:
    """Each sector's ELL at each column of deviates, or only its percentiles over them."""
    batch = max(CELLS_AT_ONCE // deviates.shape[1], 1)
    parts = []
    for start in range(0, len(ranges.value), batch):
        rows = slice(start, start + batch)
        value, low, high = (
            ends[rows].T[..., None] for ends in (ranges.value, ranges.low, ranges.high)
        )
        inputs = EllInputs(*map(drawn, value, low, high, deviates))
        ell = economic_level(inputs, model).leading(ranges.by_components[rows, None])
        parts.append(np.percentile(ell, percentiles, axis=1).T if percentiles else ell)
    return np.concatenate(parts)


@cache
def _hypercube(draws: int, seed: int) -> Array:
    strata = np.tile(_normal_quantiles(draws), (len(INPUTS), 1))
    return np.random.default_rng(seed).permuted(strata, axis=1)


def _normal_quantiles(count: int) -> Array:
    return np.array([NormalDist().inv_cdf((n + 0.5) / count) for n in range(count)])
