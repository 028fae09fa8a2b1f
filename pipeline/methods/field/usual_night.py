"""How use ebbs and returns on ordinary nights, so that a test does not take that for a step."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pipeline.methods.field.steady_periods import noise_sd, steady_parts, surprise
from pipeline.methods.field.trace import Trace
from pipeline.methods.nights import median, row_medians
from pipeline.methods.units import Floats

BIN_S = 900
BINS_AN_HOUR = 4
LEAST_NIGHTS = 3
LEAST_KNOWN = 0.75
USUAL_DOUBT = 0.15
OWN_DOUBT = 0.5
LEAST_EVIDENCE = 2
"""The log likelihood by which a night must speak against the usual shape."""
TERM_COST = 16
"""The squared deviations that each term of a night's own shape must explain."""


@dataclass(frozen=True)
class UsualNight:
    """The use above that of the quietest hour, at times of the test's night."""

    at_s: Floats
    extra_m3h: Floats
    doubt: float
    """Its standard error on any one night, as a share of it."""

    def during(self, trace: Trace) -> Floats:
        return np.interp(trace.middle_s, self.at_s, self.extra_m3h)

    def taken_off(self, spells: Sequence[Trace], shares: Sequence[float]) -> list[Trace]:
        return [
            replace(spell, values=spell.values - share * self.during(spell))
            for spell, share in zip(spells, shares, strict=True)
        ]

    def error_m3h(self, spell: Trace, share: float = 1) -> float:
        """The standard error that taking it off brings to a period's mean."""
        return self.doubt * share * float(self.during(spell).mean())


FLAT = UsualNight(np.zeros(1), np.zeros(1), 0)


def usual_night(
    flow: Trace, start_s: float, end_s: float, shifts_s: Sequence[float]
) -> UsualNight | None:
    """The median shape of other nights, each `shifts_s` away from the period. None with too few."""
    edges_s = np.arange(start_s, end_s + BIN_S, BIN_S)
    middles_s = edges_s[1:] - BIN_S / 2
    shapes = []
    for shift_s in shifts_s:
        night = flow.within(start_s + shift_s - 3600, end_s + shift_s + 3600)
        means = night.means(edges_s[:-1] + shift_s, edges_s[1:] + shift_s)
        known = ~np.isnan(means)
        if known.mean() < LEAST_KNOWN:
            continue
        means = np.interp(middles_s, middles_s[known], means[known])
        if night.step_s > BIN_S:  # Or each long reading would bring a step of its own.
            means = np.interp(middles_s + shift_s, night.middle_s, night.values)
        shapes.append(means - median(means))
    if len(shapes) < LEAST_NIGHTS or len(middles_s) < BINS_AN_HOUR:
        return None
    shape = row_medians(np.transpose(shapes))
    shape[1:-1] = (shape[:-2] + 4 * shape[1:-1] + shape[2:]) / 6
    quietest = np.convolve(shape, np.ones(BINS_AN_HOUR), "valid").min() / BINS_AN_HOUR
    return UsualNight(middles_s, shape - quietest, USUAL_DOUBT)


def noise_about(
    usual: UsualNight | None, flow: Trace, moves_s: Sequence[float], reach_s: float
) -> float:
    """The noise of one reading. Between long readings the usual ebb would pass for noise."""
    traces = [flow, *(usual.taken_off([flow], [1]) if usual else ())]
    return min(noise_sd(trace, moves_s, reach_s) for trace in traces)


def extra_use(
    spells: Sequence[Trace], usual: UsualNight | None, shares: Sequence[float], noise: float
) -> UsualNight:
    """The extra use of this night, of which each period has the given share.

    It is the usual night's, unless taking that off makes the spells less level. Failing that it
    is what the spells' own slopes show, if they show it clearly.
    """
    if usual:
        levelled = usual.taken_off(spells, shares)
        if _unevenness(levelled, noise) - _unevenness(spells, noise) < LEAST_EVIDENCE:
            return usual
    return _own_shape(steady_parts(spells, noise), shares, noise)


def _own_shape(spells: Sequence[Trace], shares: Sequence[float], noise: float) -> UsualNight:
    """A polynomial in time, fitted to the readings about the mean of their period."""
    sloped = [(spell, share) for spell, share in zip(spells, shares, strict=True) if len(spell) > 1]
    if not sloped:
        return FLAT
    at_s = np.linspace(sloped[0][0].start_s[0], sloped[-1][0].end_s[-1], 50)

    def powers(times_s: Floats) -> Floats:
        return np.vander(np.interp(times_s, at_s[[0, -1]], [-1, 1]), 4, increasing=True)[:, 1:]

    terms = [share * powers(spell.middle_s) for spell, share in sloped]
    design = np.vstack([term - term.mean(axis=0) for term in terms])
    values = np.concatenate([spell.values - spell.values.mean() for spell, _ in sloped])
    best, least_cost = FLAT, float(values @ values) / noise**2
    for degree in range(1, min(3, (len(values) - len(sloped)) // 3) + 1):
        factors = np.linalg.lstsq(design[:, :degree], values)[0]
        misfit = values - design[:, :degree] @ factors
        cost = float(misfit @ misfit) / noise**2 + TERM_COST * degree
        if cost < least_cost:
            shape = powers(at_s)[:, :degree] @ factors
            best, least_cost = UsualNight(at_s, shape - shape.min(), OWN_DOUBT), cost
    return best


def _unevenness(spells: Sequence[Trace], noise: float) -> float:
    return sum(
        float(surprise((spell.values - median(spell.values)) / noise).sum())
        for spell in spells
        if len(spell)
    )
