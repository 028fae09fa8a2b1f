"""The whole day as a second witness. A leak lifts all 24 hours alike, and watering does not.

The gap between the day's mean flow and its night flow is therefore use alone. As far as the night's
noise shows in that gap, it can be taken off without taking any of a leak.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import isnan, sqrt

from pipeline.methods.alarms.alarm import Night
from pipeline.methods.alarms.weekly_pattern import WeeklyPattern
from pipeline.methods.nights import WEEK, keep, median

_USUAL_DAYS = 2 * WEEK + 1
_MEMORY_DAYS = 8 * WEEK
"""Under a season, since watering makes the days noisy in summer only. Chosen, not fitted."""
_OUTLIER = 2.5
"""In deviations of the gap: normal noise goes beyond it on one day in a hundred."""
_METER_SHARE = 0.01
"""No day within this share of the flow is an outlier: about what a meter can resolve."""
_UNLIKE_DEVIATIONS, _UNLIKE_SHARE = 6, 0.3
"""A gap beyond both is another pattern of supply. Fitted to Yorkshire's sector 054."""
_DAY_SHARE, _NIGHT_SHARE = 0.4, 0.25
"""The least that a leak shows in the day, of its rise at night, and the other way round. Fitted to
bwdf, with room for a pressure that differs between the two."""


@dataclass
class WholeDay:
    days: WeeklyPattern = field(default_factory=WeeklyPattern)
    gaps: list[float] = field(default_factory=list)
    """The latest days' mean flow less their night flow, without what their weekdays add."""
    unlike: list[float] = field(default_factory=list)
    """The latest gaps, while they are far from the usual: another pattern of supply or of use."""
    flows: list[float] = field(default_factory=list)
    """The night flows of the same days."""
    usual_gap: float = 0
    count: float = 0
    squares: float = 0
    products: float = 0
    """Fading sums of the days, of their gaps' squares, and of gap times night flow."""

    def accept_pattern(self) -> None:
        self.gaps = [gap - median(self.gaps) + median(self.unlike) for gap in self.gaps]
        self.usual_gap, self.unlike = median(self.gaps), []

    def see(self, night: Night, mean_m3h: float, nights: WeeklyPattern | None = None) -> float:
        """Give the night what its day says, and weigh the two so that their sum scatters least.

            flow = night + w gap,    w = -cov(night, gap) / var(gap), from 0 to 1

        Both are measured from their medians of the fortnight before. These are the weights of
        generalised least squares for a lift of night and day alike.

        Parameters
        ----------
        night
            Its `flow` is changed, and its `day_gap`, `day_gap_sd` and `day_weight` are set.
        mean_m3h
            The day's mean inflow, at the reference pressure.
        nights
            Not used. A release took it.

        Returns
        -------
        By how much higher the earlier flows would be, measured from today's usual gap.
        """
        moved = 0.0
        flow, gap = night.flow, self.days.ordinary(night.day, mean_m3h) - night.flow
        if len(self.gaps) >= WEEK:
            usual = median(self.gaps)
            own, day_gap, trust = flow - median(self.flows), gap - usual, 1.0
            if self.count >= WEEK:
                sd = sqrt(self.squares / self.count)
                night.day_gap, night.day_gap_sd = day_gap, sd
                if abs(day_gap) > max(_UNLIKE_DEVIATIONS * sd, _UNLIKE_SHARE * abs(mean_m3h)):
                    self.unlike.append(gap)
                    return moved
                night.day_weight = min(max(-self.products / self.squares, 0), 1) if sd else 0
                night.flow += night.day_weight * day_gap
                if len(self.gaps) > WEEK:  # or else the usual gap has just been learnt afresh
                    moved = night.day_weight * (self.usual_gap - usual)
                limit = max(_OUTLIER * sd, _METER_SHARE * abs(mean_m3h))
                size = max(abs(own), abs(day_gap))
                trust = (limit / size) ** 2 if size > limit else 1
            self.usual_gap = usual
            self.count += 1 - self.count / _MEMORY_DAYS
            self.squares += trust * day_gap**2 - self.squares / _MEMORY_DAYS
            self.products += trust * day_gap * own - self.products / _MEMORY_DAYS
        self.unlike = []
        keep(self.flows, flow, _USUAL_DAYS)
        keep(self.gaps, gap, _USUAL_DAYS)
        return moved


def day_disagrees(nights: Sequence[Night], rise: float) -> bool:
    """Whether the nights rose by `rise` and their days clearly did not, or the other way round."""
    seen = [night for night in nights if not isnan(night.day_gap)]
    if not seen:
        return False
    gap, weight = median([night.day_gap for night in seen]), seen[-1].day_weight
    night_rise, day_rise = rise - weight * gap, rise + (1 - weight) * gap
    # Days sway together, so more of them are no surer.
    is_clear = abs(gap) > _OUTLIER * seen[0].day_gap_sd
    return is_clear and (day_rise < _DAY_SHARE * night_rise or night_rise < _NIGHT_SHARE * day_rise)
