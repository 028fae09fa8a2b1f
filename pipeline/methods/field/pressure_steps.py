"""A night's pressure steps: when they were made, and the steady pressure and flow between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pipeline.methods.field.steady_periods import (
    FINEST_STEP_S,
    LEAD_S,
    OUTLIER_SD,
    locate_moves,
    scatter,
    split_at,
    steady_parts,
)
from pipeline.methods.field.timing import Timing
from pipeline.methods.field.trace import Trace
from pipeline.methods.field.usual_night import UsualNight, extra_use, noise_about
from pipeline.methods.nights import MAD_TO_SD, median

SIDE_S = 900
CLEAR_SHARE = 0.1


@dataclass(frozen=True)
class Held:
    """A pressure that was held, and the steady flow at it."""

    pressure_m: float
    flow: Trace
    variance: float
    """Of the mean flow."""
    freedom: float

    @property
    def flow_m3h(self) -> float:
        return float(self.flow.values.mean())


def find_pressure_steps(pressure: Trace, least_step_m: float, least_spell_s: float) -> list[float]:
    """The times at which pressure left one level for another.

    Neighbouring readings are joined, the most alike first, until all neighbours differ by a step.
    What is too short to be a level is the valve on its way. Levels must meet in a sudden change:
    the slow swing of an ordinary night has none.
    """
    pressure = pressure.no_finer_than(FINEST_STEP_S)
    if len(pressure) < 2:
        return []
    # The median, as in a night of long readings a good share of the differences are steps.
    noise = MAD_TO_SD * median(np.abs(np.diff(pressure.values))) / 2**0.5
    firsts = np.arange(len(pressure))
    while len(firsts) > 1:
        counts = np.diff(firsts, append=len(pressure))
        apart_m = np.abs(np.diff(np.add.reduceat(pressure.values, firsts) / counts))
        error = np.sqrt(1 / counts[:-1] + 1 / counts[1:])
        alike = apart_m < np.maximum(least_step_m, OUTLIER_SD * noise * error)
        if not alike.any():
            break
        firsts = np.delete(firsts, 1 + np.argmin(np.where(alike, apart_m / error, np.inf)))

    pieces = [pressure[a:b] for a, b in zip(firsts, [*firsts[1:], len(pressure)], strict=True)]
    levels = [piece for piece in pieces if piece.end_s[-1] - piece.start_s[0] >= least_spell_s]
    return [
        float(earlier.end_s[-1])
        for earlier, later in pairwise(levels)
        if abs(
            median(earlier.last(least_spell_s).values) - median(later.first(least_spell_s).values)
        )
        >= least_step_m
    ]


def made_by_valve(steps_s: Sequence[float], flow: Trace, pressure: Trace) -> list[float]:
    """Without the steps at which flow clearly went the other way: those are head loss from use."""
    at_s = np.array(steps_s)
    flows, pressures = (
        [trace.means(at_s - SIDE_S, at_s), trace.means(at_s, at_s + SIDE_S)]
        for trace in (flow, pressure)
    )
    against_m3h = (flows[0] - flows[1]) * np.sign(pressures[1] - pressures[0])
    return list(at_s[~(against_m3h > CLEAR_SHARE * np.abs(flows[0]))])


def held_levels(
    flow: Trace,
    pressure: Trace,
    steps_s: Sequence[float],
    timing: Timing,
    usual: UsualNight | None = None,
) -> list[Held]:
    """The level before the first step and after each, where both loggers have steady readings."""
    flow, pressure = flow.no_finer_than(FINEST_STEP_S), pressure.no_finer_than(FINEST_STEP_S)
    flow = flow.within(steps_s[0] - LEAD_S, steps_s[-1] + LEAD_S)
    if not len(flow) or not len(pressure):
        return []
    moves_s = locate_moves(pressure, steps_s, timing.tolerance_s)
    gauges = split_at(pressure, moves_s, timing.settle_s)
    noise = noise_about(usual, flow, moves_s, timing.tolerance_s)
    spells = split_at(flow, moves_s, timing.settle_s)
    extra = extra_use(spells, usual, [1] * len(spells), noise)
    spells = extra.taken_off(spells, [1] * len(spells))
    spells[0] = spells[0][spells[0].end_s > moves_s[0] - timing.steady_s]
    spells[-1] = spells[-1][spells[-1].start_s < moves_s[-1] + timing.settle_s + timing.steady_s]
    spells = steady_parts(spells, noise)
    spread = scatter(spells, noise)
    held = []
    for spell, gauge in zip(spells, gauges, strict=True):
        if len(spell) and len(gauge):
            during = gauge.overlapping(spell.start_s[0], spell.end_s[-1])
            pressure_m = median((during if len(during) else gauge).values)
            variance = spread.variance_of_mean(spell) + extra.error_m3h(spell) ** 2
            held.append(Held(pressure_m, spell, variance, spread.freedom))
    return held
