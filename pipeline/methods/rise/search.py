"""The search for unlogged repairs and for the season.

Each can pass for the other, so they are sought in turn, and a repair must still stand once the
season is in. A position i is the change from the i-th day that is used to the next.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pipeline.methods.nights import Floats, Ints
from pipeline.methods.rise.rules import RiseRules
from pipeline.methods.rise.wander import Wander

E = lambda k, d: float(os.environ.get(k, d))
_FIRST_LUMPINESS = E("Q0", 0.02)
_SEASON_DEVIATIONS = E("SD", 3.5)
_MOST_SEASONS = int(E("MS", 2))
UNLOGGED = "unlogged_repair"
_DAYS_PER_REPAIR = 40


@dataclass(frozen=True, order=True)
class Break:
    """A change of level, spread evenly over the positions from `first` to `last`."""

    first: int
    last: int
    cause: str = UNLOGGED


@dataclass(frozen=True)
class Model:
    """The columns are the slope, then the seasons, then the breaks."""

    series: Wander
    breaks: tuple[Break, ...]
    shapes: Floats | None = None
    season_numbers: tuple[int, ...] = ()

    def columns(self) -> Floats:
        passed = np.diff(self.series.t)
        columns = np.zeros(
            (len(passed), 1 + len(self.season_numbers) + len(self.breaks)), order="F"
        )
        columns[:, 0] = passed
        if self.shapes is not None:
            seasons = self.shapes[:, self.season_numbers]
            columns[:, 1 : 1 + seasons.shape[1]] = seasons[1:] - seasons[:-1]
        for at, change in enumerate(self.breaks, 1 + len(self.season_numbers)):
            columns[change.first : change.last + 1, at] = 1 / (change.last + 1 - change.first)
        return columns

    def tuned(self) -> "Model":
        return replace(self, series=self.series.tuned(self.columns()))


def search(
    t: Ints,
    y: Floats,
    scatter: Floats,
    known: Sequence[Break],
    shapes: Floats | None,
    rules: RiseRules,
) -> Model:
    """The known breaks, with the drops and the seasons among `shapes` that the data demand."""
    model = Model(Wander(t, y, scatter, _FIRST_LUMPINESS, 0.3), tuple(known), shapes)
    model = _with_drops(model, rules).tuned()
    if shapes is not None:
        model = _with_seasons(model, shapes)
    model = _with_drops(model, rules).tuned()
    model = _without_weak_drops(model, rules)
    return replace(model, breaks=tuple(sorted(model.breaks)))


def _with_drops(model: Model, rules: RiseRules) -> Model:
    while rules.find_repairs and len(model.breaks) < len(model.series.t) / _DAYS_PER_REPAIR + 1:
        drop = _best_drop(model, rules)
        if drop is None:
            break
        model = replace(model, breaks=(*model.breaks, drop))
    return model


def _best_drop(model: Model, rules: RiseRules) -> Break | None:
    """The likeliest further drop: overnight, or over the weeks that a survey takes."""
    series = model.series
    fit = series.regress(model.columns())
    is_free = np.ones(len(fit.pull), dtype=bool)
    for change in model.breaks:
        is_free[max(change.first - 2, 0) : change.last + 3] = False
    steps = np.where(is_free, series.step_scores(fit), 0)
    at = int((steps - E("GB", 0.4) * np.log(np.diff(series.t)) * is_free).argmin())
    options = [Break(at, at)] if is_free[at] else []
    for width in {rules.survey_days // 4, rules.survey_days // 2, rules.survey_days} - {0, 1}:
        window = np.ones(width)
        sums = np.convolve(steps, window, "valid") * (np.convolve(~is_free, window, "valid") == 0)
        if sums.min() < 0:
            options.append(Break(int(sums.argmin()), int(sums.argmin()) + width - 1))
    if not options:
        return None
    scores = -series.scores(fit, Model(series, tuple(options)).columns()[:, 1:])
    scores -= [_handicap(option, series.t) for option in options]
    return (
        options[scores.argmax()] if scores.max() > rules.repair_deviations - E("LEN", 0.7) else None
    )


def _handicap(drop: Break, t: Ints) -> float:
    """A slow fall needs more proof than a sudden one: use falls slowly too."""
    return (
        E("HC", 0.0)
        if drop.last > drop.first
        else -E("GB", 0.4) * np.log(t[drop.last + 1] - t[drop.first])
    )


def _without_weak_drops(model: Model, rules: RiseRules) -> Model:
    while model.breaks:
        fit = model.series.regress(model.columns())
        scores = (-fit.coefficients / fit.errors)[1 + len(model.season_numbers) :]
        scores -= [_handicap(drop, model.series.t) for drop in model.breaks]
        scores[[change.cause != UNLOGGED for change in model.breaks]] = np.inf
        weakest = int(scores.argmin())
        if scores[weakest] > rules.repair_deviations:
            break
        model = replace(model, breaks=model.breaks[:weakest] + model.breaks[weakest + 1 :]).tuned()
    return model


def _with_seasons(model: Model, shapes: Floats) -> Model:
    changes = np.diff(shapes, axis=0)
    for _ in range(_MOST_SEASONS):
        scores = model.series.scores(model.series.regress(model.columns()), changes)
        if scores.max() < E("S1", 1.5):
            break
        trial = replace(model, season_numbers=(*model.season_numbers, int(scores.argmax()))).tuned()
        fit = trial.series.regress(trial.columns())
        if (fit.coefficients / fit.errors)[len(trial.season_numbers)] < _SEASON_DEVIATIONS:
            break
        model = trial
    return model
