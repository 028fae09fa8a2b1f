"""The hidden leaks that a survey can find: today's leakage, less the background.

The background is what a sector's surveys have left, less the leaks that they missed. Where it has
had none, it is the textbook's times the condition factor (ICF) that the surveyed sectors reach.
Flows are m3/h at today's pressure. Weeks are taken in order, each from what was known by then,
so a new night never rewrites when a sector was repaired.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from math import nan

import numpy as np

from pipeline.methods.nights import keep, median

HOURS_PER_WEEK = 168
USUAL_ICF = 2
"""What is expected before any survey has shown it. It counts as one sector."""
_LASTING_WEEKS = 6
_REPAIR_WEEKS = 4
_LEAST_DROP_M3H = 0.2
_LEAST_DROP_SHARE = 0.05
_SURVEY_DROP_SHARE = 0.4
"""An unlogged drop that takes this share of the leakage above the background counts as a survey."""
_UNSEEN_YEARS = 3
"""Hidden leaks gathered for at most so long before the record began."""


@dataclass
class Drop:
    """A lasting fall of leakage. `week` is its place among the weeks."""

    week: int
    before_m3h: float
    after_m3h: float
    is_survey: bool


@dataclass
class History:
    first_m3h: float
    now_m3h: float
    lowest_m3h: float
    base_m3h: float
    """The lowest lasting level since the last survey or repair."""
    peak_m3h: float
    """The highest since then."""
    base_week: int = 0
    lost_m3: float = 0
    """Above the base, since then."""
    drops: list[Drop] = field(default_factory=list)

    @property
    def is_base_surveyed(self) -> bool:
        return any(drop.is_survey and drop.week == self.base_week for drop in self.drops)


def follow_weeks(levels_m3h: Sequence[float], survey_weeks: Collection[int]) -> History:
    """A sector's base, its drops, and the water lost above that base.

        lost = sum over the weeks since the base of (level - base) x 168 h

    A survey starts the count again, and so does a drop by a third of what had built up.

    Parameters
    ----------
    levels_m3h
        The median leakage of each week in turn, at today's pressure and without bursts.
    survey_weeks
        The places of the first weeks after logged surveys.
    """
    first = median(list(levels_m3h[:3]))
    past = History(first, first, first, first, first)
    smooth: list[float] = []
    changes: list[float] = []
    since = 0
    for week in range(len(levels_m3h)):
        is_survey = week in survey_weeks and week > 0
        since = week if is_survey else since
        level = (
            median(list(levels_m3h[max(week - 2, since) : week + 1]))
            if week > 2 or since
            else first
        )
        keep(changes, abs(levels_m3h[week] - levels_m3h[max(week - 1, 0)]), 26)
        lasting = min(smooth[-_LASTING_WEEKS:], default=level)
        least = max(_LEAST_DROP_M3H, _LEAST_DROP_SHARE * abs(lasting), 3 * median(changes))
        last = past.drops[-1] if past.drops else None
        if last and not is_survey and week - last.week <= _REPAIR_WEEKS:
            last.after_m3h = min(last.after_m3h, level)
        elif is_survey or lasting - level > least:
            before = median(smooth[-3:]) if is_survey else min(median(smooth[-3:]), lasting + least)
            past.drops.append(last := Drop(week, before, level, is_survey))
        # A repair that takes weeks is judged by all of its drop.
        if last and past.base_week < last.week >= week - _REPAIR_WEEKS:
            built_up = last.before_m3h - past.base_m3h
            if last.is_survey or last.before_m3h - level > built_up / 3:
                past.base_m3h, past.base_week = level, last.week
        if week - past.base_week <= _REPAIR_WEEKS and level <= past.base_m3h:
            past.peak_m3h = level
        if level <= past.base_m3h:
            past.base_m3h, past.lost_m3 = level, 0
        past.lost_m3 += (level - past.base_m3h) * HOURS_PER_WEEK
        past.peak_m3h = max(past.peak_m3h, min([level, *smooth[-2:]]))
        past.now_m3h, past.lowest_m3h = level, min(past.lowest_m3h, level)
        smooth.append(level)
    return past


def left_by(drop: Drop, found_share: float) -> float:
    """The background, if the drop was a survey that found `found_share` of the hidden leaks."""
    missed = max(drop.before_m3h - drop.after_m3h, 0) * (1 - found_share) / found_share
    return max(drop.after_m3h - missed, min(drop.after_m3h, 0), drop.after_m3h / 3)


def surveyed_level_m3h(past: History, found_share: float) -> float:
    """The lowest background that a survey or a large drop has shown; NaN if there was none."""
    shown = [d for d in past.drops if d.is_survey or d.after_m3h < 0.8 * d.before_m3h]
    return min((left_by(drop, found_share) for drop in shown), default=nan)


def peers_icf(icfs: Sequence[float]) -> float:
    """The middle of the surveyed sectors' factors."""
    return float(np.exp(median(np.log([USUAL_ICF, *(icf for icf in icfs if icf > 0)]))))


def background_m3h(
    past: History, peers_m3h: float, rise_m3h_year: float, found_share: float
) -> float:
    """`peers_m3h` is the background that the sector would have in the condition of its peers."""
    unsurveyed = float(np.fmax(peers_m3h, past.first_m3h - _UNSEEN_YEARS * rise_m3h_year))
    unsurveyed = float(np.fmin(unsurveyed, past.lowest_m3h))
    levels = []
    for drop in past.drops:
        above = max(drop.before_m3h - unsurveyed, 1e-9)
        share = (drop.before_m3h - drop.after_m3h) / above / _SURVEY_DROP_SHARE
        weight = 1 if drop.is_survey else min(share, 1)
        levels.append((weight, weight * left_by(drop, found_share) + (1 - weight) * unsurveyed))
    most = max((weight for weight, _ in levels), default=0)
    best = [level for weight, level in levels if weight >= 0.8 * most]
    return min(min(best, default=unsurveyed), past.lowest_m3h)


def survey_finds_m3h(
    hidden_m3h: float, seen_m3h: float, found_share: float
) -> tuple[float, float, float]:
    """What a survey will find in m3/h, and its 90 % interval.

        finds = found_share x hidden leaks

    Parameters
    ----------
    hidden_m3h
        Today's leakage, less the background.
    seen_m3h
        The part of it that was seen to build up. The rest may be background or use.
    found_share
        `surveys.found_share`, or what the logged surveys have shown.
    """
    seen = min(seen_m3h, hidden_m3h)
    inferred = hidden_m3h - seen
    low = 0.6 * found_share * (seen + 0.2 * inferred)
    high = min(1.25 * found_share, 1) * (1.2 * seen + 1.6 * inferred) + _LEAST_DROP_M3H
    return found_share * hidden_m3h, low, high
