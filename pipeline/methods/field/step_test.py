"""The step test: a section's night flow is the drop in inflow when it is shut."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from pipeline.methods.field.steady_periods import (
    FINEST_STEP_S,
    LEAD_S,
    OUTLIER_SD,
    Scatter,
    blend_variances,
    locate_moves,
    noise_sd,
    scatter,
    split_at,
    steady_parts,
)
from pipeline.methods.field.timing import Timing
from pipeline.methods.field.trace import Trace
from pipeline.methods.field.usual_night import UsualNight, extra_use, noise_about
from pipeline.methods.nights import median
from pipeline.methods.units import METRES_PER_BAR

Status = Literal["ok", "lost_in_noise", "flow_rose", "no_steady_flow"]
Tightness = Literal["tight", "passing_valve", "unrecorded_feed"]


@dataclass(frozen=True)
class Drop:
    """The fall in flow at a closure, with its 90 % interval, and the readings that it rests on."""

    closed_s: float
    before: Trace
    after: Trace
    status: Status
    flow_m3h: float | None = None
    low_m3h: float | None = None
    high_m3h: float | None = None


@dataclass(frozen=True)
class Closure:
    """A section as the crew noted it. `share` is its part of the sector's mains, and so of use."""

    closed_s: float
    share: float
    opened_s: float = np.inf


def measure_drops(
    flow: Trace,
    closures: Sequence[Closure],
    timing: Timing,
    least_deviations: float,
    usual: UsualNight | None = None,
) -> list[Drop]:
    """The drop at each closure, from net inflow in m3/h, as it would be in the quietest hour.

    A drop counts when it is at least `least_deviations` standard errors.
    """
    closed_s = [closure.closed_s for closure in closures]
    noted_s = sorted({*closed_s, *(closure.opened_s for closure in closures)} - {np.inf})
    dwell_s = float(np.median(np.diff(noted_s))) if len(noted_s) > 1 else timing.steady_s
    flow = flow.no_finer_than(FINEST_STEP_S)
    flow = flow.within(noted_s[0] - LEAD_S, noted_s[-1] + dwell_s)
    if not len(flow):
        return [Drop(moment_s, flow, flow, "no_steady_flow") for moment_s in closed_s]
    if noted_s[-1] in closed_s:
        flow = _until_reopened(flow, noted_s, timing)
    noise = noise_about(usual, flow, noted_s, timing.tolerance_s)
    start_s = min(noted_s[0] - timing.tolerance_s, flow.end_s[-1]) - timing.steady_s

    moves_s = locate_moves(flow[flow.end_s > start_s], noted_s, timing.tolerance_s)
    open_shares = [
        max(1 - sum(each.share for each in closures if each.closed_s <= at_s < each.opened_s), 0)
        for at_s in [-np.inf, *noted_s]
    ]
    spells = split_at(flow, moves_s, timing.settle_s)
    extra = extra_use(spells, usual, open_shares, noise)
    spells = extra.taken_off(spells, open_shares)
    spells[0] = spells[0][spells[0].end_s > start_s]
    spells = steady_parts(spells, noise)
    spread = scatter(spells, noise)
    blends = blend_variances(spells, moves_s, timing.tolerance_s)

    def drop(move: int) -> Drop:
        before, after = spells[move : move + 2]
        if not len(before) or not len(after):
            return Drop(moves_s[move], before, after, "no_steady_flow")
        before, after = before.last(timing.steady_s), after.first(timing.steady_s)
        ebb_error_m3h = extra.error_m3h(before, open_shares[move])
        ebb_error_m3h -= extra.error_m3h(after, open_shares[move + 1])
        doubt = ebb_error_m3h**2 + float(blends[move : move + 2].sum())
        return _judged(moves_s[move], before, after, spread, doubt, least_deviations)

    return [drop(noted_s.index(moment_s)) for moment_s in closed_s]


def _until_reopened(flow: Trace, noted_s: Sequence[float], timing: Timing) -> Trace:
    """Without the last readings, if they are back over half way to the flow before the test."""
    before = flow.values[flow.end_s <= noted_s[0]]
    after = flow.within(noted_s[-1], np.inf).values
    if not len(before) or not len(after):
        return flow
    full, lowest = median(before), float(np.quantile(after, 0.2, method="lower"))
    noise = noise_sd(flow, noted_s, timing.tolerance_s)
    if full - lowest < OUTLIER_SD * noise:
        return flow
    last = int(np.flatnonzero(flow.values < (full + lowest) / 2)[-1])
    is_blend = flow.values[last] - lowest > OUTLIER_SD * noise
    return flow[: last if is_blend else last + 1]


def _judged(
    closed_s: float, before: Trace, after: Trace, spread: Scatter, doubt: float, least: float
) -> Drop:
    """`doubt` is the variance that the readings' own scatter does not show."""
    flow_m3h = float(before.values.mean() - after.values.mean())
    drift_m3h = spread.drift_per_s * float(after.middle_s.mean() - before.middle_s.mean())
    variance = spread.variance_of_mean(before) + spread.variance_of_mean(after)
    error_m3h = (variance + drift_m3h**2 + doubt) ** 0.5
    reach_m3h = float(stdtrit(spread.freedom, 0.95)) * error_m3h
    status: Status = "ok" if flow_m3h > 0 else "flow_rose"
    if abs(flow_m3h) <= max(least * error_m3h, reach_m3h):
        status = "lost_in_noise"
    return Drop(
        closed_s, before, after, status, flow_m3h, flow_m3h - reach_m3h, flow_m3h + reach_m3h
    )


def unexplained_fall(
    flow: Trace, moves_s: Sequence[float], tolerance_s: float, least_share: float = 0.1
) -> tuple[float, float] | None:
    """The time and size of the largest sudden, lasting fall that is near no noted move.

    It gives away a closure that is missing from the sheet, or a logger on another clock.
    """
    flow = flow.no_finer_than(2 * FINEST_STEP_S)
    side = 5
    if len(flow) < 2 * side or flow.step_s > tolerance_s:
        return None
    levels = np.median(np.lib.stride_tricks.sliding_window_view(flow.values, side), axis=1)
    falls, at_s = levels[:-side] - levels[side:], flow.start_s[side : len(levels)]
    least = max(OUTLIER_SD * noise_sd(flow), least_share * float(levels.max()))
    far = (
        np.abs(at_s[:, None] - np.array(moves_s)).min(axis=1) > tolerance_s + side * flow.step_s / 2
    )
    fine = flow.end_s[2 * side - 1 :] - flow.start_s[: len(falls)] <= 3 * side * flow.step_s
    falls = np.where(far & fine, falls, 0)
    largest = int(np.argmax(falls))
    if falls[largest] <= least:
        return None
    around = flow[largest : largest + 2 * side]
    return float(around.end_s[np.argmin(np.diff(around.values))]), float(falls[largest])


def flow_ls_km(flow_m3h: float, mains_km: float) -> float:
    return flow_m3h / 3.6 / mains_km


def index_ls_km_bar(flow_m3h: float, mains_km: float, pressure_m: float) -> float:
    """l/s for each km of mains and each bar of pressure just before closing."""
    return flow_ls_km(flow_m3h, mains_km) / (pressure_m / METRES_PER_BAR)


def merits_search(drop: Drop, mains_km: float, limit_ls_km: float) -> bool | None:
    """True above the limit. None where noise hides whether the section is above it."""
    if drop.flow_m3h is None or drop.high_m3h is None or drop.status == "flow_rose":
        return None
    if drop.status == "ok":
        return flow_ls_km(drop.flow_m3h, mains_km) > limit_ls_km
    return None if flow_ls_km(drop.high_m3h, mains_km) > limit_ls_km else False


def tightness(before_m: float, after_m: float, tight_fall: float, valve_fall: float) -> Tightness:
    """The zero-pressure verdict, from the share by which a shut section's pressure fell."""
    fall = round(1 - after_m / before_m, 9)
    if fall >= tight_fall:
        return "tight"
    return "passing_valve" if fall >= valve_fall else "unrecorded_feed"
