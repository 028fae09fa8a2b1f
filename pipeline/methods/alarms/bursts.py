"""Bursts: nights in a row that stand well above those before them."""

from dataclasses import dataclass, field
from math import isnan, sqrt

import numpy as np

from pipeline.methods.alarms.alarm import Alarm, AlarmRules, Night
from pipeline.methods.alarms.weekly_pattern import WeeklyPattern
from pipeline.methods.alarms.whole_day import day_disagrees
from pipeline.methods.nights import keep, median

BASELINE_NIGHTS = 9
_RECENT_NIGHTS = 2 * BASELINE_NIGHTS
_LEARNING_NIGHTS = 7
_SIZING_NIGHTS = 7
_STEADY_RATIO = 0.7
"""A leak runs steadily, and watering does not: no night may fall under this share of the rise."""
_SUSPECT_SHARE = 0.85
"""A night is suspect from this share of the least burst."""
_SAME_LEVEL_DEVIATIONS = 2
_DIP_SHARE = 0.5
"""Under this share of the low flow, a dip was more likely a repair, and the rise is a burst."""
_RETURNED_SHARE = 0.4
_SURE_SOONER = 1.18
"""Under so many times the least burst, a rise must last a fourth night."""
_MOSTLY_GONE = 0.65
"""A burst is over once a week of nights has only this share of its rise left."""
_FIRST_MORNING = (0.75, 12)
"""A rise of this share of the night flow, and so many deviations, is raised after one night."""
_SLOW_NIGHTS, _SLOW_WINDOW = 5, 35
_SLOW_SHARE = 0.25
"""A rise over weeks is a burst from this share of the night flow before it."""


@dataclass
class Burst:
    """Flows are at the reference pressure."""

    alarm: Alarm
    baseline: float
    rises: list[float]
    """Its first nights, above the baseline."""
    counted_to: int
    latest: list[float] = field(default_factory=list)

    @property
    def size(self) -> float:
        return median(self.rises)


@dataclass
class Bursts:
    recent: list[float] = field(default_factory=list)
    """The latest flows, as they would have been with the bursts that now run."""
    suspects: list[Night] = field(default_factory=list)
    """The latest nights, if they were high: not yet a burst, and not yet ordinary."""
    scatter: float = 0
    """As it was before the suspects."""
    low_night: Night | None = None
    """Last night, if it looked like the end of a burst."""
    running: list[Burst] = field(default_factory=list)
    latest: list[Night] = field(default_factory=list)
    """The nights since the last burst or change of level, to see a slower rise."""
    highest_draw: float = 0
    """The largest rise that was no burst. It fades over a year."""

    def see(self, night: Night, habits: WeeklyPattern, rules: AlarmRules) -> list[Alarm]:
        """Take in a night, and give the alarms that it cleared."""
        if len(self.recent) < _LEARNING_NIGHTS:
            self.recent.append(night.flow)
            return []
        baseline = self.baseline()
        cleared = self._follow(night, baseline, rules) if self.running else []
        if not cleared and self.low_night is None:
            self._suspect(night, baseline, habits, rules)
        keep(self.latest, night, _SLOW_WINDOW)
        if cleared or self.running:
            self.latest = []
        elif len(self.latest) >= _SLOW_WINDOW // 2 and not self.suspects:
            self._watch_slow_rise(habits, rules)
        return cleared

    def see_holiday(self, night: Night, rules: AlarmRules) -> None:
        """A high night of a holiday counts only if ordinary nights go on to bear it out."""
        baseline = self.baseline()
        if night.flow - baseline > max(rules.min_flow_m3h, rules.burst_share * abs(baseline)):
            self.suspects.append(night)

    def baseline(self) -> float:
        return median(self.recent[-BASELINE_NIGHTS:])

    def shift(self, by: float) -> None:
        """Move all that is remembered to a new level, which is no burst and no repair."""
        self.recent = [flow + by for flow in self.recent]
        self.suspects, self.low_night, self.latest = [], None, []
        for burst in self.running:
            burst.baseline += by

    def _suspect(
        self, night: Night, baseline: float, habits: WeeklyPattern, rules: AlarmRules
    ) -> None:
        least = max(rules.min_flow_m3h, (rules.burst_share + night.doubt) * abs(baseline))
        rise = night.flow - baseline * (1 + night.shared_rise)
        self.highest_draw *= 1 - 1 / 365
        if rise > _SUSPECT_SHARE * least and not self.suspects:
            self.scatter = habits.scatter()
        least = max(least, rules.burst_deviations * self.scatter)
        if rise <= _SUSPECT_SHARE * least:
            for ordinary in (*self.suspects, night):
                self.highest_draw = max(self.highest_draw, ordinary.flow - baseline)
                keep(self.recent, ordinary.flow, _RECENT_NIGHTS)
            self.suspects = []
            return
        self.suspects.append(night)
        rises = [suspect.flow - baseline for suspect in self.suspects]
        is_clear = (
            len(rises) >= 2
            and habits.knows_the_week
            and min(rises[-2:]) > max(least, rules.clear_burst_deviations * self.scatter)
            and min(rises[-2:]) > _STEADY_RATIO * max(rises[-2:])
        )
        is_lasting = (
            len(rises) >= 3
            and median(rises[-3:]) > least
            and (len(rises) > 3 or median(rises) > _SURE_SOONER * least)
            and min(rises[-3:]) > _STEADY_RATIO * median(rises[-3:])
        )
        share, deviations = _FIRST_MORNING
        is_large = habits.knows_the_week and rise > max(
            least + share * abs(baseline), deviations * self.scatter, 1.25 * self.highest_draw
        )
        # Until its day is over the night must speak alone. A draw of one night leaves the day low.
        is_large = is_large and not night.day_gap < -0.3 * rise
        is_burst = (is_clear or is_lasting or is_large) and not day_disagrees(
            self.suspects[-3:], median(rises)
        )
        if is_burst and self._ends_a_dip(baseline, median(rises)):
            self.recent, self.suspects = [baseline + median(rises)] * BASELINE_NIGHTS, []
        elif is_burst:
            self._raise(baseline, rises)
        elif len(rises) >= 3:
            keep(self.recent, self.suspects.pop(0).flow, _RECENT_NIGHTS)

    def _watch_slow_rise(self, habits: WeeklyPattern, rules: AlarmRules) -> None:
        """A burst that opens over days is never far above the nights just before it."""
        before, last = self.latest[: 3 * len(self.latest) // 7], self.latest[-_SLOW_NIGHTS:]
        baseline = median([night.flow for night in before])
        rises = [night.flow - baseline * (1 + night.shared_rise) for night in last]
        if min(rises) < _STEADY_RATIO * _SLOW_SHARE * abs(baseline):  # as on nearly all nights
            return
        doubt = max(night.doubt for night in self.latest)
        least = max(rules.min_flow_m3h, (_SLOW_SHARE + doubt) * abs(baseline))
        if median(rises) < least or min(rises) < _STEADY_RATIO * median(rises):
            return
        self.scatter = habits.scatter()
        gaps = [night.day_gap for night in self.latest if not isnan(night.day_gap)]
        # Each gap is measured from the fortnight before it, so their sum is a week's times the
        # whole.
        is_use = abs(sum(gaps)) / 7 > max(
            0.6 * median(rises), 2 * np.nan_to_num(last[-1].day_gap_sd)
        )
        if min(rises) > rules.burst_deviations * self.scatter and not is_use:
            self.suspects, self.recent = last, [baseline] * BASELINE_NIGHTS
            self._raise(baseline, rises)

    def _ends_a_dip(self, baseline: float, rise: float) -> bool:
        """Whether the flow is only back where it was, as when a valve is opened again."""
        before = median(self.recent[: BASELINE_NIGHTS // 2 + 1])
        is_deep = rise > _DIP_SHARE * abs(baseline)
        return is_deep and abs(baseline + rise - before) <= _SAME_LEVEL_DEVIATIONS * self.scatter

    def _raise(self, baseline: float, rises: list[float]) -> None:
        first, last = self.suspects[0], self.suspects[-1]
        size = median(rises)
        alarm = Alarm(
            "burst",
            started_on=first.day,
            raised_on=last.day,
            flow_m3h=size * last.scale,
            baseline_m3h=(baseline - first.use_m3h) * last.scale,
            lost_m3=size * last.scale * last.ndf_h * (last.day - first.day + 1),
            confidence=_confidence(rises, self.scatter),
        )
        self.running.append(Burst(alarm, baseline, rises, last.day))
        self.recent = [flow + size for flow in self.recent]
        for suspect in self.suspects:
            keep(self.recent, suspect.flow, _RECENT_NIGHTS)
        self.suspects = []

    def _follow(self, night: Night, level: float, rules: AlarmRules) -> list[Alarm]:
        """Two low nights in a row end a burst; any other night adds to what it has lost."""
        if self._ended(night.flow, level):
            if self.low_night is None:
                self.low_night, self.suspects = night, []
                return []
            flows = (self.low_night.flow, night.flow)
            if ended := self._ended(max(flows), level):
                return self._clear(ended, night.day, sum(flows) / 2, level)
            self.low_night = night
            return []
        self.low_night = None
        newest = self.running[-1]
        is_young = night.day - newest.alarm.started_on < 2 * _SIZING_NIGHTS
        if is_young and len(newest.rises) < _SIZING_NIGHTS and not self.suspects:
            newest.rises.append(night.flow - newest.baseline)
            newest.alarm.confidence = _confidence(newest.rises, self.scatter)
        elif len(self.running) == 1 and not self.suspects:
            keep(newest.latest, night.flow, _SIZING_NIGHTS)
            flow = median(newest.latest)
            if (
                len(newest.latest) == _SIZING_NIGHTS
                and flow < newest.baseline + _MOSTLY_GONE * newest.size
            ):
                return self._clear([newest], night.day, flow, flow)
        outlasted = []
        for burst in self.running:
            alarm = burst.alarm
            alarm.flow_m3h = burst.size * night.scale
            alarm.lost_m3 += alarm.flow_m3h * night.ndf_h * (night.day - burst.counted_to)
            burst.counted_to = night.day
            if night.day - alarm.started_on >= rules.burst_days:
                outlasted.append(alarm.cleared(night.day, "new_normal"))
        self.running = [burst for burst in self.running if burst.alarm.cleared_on is None]
        return outlasted

    def _ended(self, flow: float, level: float) -> list[Burst]:
        """The bursts whose baseline the flow is back at, or else the one that a drop best fits."""
        returned = [
            burst for burst in self.running if flow < burst.baseline + _RETURNED_SHARE * burst.size
        ]
        drop = level - flow
        if len(returned) == len(self.running):
            return returned
        likeliest = min(self.running, key=lambda burst: abs(burst.size - drop))
        fits = drop > (1 - _RETURNED_SHARE) * likeliest.size
        if returned and abs(sum(b.size for b in returned) - drop) <= abs(likeliest.size - drop):
            return returned
        return [likeliest] if fits else returned

    def _clear(self, ended: list[Burst], day: int, flow: float, level: float) -> list[Alarm]:
        for burst in ended:
            is_back = flow < burst.baseline + _RETURNED_SHARE * burst.size
            burst.alarm.cleared(day, "flow_returned" if is_back else "repair")
        self.running = [burst for burst in self.running if burst.alarm.cleared_on is None]
        for burst in self.running:
            earlier = (old for old in ended if old.alarm.started_on < burst.alarm.started_on)
            burst.baseline -= sum(old.size for old in earlier)
        expected = level - sum(burst.size for burst in ended)
        self.recent = [
            old - level + max(flow, min(expected, flow + self.scatter)) for old in self.recent
        ]
        self.low_night = None
        return [burst.alarm for burst in ended]


def _confidence(rises: list[float], scatter: float) -> str:
    """By how many nights have shown it, and how far they stand out."""
    deviations = median(rises) * sqrt(len(rises)) / max(scatter, 1e-9)
    return "high" if len(rises) >= 3 and deviations > 12 else "medium" if deviations > 7 else "low"
