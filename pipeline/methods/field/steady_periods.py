"""Finds when valves were really moved, and the steady periods between the moves."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import ndtri

from pipeline.methods.field.trace import MOSTLY, Trace
from pipeline.methods.nights import MAD_TO_SD, median
from pipeline.methods.units import Floats

FINEST_STEP_S = 30
LEAD_S = 5400
"""The readings around a test that show the noise."""
OUTLIER_SD = 4
UNSETTLED_SD = 2.5
SETTLED_SD = 0.25
EMPTY_SPELL_COST = 3
GAP_BENEFIT = 8
"""A move that may lie in a gap is put there, unless the readings clearly show it elsewhere."""
LEAST_SHARE = 0.66
RESOLUTION = 0.001
"""No instrument is trusted to better than this share of its reading."""
TRIMMED_RMS = 0.79
"""The root mean square of the smaller nine tenths of normal noise, over its deviation."""
POOLED_WEIGHT = 8
"""A period's own scatter is blended with that of all periods, counted as this many readings."""


@dataclass(frozen=True)
class Scatter:
    """How the readings of steady periods vary about their means."""

    variance: float
    freedom: float
    """Degrees of freedom of the variance."""
    inflation: float
    """How many times the variance of a mean is raised by autocorrelation."""
    drift_per_s: float
    """The size of the slope that the periods share, beyond what noise explains."""

    def variance_of_mean(self, spell: Trace) -> float:
        own = float(np.var(spell.values)) * len(spell)
        blended = (own + POOLED_WEIGHT * self.variance) / (len(spell) - 1 + POOLED_WEIGHT)
        variance = blended * min(self.inflation / len(spell), 1)
        if len(spell) < 2:
            return variance
        # A period whose halves differ by more than noise would make them has no one level.
        early, late = np.array_split(spell.values, 2)
        return variance + max(float(early.mean() - late.mean()) ** 2 - 8 * variance, 0)


def noise_sd(trace: Trace, moves_s: Sequence[float] = (), reach_s: float = 0) -> float:
    """The noise of one reading, from the differences of neighbours that are far from any move."""
    differences = np.abs(np.diff(trace.values))
    quiet = np.ones(len(differences), dtype=bool)
    for move_s in moves_s:
        quiet &= (trace.end_s[1:] <= move_s - reach_s) | (trace.start_s[:-1] >= move_s + reach_s)
    floor = RESOLUTION * float(np.abs(trace.values).max()) or RESOLUTION
    if quiet.sum() >= 3:
        kept = np.sort(differences[quiet])[: round(0.9 * quiet.sum())]
        return max(float(np.sqrt(np.mean(kept**2) / 2)) / TRIMMED_RMS, floor)
    return max(median(differences) * MAD_TO_SD / 2**0.5, floor) if len(differences) else floor


def locate_moves(trace: Trace, noted_s: Sequence[float], tolerance_s: float) -> list[float]:
    """The most likely true time of each noted move, all chosen together by dynamic programming.

    Each move is put in one reading, which may be a blend of two levels. A choice costs the misfit
    of the readings between moves to their own level, plus the size of the crew's errors. A move
    that changed nothing thus stays where it was noted, and cannot take its neighbour's.
    Readings that are further apart than the tolerance cannot check the noted times.
    """
    if trace.step_s > tolerance_s:
        return list(noted_s)
    noise = noise_sd(trace, noted_s, tolerance_s)
    trace = trace.with_gaps()
    is_gap = np.isnan(trace.values)
    benefits = np.pad(GAP_BENEFIT * is_gap[1:-1], 1)
    apart_s = np.diff([-np.inf, *noted_s, np.inf])
    # A move at the very end of a reading shows only in the next.
    last_s = trace.start_s + np.where(is_gap, 1, MOSTLY) * (trace.end_s - trace.start_s)

    def misfit(move: int, next_move: int) -> float:
        if next_move < move:
            return np.inf
        between = slice(move + 1, next_move)
        values = trace.values[between][~is_gap[between]]
        if len(values):
            return float(surprise((values - median(values)) / noise).sum())
        return 0 if is_gap[max(move, 0) : next_move + 1].any() else EMPTY_SPELL_COST

    # For each reading that may hold the latest move: the least cost, and the times that give it.
    best: dict[int, tuple[float, list[float]]] = {-1: (0, [])}
    for number, move_s in enumerate(noted_s):
        errors_s = np.clip(move_s, trace.start_s, last_s) - move_s
        early_s, late_s = np.minimum(apart_s[number : number + 2] / 2, tolerance_s)
        is_near = (errors_s >= -early_s) & (errors_s <= late_s)
        is_near |= (trace.start_s <= move_s) & (move_s < trace.end_s)
        reached = {}
        for place in np.flatnonzero(is_near).tolist():
            own_cost = 2 * (errors_s[place] / tolerance_s) ** 2 - benefits[place]
            true_s = move_s + float(errors_s[place])
            if errors_s[place] and not is_gap[place]:
                true_s = float(trace.start_s[place])
            reached[place] = min(
                (cost + own_cost + misfit(last, place), [*times_s, true_s])
                for last, (cost, times_s) in best.items()
            )
        best = reached
    return min((cost + misfit(at, len(trace)), way) for at, (cost, way) in best.items())[1]


def split_at(trace: Trace, moves_s: Sequence[float], settle_s: float) -> list[Trace]:
    """The readings before the first move and after each, once `settle_s` has passed."""
    spells = [trace[trace.end_s <= moves_s[0]]]
    for start_s, end_s in pairwise([*moves_s, np.inf]):
        settled = trace[(trace.start_s > start_s) & (trace.end_s <= end_s)]
        settled = settled.within(start_s + settle_s, end_s)
        spells.append(settled if len(settled) else _best_reading(trace, start_s, end_s))
    return spells


def _best_reading(trace: Trace, start_s: float, end_s: float) -> Trace:
    """The last that lies most in a period. A long one dilutes its transient, and beats none."""
    shares = trace.shares_within(start_s, end_s).round(6)
    return trace[shares >= shares.max(initial=LEAST_SHARE)][-1:]


def blend_variances(
    spells: Sequence[Trace], moves_s: Sequence[float], tolerance_s: float
) -> Floats:
    """What each period's mean may hold of its neighbours' levels, as a variance.

    That is a risk where readings are too long to show when a valve was really moved.
    """
    errors_s = ndtri(np.linspace(0.05, 0.95, 10)) * tolerance_s / 2
    variances = np.zeros(len(spells))
    for move, (before, after) in enumerate(pairwise(spells)):
        if len(before) and len(after) and after.step_s > tolerance_s:
            drop = before.values.mean() - after.values.mean()
            for true_s in moves_s[move] + errors_s:
                blends = (
                    before.shares_within(true_s, np.inf).mean(),
                    after.shares_within(-np.inf, true_s).mean(),
                )
                variances[move : move + 2] += np.square(drop * np.array(blends)) / len(errors_s)
    return variances


def steady_parts(spells: Sequence[Trace], least_noise: float) -> list[Trace]:
    """Each period without its outliers, and without a start that is still settling."""
    residuals = [spell.values - median(spell.values) for spell in spells if len(spell) > 2]
    spread = MAD_TO_SD * median(np.abs(np.concatenate(residuals))) if residuals else 0
    noise = max(least_noise, spread)
    return [_steady(spell, noise) if len(spell) else spell for spell in spells]


def scatter(spells: Sequence[Trace], noise: float) -> Scatter:
    """`noise`, a first estimate, counts as three readings: it stands in where periods are short."""
    spells = [spell for spell in spells if len(spell) > 1]
    if not spells:
        return Scatter(noise**2, 3, 1, 0)
    residuals = np.concatenate([spell.values - spell.values.mean() for spell in spells])
    ages_s = np.concatenate([spell.middle_s - spell.middle_s.mean() for spell in spells])
    freedom = len(residuals) - len(spells)
    variance = float(residuals @ residuals + 3 * noise**2) / (freedom + 3)

    lag_one = float(residuals[1:] @ residuals[:-1]) / (variance * (len(residuals) + 3))
    # Taking out each period's mean lowers the correlation by about (1 + 3 r) / n.
    correlation = float(np.clip(lag_one + (1 + 3 * lag_one) * len(spells) / len(residuals), 0, 0.9))
    inflation = (1 + correlation) / (1 - correlation)
    slope = float(residuals @ ages_s / (ages_s @ ages_s))
    slope_variance = variance * inflation / float(ages_s @ ages_s)
    drift_per_s = max(slope**2 - slope_variance, 0) ** 0.5
    return Scatter(variance, max((freedom + 3) / inflation, 3), inflation, drift_per_s)


def _steady(spell: Trace, noise: float) -> Trace:
    apart = (spell.values[:, None] - spell.values) / noise
    crowded = len(spell) - 1 - np.argmin(surprise(apart).sum(axis=1)[::-1])
    near = np.abs(apart[crowded]) <= OUTLIER_SD
    leading = np.arange(len(spell)) < np.argmax(near)
    settled = spell[near & (spell.start_s >= _settled_s(spell[near | leading], noise))]
    return settled if 3 * len(settled) >= near.sum() else spell[near][-((near.sum() + 2) // 3) :]


def _settled_s(spell: Trace, noise: float) -> float:
    """When a fitted decay, level + A exp(-t / tau), has sunk well into the noise."""
    start_s = float(spell.start_s[0])
    if len(spell) < 4:
        return start_s
    age_s = spell.start_s - start_s
    taus_s = np.geomspace(age_s[1] / 2, age_s[-1] / 4, 8)
    decays = np.exp(-age_s / taus_s[:, None])
    decays -= decays.mean(axis=1, keepdims=True)
    sizes = np.linalg.norm(decays, axis=1)
    evidence = np.abs(decays @ spell.values) / sizes / noise
    best = np.argmax(evidence)
    if evidence[best] < UNSETTLED_SD:
        return start_s
    return start_s + float(taus_s[best] * np.log(evidence[best] / sizes[best] / SETTLED_SD))


def surprise(deviations: Floats) -> Floats:
    """Minus the log density of Student's t with 4 degrees: a transient cannot outweigh a level."""
    return 2.5 * np.log1p(deviations**2 / 4)
