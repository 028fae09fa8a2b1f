"""One slope, and a level for each stretch between interventions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pipeline.methods.nights import Floats, Ints, Mask, Works, median
from pipeline.methods.rise import logbook
from pipeline.methods.rise.noise import scatter
from pipeline.methods.rise.robust import robust_coefficients
from pipeline.methods.rise.rules import RiseRules
from pipeline.methods.rise.screening import Screened
from pipeline.methods.rise.search import UNLOGGED, Break, E, Model, search
from pipeline.methods.rise.season import season_shapes
from pipeline.methods.rise.wander import Wander

SHORTEST_STRETCH_DAYS = 7
_HUBER_LIMIT = E("HU", 3.0)
"""Wide, because the days are screened and a sudden new leak is no outlier."""
_CAUSES = ("survey", "repair", "pressure_change", UNLOGGED, "regime_change", "gap")
"""Where several fall together, the first of these names the stretch."""
_STARTS = ("first_day", "survey", "repair", UNLOGGED)


@dataclass(frozen=True)
class Stretch:
    first: int
    last: int
    days_used: int
    opened_by: str
    start_m3: float
    end_m3: float
    drop_m3: float | None


@dataclass(frozen=True)
class Base:
    """Leakage just after the last survey or repair, and what has come on top of it."""

    since: int
    source: str
    m3_day: float
    current_m3_day: float
    above_m3: float


@dataclass(frozen=True)
class Sawtooth:
    """Volumes are m3 a day, and the slope is m3 a day per day."""

    slope: float
    slope_error: float
    stretches: Sequence[Stretch]
    used: Ints
    level_m3: Floats
    """On the days used: the leakage itself, which wanders about the line as leaks arrive."""
    season_m3: Floats
    """On all days."""
    in_works: Mask
    """On all days: those during which a drop took place."""

    def base(self) -> Base:
        last = next(s for s in reversed(self.stretches) if s.opened_by in _STARTS)
        level_m3 = np.interp(np.arange(last.first, self.used[-1] + 1), self.used, self.level_m3)
        above_m3 = max(float((level_m3 - level_m3[0]).sum()), 0)
        return Base(last.first, last.opened_by, float(level_m3[0]), float(level_m3[-1]), above_m3)


def fit_sawtooth(
    days: Screened,
    first_ordinal: int,
    openings: Sequence[tuple[int, str]],
    works: Sequence[Works],
    rules: RiseRules,
) -> Sawtooth | None:
    """None where the stretches are too short to leave enough days."""
    t, y = days.t, days.y
    count = len(days.left_out)
    shapes = season_shapes(first_ordinal + np.arange(count))
    has_year = rules.find_season and t[-1] - t[0] >= E("SY", 330)
    model = search(
        t, y, scatter(y), _known_breaks(t, openings), shapes[t] if has_year else None, rules
    )
    breaks = [
        replace(
            change, cause=logbook.cause_of_drop(works, t[change.first], t[change.last + 1], rules)
        )
        if change.cause == UNLOGGED
        else change
        for change in model.breaks
    ]
    spans, in_works = _spans(t, breaks, rules)
    if sum(len(span) for span, _ in spans) < rules.min_days:
        return None
    kept = np.concatenate([span for span, _ in spans])
    ends = np.cumsum([len(span) for span, _ in spans]).tolist()
    series = model.series
    seasons = shapes[:, list(model.season_numbers)]
    final = Model(
        Wander(t[kept], y[kept], series.scatter[kept], series.lumpiness, series.memory),
        tuple(Break(end - 1, end - 1) for end in ends[:-1]),
        seasons[t[kept]],
        tuple(range(seasons.shape[1])),
    )
    columns = final.columns()
    fit = final.series.regress(columns)
    coefficients = robust_coefficients(
        final.series.whiten(final.series.changes), final.series.whiten(columns), _HUBER_LIMIT
    )
    slope, sizes, steps = np.split(coefficients, [1, 1 + seasons.shape[1]])
    season_m3 = seasons @ sizes
    t, y = t[kept], y[kept] - season_m3[t[kept]]
    level_m3 = np.append(0, np.cumsum(columns[:, 0] * slope + columns[:, 1 + len(sizes) :] @ steps))
    level_m3 += final.series.path(fit)
    stretches = [
        _stretch(t[start:end], y[start:end], float(slope[0]), cause, drop)
        for (start, end), (_, cause), drop in zip(
            pairwise([0, *ends]), spans, [None, *(-steps).tolist()], strict=True
        )
    ]
    return Sawtooth(
        slope=float(slope[0]),
        slope_error=float(fit.errors[0]),
        stretches=stretches,
        used=t,
        level_m3=level_m3 + median(y - level_m3),
        season_m3=season_m3,
        in_works=np.isin(np.arange(count), days.t[in_works]),
    )


def _known_breaks(t: Ints, openings: Sequence[tuple[int, str]]) -> list[Break]:
    causes: dict[int, str] = {}
    for day, cause in sorted(openings, key=lambda opening: _CAUSES.index(opening[1])):
        if t[0] < day <= t[-1]:
            causes.setdefault(int(np.searchsorted(t, day)) - 1, cause)
    return [Break(at, at, cause) for at, cause in causes.items()]


def _spans(
    t: Ints, breaks: Sequence[Break], rules: RiseRules
) -> tuple[list[tuple[Ints, str]], Mask]:
    """Each stretch's places in `t` and what opened it; and the places where works went on."""
    spans: list[tuple[Ints, str]] = []
    in_works = np.zeros(len(t), dtype=bool)
    start, causes = 0, []
    for change in [*breaks, Break(len(t) - 1, len(t) - 1, "gap")]:
        span = np.arange(start, change.first + 1)
        awaits_repairs = (
            "survey" in causes
            and change.cause == "survey"
            and t[change.first] - t[start - 1] <= rules.survey_days
        )
        if awaits_repairs:
            in_works[span] = True
        elif len(span) >= SHORTEST_STRETCH_DAYS:
            spans.append((span, min(causes, key=_CAUSES.index) if spans else "first_day"))
            causes = []
        in_works[change.first + 1 : change.last + 1] = True
        causes.append(change.cause)
        start = max(start, change.last + 1)
    return spans, in_works


def _stretch(t: Ints, y: Floats, slope: float, cause: str, drop_m3: float | None) -> Stretch:
    first, last = int(t[0]), int(t[-1])
    start_m3 = median(y - slope * (t - first))
    return Stretch(first, last, len(t), cause, start_m3, start_m3 + slope * (last - first), drop_m3)
