"""A quantity that holds each value until the next, so that uneven readings need no grid.

Integrals are exact sums of whole millionths. A day's result is therefore the same to the last
bit, however much history is loaded around it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pipeline.methods.units import Floats, Mask

Seconds = NDArray[np.int64]

PER_UNIT = 1e6
FOREVER_S = 2**40


@dataclass(frozen=True)
class Periods:
    """Spans of time, in order and not overlapping, in seconds since 1970 UTC."""

    start_s: Seconds
    end_s: Seconds

    def __len__(self) -> int:
        return len(self.start_s)

    def __getitem__(self, which: Mask) -> "Periods":
        return Periods(self.start_s[which], self.end_s[which])

    @property
    def length_s(self) -> Seconds:
        return self.end_s - self.start_s

    def overlap_s(self, start_s: Seconds, end_s: Seconds) -> Seconds:
        """How much of each given span these periods cover."""
        if not len(self):
            return np.zeros(len(start_s), np.int64)
        before_s = np.concatenate([[0], np.cumsum(self.length_s)])

        def up_to(at_s: Seconds) -> Seconds:
            begun = np.searchsorted(self.start_s, at_s, "right")
            to_come_s = np.maximum(self.end_s[begun - 1] - at_s, 0)
            return np.where(begun > 0, before_s[begun] - to_come_s, 0)

        return up_to(end_s) - up_to(start_s)


def union(periods: Sequence[Periods]) -> Periods:
    start_s = np.concatenate([np.empty(0, np.int64), *(each.start_s for each in periods)])
    end_s = np.concatenate([np.empty(0, np.int64), *(each.end_s for each in periods)])
    if not len(start_s):
        return Periods(start_s, end_s)
    order = np.argsort(start_s, kind="stable")
    start_s, end_s = start_s[order], np.maximum.accumulate(end_s[order])
    apart = start_s[1:] > end_s[:-1]
    return Periods(start_s[np.append(True, apart)], end_s[np.append(apart, True)])


@dataclass(frozen=True)
class Stepwise:
    """`values[i]` holds from `edges_s[i]` to `edges_s[i + 1]`, and is NaN where unknown.

    The first and last values are NaN, and reach to the ends of time.
    """

    edges_s: Seconds
    values: Floats

    def index(self, at_s: Seconds) -> NDArray[np.intp]:
        return np.searchsorted(self.edges_s, at_s, "right") - 1

    def where(self, condition: Mask) -> Periods:
        """The longest periods in which a condition on the values holds."""
        turns = np.flatnonzero(np.diff(condition, prepend=False, append=False))
        return Periods(self.edges_s[turns[::2]], self.edges_s[turns[1::2]])

    @cached_property
    def unknown(self) -> Periods:
        return self.where(np.isnan(self.values))

    def mean(self, start_s: Seconds, end_s: Seconds) -> Floats:
        """The mean by time over each span; NaN if any of it is unknown."""
        return self._averaged(self._integral(end_s) - self._integral(start_s), start_s, end_s)

    def known_mean(self, start_s: Seconds, end_s: Seconds, least_share: float) -> Floats:
        """The mean over the known part of each span; NaN if that is under `least_share` of it."""
        known_s = end_s - start_s - self.unknown.overlap_s(start_s, end_s)
        is_enough = (known_s >= least_share * (end_s - start_s)) & (known_s > 0)
        integral = self._integral(end_s) - self._integral(start_s)
        return np.asarray(integral / PER_UNIT / np.where(is_enough, known_s, np.nan))

    def means_between(self, edges_s: Seconds) -> Floats:
        """As `mean`, from each edge to the next, in half the time."""
        return self._averaged(np.diff(self._integral(edges_s)), edges_s[:-1], edges_s[1:])

    def extremes(self, edges_s: Seconds) -> tuple[Floats, Floats]:
        """The lowest and highest known value between each two edges."""
        firsts, lasts = self.index(edges_s), self.index(edges_s[1:] - 1)
        lowest = np.fmin(np.fmin.reduceat(self.values, firsts)[:-1], self.values[lasts])
        highest = np.fmax(np.fmax.reduceat(self.values, firsts)[:-1], self.values[lasts])
        return lowest, highest

    def with_values(self, values: Floats) -> "Stepwise":
        return Stepwise(self.edges_s, values)

    @cached_property
    def _sums(self) -> tuple[Seconds, Seconds]:
        # The running sum may overflow: differences of wrapped integers are still right.
        whole = np.rint(np.where(np.isnan(self.values), 0, self.values) * PER_UNIT).astype(np.int64)
        areas = whole * np.diff(self.edges_s)
        return whole, np.cumsum(areas) - areas

    def _averaged(self, integral: Seconds, start_s: Seconds, end_s: Seconds) -> Floats:
        next_gap = np.searchsorted(self.unknown.end_s, start_s, "right")
        is_known = self.unknown.start_s[next_gap] >= end_s
        return np.where(is_known, integral / PER_UNIT / (end_s - start_s), np.nan)

    def _integral(self, at_s: Seconds) -> Seconds:
        whole, before = self._sums
        index = self.index(at_s)
        return before[index] + whole[index] * (at_s - self.edges_s[index])


def from_periods(periods: Periods, values: Floats, between: Floats | float = np.nan) -> Stepwise:
    """The values over their periods. `between` has a value for each gap, in order."""
    if not len(periods):
        return Stepwise(np.array([-FOREVER_S, FOREVER_S]), np.array([np.nan]))
    gaps = np.flatnonzero(periods.start_s[1:] > periods.end_s[:-1])
    edges_s = periods.start_s
    if len(gaps):
        edges_s = np.insert(edges_s, gaps + 1, periods.end_s[gaps])
        values = np.insert(values, gaps + 1, between)
    return Stepwise(
        np.concatenate([[-FOREVER_S], edges_s, [periods.end_s[-1], FOREVER_S]]),
        np.concatenate([[np.nan], values, [np.nan]]),
    )


def weighted_sum(terms: Sequence[tuple[float, Stepwise]]) -> Stepwise | None:
    """Unknown whenever a term is. None if there are no terms."""
    if not terms:
        return None
    edges_s = terms[0][1].edges_s
    if len(terms) == 1 and terms[0][0] == 1:
        return terms[0][1]
    if all(np.array_equal(term.edges_s, edges_s) for _, term in terms[1:]):
        return Stepwise(edges_s, np.sum([weight * term.values for weight, term in terms], axis=0))
    edges_s = distinct(np.concatenate([term.edges_s for _, term in terms]))
    parts = [weight * term.values[term.index(edges_s[:-1])] for weight, term in terms]
    return Stepwise(edges_s, np.sum(parts, axis=0))


def distinct(instants_s: Seconds) -> Seconds:
    """Sorted, each once. For instants that come in sorted runs this beats `np.unique`."""
    ordered = np.sort(instants_s, kind="stable")
    return np.compress(np.append(True, ordered[1:] != ordered[:-1]), ordered)
