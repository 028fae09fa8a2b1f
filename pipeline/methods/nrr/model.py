"""A candidate account of a series: its slope, its seasons and its changes of level.

A position i is the change from the i-th day that is used to the next.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pipeline.methods.nrr.local_level import LocalLevel, Regression
from pipeline.methods.units import Floats

UNLOGGED = "unlogged_repair"
JUMP = "jump"
"""A sudden, lasting rise: one hidden leak that is large enough to be seen alone."""


@dataclass(frozen=True, order=True)
class Break:
    """A change of level, spread evenly over the positions from `first` to `last`."""

    first: int
    last: int
    cause: str = UNLOGGED

    @property
    def is_found(self) -> bool:
        return self.cause in (UNLOGGED, JUMP)


@dataclass(frozen=True)
class Model:
    """The columns are the slope, then the seasons, then the breaks."""

    series: LocalLevel
    breaks: tuple[Break, ...]
    shapes: Floats
    """The shapes that a season can take: a row for each day that is used."""
    seasons: tuple[int, ...] = ()
    """The shapes that are in the model."""

    @cached_property
    def columns(self) -> Floats:
        t, seasons = self.series.t, self.shapes[:, self.seasons]
        columns = np.zeros((len(t) - 1, 1 + len(self.seasons) + len(self.breaks)), order="F")
        columns[:, 0] = t[1:] - t[:-1]
        columns[:, 1 : 1 + len(self.seasons)] = seasons[1:] - seasons[:-1]
        for at, change in enumerate(self.breaks, 1 + len(self.seasons)):
            columns[change.first : change.last + 1, at] = 1 / (change.last + 1 - change.first)
        return columns

    @cached_property
    def fit(self) -> Regression:
        return self.series.regress(self.columns)

    @property
    def steps(self) -> Floats:
        """The size of each break."""
        return self.fit.coefficients[1 + len(self.seasons) :]

    def tuned(self) -> "Model":
        return replace(self, series=self.series.tuned(self.columns))
