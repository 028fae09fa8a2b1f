"""Rises that passed: a jump, and later a drop of its size."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.methods.nights import median, runs
from pipeline.methods.nrr.model import JUMP, UNLOGGED, Break, Model
from pipeline.methods.nrr.noise import rough_slope, running_median
from pipeline.methods.nrr.rules import NrrRules
from pipeline.methods.nrr.season import LONGEST_SEASON_DAYS
from pipeline.methods.units import Floats, Ints, Mask

_SAME_SIZE = 1.6
_SAME_SEASON_SIZE = 2.5
_ANNIVERSARY_DAYS = 60
_MARGIN_DAYS = 3
_SUDDEN_DAYS = 7
_SLOPE_DAYS = 40
_SLOPE_SHARE = 0.25
_SLOPE_DEVIATIONS = 2.5


@dataclass(frozen=True, order=True)
class _Edge:
    """A change of level: the first and the last day that it touches."""

    first: int
    last: int
    size: float


@dataclass(frozen=True)
class _Period:
    """From a jump to a drop, in days. One that the record cuts off lacks an end."""

    first: int | None
    last: int | None
    height: float


def long_bursts(model: Model, use_m3: float, rules: NrrRules) -> Mask:
    """Bursts that ran long or in a row, and large jumps that had no time to show they last."""
    t = model.series.t
    periods = _whole_periods(_found_edges(model), 2 * rules.burst_days)
    least_m3 = rules.burst_share * abs(median(model.series.y) + use_m3)
    end = Break(len(t) - 1, len(t) - 1)
    for up, down, step in zip(model.breaks, (*model.breaks[1:], end), model.steps, strict=False):
        is_soon = t[down.first] - t[up.first] <= rules.burst_days
        is_sudden = up.cause == JUMP and up.last - up.first < _SUDDEN_DAYS
        if is_sudden and down.cause != JUMP and is_soon and step > least_m3:
            periods.append(_Period(t[up.first + 1], t[down.last], step))
    return _covered(t, periods, 0)


def yearly_plateaus(model: Model, use_m3: float) -> Mask:
    """Months of high flow that go as they came, and come again in another year: sprinklers."""
    series = model.series
    steep = _steep_edges(series.t, series.y, median(series.scatter), use_m3)
    periods = _yearly(_found_edges(model), series.t) or _yearly(steep, series.t)
    return _covered(series.t, periods, _MARGIN_DAYS)


def _found_edges(model: Model) -> list[_Edge]:
    t = model.series.t
    return [
        _Edge(int(t[change.first + 1]), int(t[change.last]), step)
        for change, step in zip(model.breaks, model.steps.tolist(), strict=True)
        if change.cause in (JUMP, UNLOGGED, "repair")
    ]


def _steep_edges(t: Ints, y: Floats, scatter: float, use_m3: float) -> list[_Edge]:
    """Large changes within weeks. In erratic nights the search cannot be sure of any one alone."""
    level = np.interp(np.arange(t[-1] + 1), t, running_median(y, 15))
    change = level[_SLOPE_DAYS:] - level[:-_SLOPE_DAYS]
    least = max(_SLOPE_DEVIATIONS * scatter, _SLOPE_SHARE * abs(median(y) + use_m3))
    usual = max(rough_slope(t, y), 0) * _SLOPE_DAYS
    edges = []
    for sign, is_steep in ((1, change - usual > least), (-1, change < -least)):
        for start, end in runs(is_steep):
            steepest = start + int((sign * change[start:end]).argmax())
            edges.append(_Edge(steepest, steepest + _SLOPE_DAYS, float(change[steepest])))
    return sorted(edges)


def _yearly(edges: Sequence[_Edge], t: Ints) -> list[_Period]:
    whole = _whole_periods(edges, LONGEST_SEASON_DAYS)
    firsts, lasts = {period.first for period in whole}, {period.last for period in whole}
    others = list(whole)
    for edge in edges:
        if edge.size < 0 and edge.last - t[0] <= LONGEST_SEASON_DAYS and edge.last not in lasts:
            others.append(_Period(None, edge.last, -edge.size))
        if edge.size > 0 and t[-1] - edge.first <= LONGEST_SEASON_DAYS and edge.first not in firsts:
            others.append(_Period(edge.first, None, edge.size))
    pairs = [(one, other) for one in whole for other in others if _recurs(one, other)]
    return [period for pair in pairs for period in pair]


def _whole_periods(edges: Sequence[_Edge], longest_days: int) -> list[_Period]:
    periods = []
    for at, up in enumerate(edges):
        ends = (
            down.last
            for down in edges[at + 1 :]
            if down.first - up.last <= longest_days and _alike(up.size, -down.size, _SAME_SIZE)
        )
        if (last := next(ends, None)) is not None:
            periods.append(_Period(up.first, last, up.size))
    return periods


def _recurs(one: _Period, other: _Period) -> bool:
    apart = [
        abs(day - other_day)
        for day, other_day in ((one.first, other.first), (one.last, other.last))
        if day is not None and other_day is not None
    ]
    is_anniversary = any(abs(days - 365) <= _ANNIVERSARY_DAYS for days in apart)
    return is_anniversary and _alike(one.height, other.height, _SAME_SEASON_SIZE)


def _alike(one: float, other: float, ratio: float) -> bool:
    """Never if either is negative."""
    return one / ratio < other < one * ratio


def _covered(t: Ints, periods: Sequence[_Period], margin_days: int) -> Mask:
    found = np.zeros(len(t), dtype=bool)
    for period in periods:
        first, last = period.first or t[0], period.last or t[-1]
        found |= (t >= first - margin_days) & (t <= last + margin_days)
    return found
