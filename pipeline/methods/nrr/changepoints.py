"""The search for unlogged repairs, large new leaks and the season.

Each can pass for the others: a summer is a jump and a repair too. So every finding has a price,
and stays only if it raises the likelihood by more than that.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import log

import numpy as np

from pipeline.methods.nrr.local_level import LocalLevel
from pipeline.methods.nrr.model import JUMP, Break, Model
from pipeline.methods.nrr.rules import NrrRules
from pipeline.methods.units import Floats, Ints

_FIRST_LUMPINESS, _FIRST_SWAY = 0.02, 0.5
_SEASON_PRICE = 14
_MOST_SEASONS = 2
_SEASON_TRIAL_SCORE = 2
_DAYS_IN_SEASON = 25
"""A shape must be seen so long near its peak, or its size is a guess from its edges."""
_JUMP_SURCHARGE = 2
_SLOW_SURCHARGE = 1
"""A slow change needs more proof than a sudden one: use changes slowly too."""
_GAP_DISCOUNT = 2.6
"""Times the logarithm of a gap's days: the longer it is, the likelier that it hides a repair."""
_TRIAL_SHARE = 0.7
"""Findings hide each other, so one is tried at this share of its price."""
_DAYS_PER_FINDING = 30
_MOST_DOUBTED = 2
_DOUBT = 8
"""A model that costs so much more has 1/e of the weight. It would be 2 if the noise were normal."""
_SURE = 3
"""A finding worth so many times its price is not questioned."""


def search(
    t: Ints, y: Floats, scatter: Floats, known: Sequence[Break], shapes: Floats, rules: NrrRules
) -> Model:
    """The known breaks, with the further ones and the seasons that the data demand."""
    series = LocalLevel(t, y, scatter, _FIRST_LUMPINESS, _FIRST_SWAY)
    model = _grown(Model(series, tuple(known), shapes), rules).tuned()
    model = _pruned(model, rules)
    model = replace(model, series=model.series.with_memory(model.columns))
    for _ in range(_MOST_SEASONS if shapes.size else 0):
        seasonal = _with_season(model, rules)
        if seasonal is model:
            break
        model = seasonal
    grown = _grown(model, rules)
    if grown is not model:
        model = _pruned(grown.tuned(), rules)
    return replace(model, breaks=tuple(sorted(model.breaks)))


def _price(change: Break, t: Ints, rules: NrrRules) -> float:
    """In units of deviance, which are those of a t statistic squared."""
    if not change.is_found:
        return 0
    is_slow = change.last > change.first
    price = rules.repair_deviations**2 + _SLOW_SURCHARGE * is_slow
    if change.cause == JUMP:
        return price + _JUMP_SURCHARGE
    days = 1 if is_slow else int(t[change.first + 1] - t[change.first])
    return max(price - _GAP_DISCOUNT * log(days), 1)


def _cost(model: Model, rules: NrrRules) -> float:
    prices = sum(_price(change, model.series.t, rules) for change in model.breaks)
    return model.fit.deviance + prices + _SEASON_PRICE * len(model.seasons)


def _grown(model: Model, rules: NrrRules) -> Model:
    t = model.series.t
    while sum(change.is_found for change in model.breaks) <= len(t) / _DAYS_PER_FINDING:
        options = _options(model, rules)
        if not options:
            break
        columns = Model(model.series, tuple(options), model.shapes).columns[:, 1:]
        scores = model.series.scores([model.fit], columns)[0] * [
            _sign(change) for change in options
        ]
        prices = np.array([_price(change, t, rules) for change in options])
        gains = np.maximum(scores, 0) ** 2 - _TRIAL_SHARE * prices
        if gains.max() <= 0:
            break
        model = replace(model, breaks=(*model.breaks, options[gains.argmax()]))
    return model


def _sign(change: Break) -> int:
    return 1 if change.cause == JUMP else -1


def _options(model: Model, rules: NrrRules) -> list[Break]:
    """The likeliest further jumps and drops: overnight, and over the weeks that a survey takes."""
    series = model.series
    is_free = np.ones(len(series.changes), dtype=bool)
    for change in model.breaks:
        is_free[max(change.first - 2, 0) : change.last + 3] = False
    steps = np.where(is_free, series.step_scores(model.fit), 0)
    days = np.diff(series.t)
    up = int(steps.argmax())
    options = [Break(up, up, JUMP)] if steps[up] > 0 else []
    down = int(np.where(steps < 0, steps**2 + _GAP_DISCOUNT * np.log(days), 0).argmax())
    options += [Break(down, down)] if steps[down] < 0 else []
    for width in sorted({rules.survey_days // 4, rules.survey_days // 2, rules.survey_days}):
        if 1 < width < len(steps):
            window = np.ones(width)
            sums = np.convolve(steps, window, "valid")
            sums[np.convolve(~is_free, window, "valid") > 0] = 0
            if sums.min() < 0:
                options.append(Break(int(sums.argmin()), int(sums.argmin()) + width - 1))
            if sums.max() > 0:
                options.append(Break(int(sums.argmax()), int(sums.argmax()) + width - 1, JUMP))
    return [change for change in options if rules.find_repairs or change.cause == JUMP]


def _pruned(model: Model, rules: NrrRules) -> Model:
    """Without the findings that do not pay their price."""
    t = model.series.t
    while found := [at for at, change in enumerate(model.breaks) if change.is_found]:
        scores = model.steps / model.fit.errors[1 + len(model.seasons) :]
        worths = {
            at: max(scores[at] * _sign(model.breaks[at]), 0) ** 2
            / _price(model.breaks[at], t, rules)
            for at in found
        }
        weakest = min(found, key=worths.__getitem__)
        if worths[weakest] > _SURE:
            break
        without = replace(
            model, breaks=model.breaks[:weakest] + model.breaks[weakest + 1 :]
        ).tuned()
        if worths[weakest] > 1 and _cost(without, rules) > _cost(model, rules):
            break
        model = without
    return model


def _with_season(model: Model, rules: NrrRules) -> Model:
    """Tries the shape that best fits beside the findings, and the one that best replaces them."""
    changes = np.diff(model.shapes, axis=0)
    bare = replace(model, breaks=tuple(change for change in model.breaks if not change.is_found))
    scores = model.series.scores([model.fit, bare.fit], changes)
    is_seen = (model.shapes > 0.5).sum(axis=0) >= _DAYS_IN_SEASON
    scores = [each * is_seen for each in scores]
    trials = [model]
    for shape in sorted(
        {int(each.argmax()) for each in scores if each.max() > _SEASON_TRIAL_SCORE}
    ):
        trial = _pruned(replace(model, seasons=(*model.seasons, shape)).tuned(), rules)
        if (trial.fit.coefficients[1 : 1 + len(trial.seasons)] > 0).all():
            trials.append(trial)
    return min(trials, key=lambda trial: _cost(trial, rules))


def averaged_slope(model: Model, rules: NrrRules) -> tuple[float, float]:
    """What averaging over plausible models adds to the slope, and the standard error it gives.

    One night can tip a borderline repair in or out, or turn a slow sway of use into leaks. So
    the models on both sides of each such choice count, by how well they account for the days.
    """
    t = model.series.t
    sets = [model.breaks]
    scores = model.steps / model.fit.errors[1 + len(model.seasons) :]
    worths = {
        change: score**2 / _price(change, t, rules)
        for change, score in zip(model.breaks, scores, strict=True)
        if change.is_found
    }
    for weak in sorted(worths, key=worths.__getitem__)[:_MOST_DOUBTED]:
        if worths[weak] < _SURE:
            sets.append(tuple(change for change in sets[-1] if change != weak))
    options = _options(model, rules)
    columns = Model(model.series, tuple(options), model.shapes).columns[:, 1:]
    gains = (
        dict(zip(options, model.series.scores([model.fit], columns)[0], strict=True))
        if options
        else {}
    )
    for sign in (-1, 1):
        alike = [change for change in options if _sign(change) == sign and sign * gains[change] > 2]
        if alike:
            sets.append((*model.breaks, max(alike, key=lambda change: abs(gains[change]))))

    everywhere = model.series.neighbours()
    models = [
        replace(model, series=series, breaks=breaks) for breaks in sets for series in everywhere
    ]
    costs = np.array([_cost(each, rules) for each in models])
    weights = np.exp((costs.min() - costs) / _DOUBT)
    slopes = np.array([_slope(each) for each in models])
    mean = np.average(slopes, weights=weights)
    errors = np.array([each.fit.errors[0] for each in models])
    variance = np.average(errors**2 + (slopes - mean) ** 2, weights=weights)
    return float(mean - _slope(model)), float(np.sqrt(variance))


def _slope(model: Model) -> float:
    """With the jumps, which are leaks too."""
    jumps = model.steps @ [change.cause == JUMP for change in model.breaks]
    return float(model.fit.coefficients[0] + jumps / np.ptp(model.series.t))
