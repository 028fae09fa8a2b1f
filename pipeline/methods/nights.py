"""A sector's daily series, and the robust filters that the rate of rise and the alarms share."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import TypeVar

import numpy as np

from pipeline.methods.units import Floats, Mask

Item = TypeVar("Item")
WEEK = 7
MAD_TO_SD = 1.4826
"""The standard deviation of normal noise, over its median absolute deviation."""
FINDINGS = ("leak_found", "not_a_leak")
"""The answers to an alarm that say what it was."""


@dataclass(frozen=True, order=True)
class Works:
    """An event of the log, a register_change, or the start of a known_use.

    Days count from the series' first.
    """

    kind: str
    first: int
    last: int


@dataclass(frozen=True)
class Nights:
    """One value for each day from `first_day` on, NaN where it is unknown or the day is not ok.

    Flows are without logged large users, and pressures are logged ones only.
    """

    first_day: date
    leak_m3: Floats
    night_leak_m3h: Floats
    mnf_m3h: Floats
    ndf_h: Floats
    inflow_m3: Floats
    pressure_m: Floats
    night_pressure_m: Floats
    n1: float = 1.0
    works: Sequence[Works] = ()
    shared_rise: Floats | None = None
    """By what share the night flows of the whole utility stood above those of the weeks before."""
    holidays: Collection[date] = ()

    def day(self, number: int) -> date:
        return self.first_day + timedelta(days=int(number))


def median(values: Floats | list[float]) -> float:
    """The median of a non-empty array with no NaN, several times as fast as numpy's on few."""
    ordered = sorted(values) if isinstance(values, list) else np.sort(values)
    return float(ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def row_medians(rows: Floats, lower: bool = False) -> Floats:
    """The median of each row's known values; NaN where it has none.

    Of two middle values it is their mean, or with `lower` the lesser.
    """
    ordered = np.sort(rows, axis=1)
    known = rows.shape[1] - np.isnan(ordered).sum(axis=1)
    row = np.arange(len(rows))
    return np.asarray((ordered[row, (known - 1) // 2] + ordered[row, (known - lower) // 2]) / 2)


def runs(mask: Mask) -> list[tuple[int, int]]:
    """The start and the exclusive end of each run of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def keep(values: list[Item], value: Item, most: int) -> None:
    """Append, and forget the oldest beyond `most`."""
    values.append(value)
    if len(values) > most:
        del values[0]
