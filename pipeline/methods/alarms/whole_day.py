"""The whole day as a second witness. A leak lifts all 24 hours alike, and watering does not.

The day's mean flow less its night flow is therefore use alone. Where the day's mean is the steadier
of the two, it also measures a leak better than the night does.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import hypot, isnan

from pipeline.methods.alarms.alarm import Night
from pipeline.methods.alarms.weekly_pattern import WeeklyPattern
from pipeline.methods.nights import keep, median

_USUAL_DAYS = 15
_MOST_WEIGHT = 0.9


@dataclass
class WholeDay:
    days: WeeklyPattern = field(default_factory=WeeklyPattern)
    gaps: list[float] = field(default_factory=list)
    """The latest days' mean flow less their night flow, without what their weekdays add."""

    unlike: list[float] = field(default_factory=list)
    """The latest gaps, while they are far from the usual: another pattern of supply or of use."""

    def accept_pattern(self) -> None:
        self.gaps = [gap - median(self.gaps) + median(self.unlike) for gap in self.gaps]
        self.unlike = []

    def see(self, night: Night, mean_m3h: float, nights: WeeklyPattern) -> None:
        """Gives the night what its day says, and draws its flow towards that by their precision."""
        gap = self.days.ordinary(night.day, mean_m3h) - night.flow
        if len(self.gaps) == _USUAL_DAYS:
            night_sd, day_sd = nights.scatter(), self.days.scatter()
            night.day_gap, night.day_gap_sd = gap - median(self.gaps), hypot(night_sd, day_sd)
            if abs(night.day_gap) > max(6 * night.day_gap_sd, 0.3 * abs(mean_m3h)):
                self.unlike.append(gap)
                return
            if night_sd > 0:
                # Use sways the days for weeks at a time, which their scatter does not show.
                night.day_weight = min(night_sd**2 / (night_sd**2 + 2 * day_sd**2), _MOST_WEIGHT)
                night.flow += night.day_weight * night.day_gap
        self.unlike = []
        keep(self.gaps, gap, _USUAL_DAYS)


def day_disagrees(nights: Sequence[Night], rise: float) -> bool:
    """Whether the nights rose by `rise` and their days clearly did not, or the other way round."""
    seen = [night for night in nights if not isnan(night.day_gap)]
    if not seen:
        return False
    gap, weight = median([night.day_gap for night in seen]), seen[-1].day_weight
    night_rise, day_rise = rise - weight * gap, rise + (1 - weight) * gap
    is_clear = (
        abs(gap) > 2.5 * seen[0].day_gap_sd
    )  # Days sway together, so more of them are no surer.
    return is_clear and (day_rise < 0.4 * night_rise or night_rise < 0.25 * day_rise)
