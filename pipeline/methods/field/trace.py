"""The known steps of a `Stepwise`, from which any can be left out: transients, outliers."""

from dataclasses import dataclass

import numpy as np

from pipeline.methods.night_flow.stepwise import Periods, Seconds, Stepwise, from_periods
from pipeline.methods.units import DAY_S, Floats, Mask

MOSTLY = 0.85
"""A reading belongs to a period when this share of its span lies in it."""


@dataclass(frozen=True)
class Trace:
    """Known values in time order, each holding from `start_s` to `end_s`. A gap has no entry."""

    start_s: Floats
    end_s: Floats
    values: Floats

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, which: slice | Mask) -> "Trace":
        return Trace(self.start_s[which], self.end_s[which], self.values[which])

    @property
    def step_s(self) -> float:
        return float(np.median(self.end_s - self.start_s))

    @property
    def middle_s(self) -> Floats:
        return (self.start_s + self.end_s) / 2

    def shares_within(self, start_s: float, end_s: float) -> Floats:
        inside_s = np.minimum(self.end_s, end_s) - np.maximum(self.start_s, start_s)
        return np.asarray(np.maximum(inside_s, 0) / (self.end_s - self.start_s))

    def within(self, start_s: float, end_s: float) -> "Trace":
        return self[self.shares_within(start_s, end_s) >= MOSTLY]

    def overlapping(self, start_s: float, end_s: float) -> "Trace":
        return self[(self.end_s > start_s) & (self.start_s < end_s)]

    def known_s(self, start_s: float, end_s: float) -> float:
        return float(self.shares_within(start_s, end_s) @ (self.end_s - self.start_s))

    @property
    def stepwise(self) -> Stepwise:
        return from_periods(Periods(_whole(self.start_s), _whole(self.end_s)), self.values)

    def with_gaps(self) -> "Trace":
        """With an entry of NaN for each gap, and for a day before and after."""
        steps = self.stepwise
        edges_s = np.clip(steps.edges_s, self.start_s[0] - DAY_S, self.end_s[-1] + DAY_S).astype(
            float
        )
        return Trace(edges_s[:-1], edges_s[1:], steps.values)

    def first(self, seconds: float) -> "Trace":
        """The readings that start in the first `seconds`."""
        return self[self.start_s < self.start_s[0] + seconds]

    def last(self, seconds: float) -> "Trace":
        """The readings that end in the last `seconds`."""
        return self[self.end_s > self.end_s[-1] - seconds]

    def means(self, start_s: Floats, end_s: Floats) -> Floats:
        """The mean by time over each period; NaN where over half of it is unknown."""
        return self.stepwise.known_mean(_whole(start_s), _whole(end_s), least_share=0.5)

    def mean(self, start_s: float, end_s: float) -> float:
        return float(self.means(np.array([start_s]), np.array([end_s]))[0])

    def no_finer_than(self, step_s: float) -> "Trace":
        """Readings that start in the same `step_s` are joined into their mean."""
        firsts = np.flatnonzero(np.diff(self.start_s // step_s, prepend=-np.inf))
        if len(firsts) == len(self):
            return self
        length_s = self.end_s - self.start_s
        values = np.add.reduceat(self.values * length_s, firsts) / np.add.reduceat(length_s, firsts)
        return Trace(self.start_s[firsts], np.maximum.reduceat(self.end_s, firsts), values)


def known_trace(start_s: Floats, end_s: Floats, values: Floats) -> Trace:
    """A trace of the values that are not NaN."""
    return Trace(start_s, end_s, values)[~np.isnan(values)]


def _whole(seconds: Floats) -> Seconds:
    return np.rint(seconds).astype(np.int64)
