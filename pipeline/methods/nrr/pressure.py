"""Brings each day's leakage to today's pressure, so that a new valve setting is no repair."""

import numpy as np

from pipeline.methods.nights import FINDINGS, Nights, median, runs
from pipeline.methods.nrr.noise import running_median
from pipeline.methods.nrr.rules import NrrRules
from pipeline.methods.units import Floats

_SIDE_DAYS = 14
_LEAST_SIDE_DAYS = 5
_CREDIBLE_RATIOS = (0.4, 2.5)


def pressure_factors(nights: Nights, rules: NrrRules) -> tuple[Floats, float | None]:
    """(reference / the day's pressure)^N1 for each day, and the reference in metres.

    A day with no logged pressure takes that of the nearest day with one.
    """
    logged = np.flatnonzero(nights.pressure_m > 0)
    if len(logged) == 0:
        return _factors_from_flows(nights), None
    pressure_m = nights.pressure_m[logged]
    reference_m = median(pressure_m[-rules.reference_days :])
    nearest = np.searchsorted((logged[1:] + logged[:-1]) / 2, np.arange(len(nights.pressure_m)))
    return (reference_m / pressure_m[nearest]) ** nights.n1, reference_m


def _factors_from_flows(nights: Nights) -> Floats:
    """With no logger, a logged pressure change scales all leaks as it scaled their sum."""
    factors = np.ones(len(nights.leak_m3))
    for change in sorted({works for works in nights.works if works.kind == "pressure_change"}):
        before = nights.leak_m3[: max(change.first, 0)][-_SIDE_DAYS:]
        after = nights.leak_m3[max(change.last + 1, 0) :][:_SIDE_DAYS]
        before, after = before[before > 0], after[after > 0]
        is_alone = not any(
            other != change
            and other.kind not in FINDINGS
            and other.first <= change.last + _SIDE_DAYS
            and other.last >= change.first - _SIDE_DAYS
            for other in nights.works
        )
        if is_alone and min(len(before), len(after)) >= _LEAST_SIDE_DAYS:
            ratio = median(after) / median(before)
            if _CREDIBLE_RATIOS[0] < ratio < _CREDIBLE_RATIOS[1]:
                factors[: change.last + 1] *= ratio
    return factors


def pressure_steps(pressure_m: Floats, rules: NrrRules) -> list[int]:
    """The first day of each new, lasting pressure. N1 is never exact, so each gets a level."""
    logged = np.flatnonzero(pressure_m > 0)
    if len(logged) < 2 * _SIDE_DAYS:
        return []
    level = np.log(running_median(pressure_m[logged], 2 * _SIDE_DAYS + 1))
    daily = np.abs(np.diff(level))
    is_changing = np.abs(level[3:] - level[:-3]) > np.log1p(rules.pressure_step_share)
    return [
        int(logged[start + daily[start : end + 2].argmax() + 1]) for start, end in runs(is_changing)
    ]
