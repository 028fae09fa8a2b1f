"""One slope, and a level for each stretch between interventions."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import nan
from typing import Any

import numpy as np

from pipeline.methods.nights import median
from pipeline.methods.nrr.local_level import LocalLevel
from pipeline.methods.nrr.model import JUMP, Break, Model
from pipeline.methods.nrr.stretches import Layout
from pipeline.methods.units import Floats, Ints

_MOST_ROUNDS = 20
_TOLERANCE = 0.01


def robust_coefficients(y: Floats, columns: Floats, limit: float) -> Floats:
    """Huber's regression: residuals of more than `limit` standard deviations count as that many."""
    from statsmodels.robust.norms import HuberT
    from statsmodels.robust.robust_linear_model import RLM

    plain = np.linalg.lstsq(columns, y)[0]
    if np.median(np.abs(y - columns @ plain)) <= 1e-9 * np.abs(y).max():
        return np.asarray(plain)  # An exact fit has no scale to weigh residuals by.
    with warnings.catch_warnings(action="ignore"):  # As when it becomes exact without outliers.
        fit = RLM(y, columns, HuberT(limit)).fit(
            _MOST_ROUNDS, _TOLERANCE, conv="weights", start_params=plain
        )
    return np.asarray(fit.params)


_HUBER_LIMIT = 3.0
"""Wide, because the days are screened, and a new leak is no outlier."""


@dataclass(frozen=True)
class Stretch:
    first: int
    last: int
    days_used: int
    opened_by: str
    start_m3: float
    end_m3: float
    drop_m3: float | None
    drop_error_m3: float = nan
    """The standard error of the drop."""


@dataclass(frozen=True)
class Sawtooth:
    """Volumes are m3 a day, and slopes are m3 a day per day."""

    slope: float
    steady_error: float
    """The standard error of the part of the slope that did not come in jumps."""
    jump_slopes: Floats
    """What each jump adds to the slope."""
    stretches: Sequence[Stretch]
    used: Ints
    level_m3: Floats
    """On the days used: the leakage itself, which wanders about the line as leaks arrive."""
    season_m3: Floats
    """On all days."""
    shift: float = 0
    """What averaging over other plausible breaks adds to the slope."""

    def base(self) -> Any:
        """Replaced by the base of `methods.losses.hidden_leaks.follow_weeks`."""
        from pipeline.compat.base import base_of

        return base_of(self)


def fit_sawtooth(found: Model, layout: Layout, shapes: Floats) -> Sawtooth:
    """The final regression, on the days that lie in stretches. `shapes` has a row for every day.

    Jumps have columns of their own, so that none is taken for an outlier, and are then added to
    the slope.
    """
    kept = np.concatenate(layout.spans)
    ends = np.cumsum([len(span) for span in layout.spans]).tolist()
    series = found.series
    t, y = series.t[kept], series.y[kept]
    levels = [Break(end - 1, end - 1) for end in ends[:-1]]
    jumps = [
        Break(int(kept.searchsorted(jump.first)), int(kept.searchsorted(jump.last)), JUMP)
        for jump in layout.jumps
    ]
    series = LocalLevel(t, y, series.scatter[kept], series.lumpiness, series.sway, series.memory)
    final = Model(series, (*levels, *jumps), shapes[t], found.seasons)
    coefficients = robust_coefficients(
        series.whiten(series.changes), series.whiten(final.columns), _HUBER_LIMIT
    )
    steady, sizes, steps, rises = np.split(
        coefficients, np.cumsum([1, len(found.seasons), len(levels)])
    )
    spans = list(pairwise([0, *ends]))
    jump_slopes = np.maximum(rises, 0) / sum(t[end - 1] - t[start] for start, end in spans)
    slope = float(steady[0] + jump_slopes.sum())

    season_m3 = shapes[:, found.seasons] @ sizes
    y = y - season_m3[t]
    level_m3 = np.append(0, np.cumsum(final.columns @ coefficients)) - season_m3[t]
    level_m3 += series.path(final.fit)
    errors = final.fit.errors[1 + len(found.seasons) :].tolist()
    drops = [(None, nan), *zip((-steps).tolist(), errors, strict=False)]
    return Sawtooth(
        slope=slope,
        steady_error=float(final.fit.errors[0]),
        jump_slopes=jump_slopes,
        stretches=[
            _stretch(t[start:end], y[start:end], slope, cause, *drop)
            for (start, end), cause, drop in zip(spans, layout.opened_by, drops, strict=True)
        ],
        used=t,
        level_m3=level_m3 + median(y - level_m3),
        season_m3=season_m3,
    )


def _stretch(
    t: Ints, y: Floats, slope: float, cause: str, drop_m3: float | None, error_m3: float
) -> Stretch:
    first, last = int(t[0]), int(t[-1])
    start_m3 = float(np.mean(y - slope * (t - first)))
    end_m3 = start_m3 + slope * (last - first)
    return Stretch(first, last, len(t), cause, start_m3, end_m3, drop_m3, error_m3)
