"""Bursts: nights that stand well above those before them.

A few high nights in a row show a burst in calm nights. In noisy ones, the evidence of up to two
weeks is added up.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import sqrt

from pipeline.methods.alarms.alarm import Alarm, AlarmRules, Night
from pipeline.methods.alarms.weekly_pattern import WeeklyPattern
from pipeline.methods.alarms.whole_day import day_disagrees
from pipeline.methods.nights import WEEK, keep, median

BASELINE_NIGHTS = 9
"""The fewest whose median four high nights leave among the ordinary ones."""
_FULL_NIGHTS = 4
"""The nights in which the least burst is to be found. In n fewer, it takes sqrt(4 / n) times it."""
_AFTER_NIGHTS, _BEFORE_NIGHTS = 2 * WEEK, 4 * WEEK
"""The most that are added up, and the most that they are set against: whole weeks."""
_TRIM_LOW, _TRIM_HIGH = 1 / 8, 1 / 4
"""The shares of the nights that a mean leaves out: use strays mostly upwards. Fitted."""
_ADDED_SHARE = 0.2
"""The least burst that is added up, of the night flow. Fitted: hidden leaks pile up to less."""
_SHARED_FACTOR = 2
"""A rise is a sector's own from so many times what most sectors rose. Chosen, not fitted."""
_STEADY_RATIO = 0.7
"""A leak runs steadily, and watering does not: no night falls under this share of it. Fitted."""
_DIP_SHARE = 0.5
"""Under this share of the low flow, a dip was more likely a repair than a shut valve. Chosen."""
_RETURNED_SHARE = 0.4
"""The flow is back under this share of a burst. A clear one is mended once it has lost as much."""
_FIRST_MORNING_SHARE, _FIRST_MORNING_DEVIATIONS, _OVER_DRAWS = 0.75, 12, 1.25
"""One night is a burst from this share of the night flow, so many deviations, and so many times the
highest draw. Fitted."""


@dataclass
class Burst:
    """Flows are at the reference pressure."""

    alarm: Alarm
    baseline: float
    rises: list[float]
    """Its first nights, above the baseline."""
    counted_to: int
    latest: list[float] = field(default_factory=list)
    """Its last week of flows."""
    is_faint: bool = False
    """Whether two nights were too few to show it. They are then too few to end it."""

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
    """The nights since the last burst or change of level, whose evidence is added up."""
    highest_draw: float = 0
    """The largest rise that was no burst. It fades over a year."""

    def see(self, night: Night, habits: WeeklyPattern, rules: AlarmRules) -> list[Alarm]:
        """Take in a night, and give the alarms that it cleared."""
        if len(self.recent) < WEEK:
            self.recent.append(night.flow)
            return []
        baseline = self.baseline()
        cleared = self._follow(night, baseline, rules) if self.running else []
        if not cleared and self.low_night is None:
            self._suspect(night, baseline, habits, rules)
        keep(self.latest, night.copy(), _BEFORE_NIGHTS + _AFTER_NIGHTS)
        if cleared or self.running:
            self.latest = []
        elif len(self.latest) > BASELINE_NIGHTS + _FULL_NIGHTS:
            self._add_up(habits, rules)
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
        self.suspects, self.low_night, self.latest = [], None, []
        self.move(by)

    def move(self, by: float) -> None:
        """Add to every flow that is remembered."""
        self.recent = [flow + by for flow in self.recent]
        for night in (*self.suspects, *self.latest, *filter(None, [self.low_night])):
            night.flow += by
        for burst in self.running:
            burst.baseline += by
            burst.latest = [flow + by for flow in burst.latest]

    def _suspect(
        self, night: Night, baseline: float, habits: WeeklyPattern, rules: AlarmRules
    ) -> None:
        rise, bursts = night.flow - baseline, sum(burst.size for burst in self.running)
        share = max(rules.burst_share, _SHARED_FACTOR * night.shared_rise)
        size = max(rules.min_flow_m3h, share * abs(baseline - bursts) + night.doubt * abs(baseline))
        self.highest_draw *= 1 - 1 / 365
        if rise > _STEADY_RATIO * size and not self.suspects:
            self.scatter = habits.scatter()
        least = max(size, rules.burst_deviations * self.scatter)
        if rise <= _STEADY_RATIO * least:
            for ordinary in (*self.suspects, night):
                self.highest_draw = max(self.highest_draw, ordinary.flow - baseline)
                keep(self.recent, ordinary.flow, 2 * BASELINE_NIGHTS)
            self.suspects = []
            return
        self.suspects.append(night)
        rises = [suspect.flow - baseline for suspect in self.suspects]
        sooner = sqrt(max(_FULL_NIGHTS / len(rises), 1))
        is_clear = (
            len(rises) >= 2
            and min(rises[-2:]) > max(sooner * size, rules.clear_burst_deviations * self.scatter)
            and min(rises[-2:]) > _STEADY_RATIO * max(rises[-2:])
        )
        is_lasting = (
            len(rises) >= 3
            and median(rises[-3:]) > sooner * least
            and min(rises[-3:]) > _STEADY_RATIO * median(rises[-3:])
        )
        is_large = rise > max(
            least + _FIRST_MORNING_SHARE * abs(baseline),
            _FIRST_MORNING_DEVIATIONS * self.scatter,
            _OVER_DRAWS * self.highest_draw,
        )
        # Until its day is over the night must speak alone. A draw of one night leaves the day low.
        is_large = is_large and not rise + night.day_gap < _STEADY_RATIO * rise
        is_burst = is_lasting or (habits.knows_the_week and (is_clear or is_large))
        if not is_burst or day_disagrees(self.suspects[-3:], median(rises)):
            if len(rises) >= 3:
                keep(self.recent, self.suspects.pop(0).flow, 2 * BASELINE_NIGHTS)
        elif self._ends_a_dip(baseline, median(rises), rules):
            self.recent = [baseline + median(rises)] * BASELINE_NIGHTS
            self.suspects, self.latest = [], []
        else:
            self._raise(baseline, rises, rules)

    def _add_up(self, habits: WeeklyPattern, rules: AlarmRules) -> None:
        """Raise a burst that is lost in the noise of single nights, or that opens over days.

        Each split of the latest nights, into m before and the last n, is a test of trimmed means:

            rise / (scatter sqrt(1 / n + 1 / m)) > clear_burst_deviations

        The split that stands out most is the burst's start.
        """
        flows = [night.flow for night in self.latest]
        usual, fewest = median(flows[:-_FULL_NIGHTS]), _FULL_NIGHTS + 1
        if min(flows[-1], median(flows[-_FULL_NIGHTS:])) - usual < _ADDED_SHARE / 2 * abs(usual):
            return  # as on nearly all nights
        splits = []
        for count in range(fewest, min(_AFTER_NIGHTS, len(flows) - BASELINE_NIGHTS) + 1):
            before = flows[-count - _BEFORE_NIGHTS : -count]
            baseline = _trimmed_mean(before)
            rise = _trimmed_mean(flows[-count:]) - baseline
            splits.append((rise / sqrt(1 / count + 1 / len(before)), count, baseline, rise))
        evidence, count, baseline, rise = max(splits)
        after = self.latest[-count:]
        share = max(_ADDED_SHARE, _SHARED_FACTOR * median([night.shared_rise for night in after]))
        share += max(night.doubt for night in self.latest)
        if (
            evidence > rules.clear_burst_deviations * _trimmed_scatter(flows[:-count])
            and rise > max(rules.min_flow_m3h, share * abs(baseline))
            and flows[-1] - baseline > _STEADY_RATIO * rise
            and not day_disagrees(after[:WEEK], rise)
        ):
            self.suspects, self.recent = after, [baseline] * BASELINE_NIGHTS
            self.scatter = habits.scatter()
            self._raise(baseline, [flow - baseline for flow in flows[-count:]], rules)

    def _ends_a_dip(self, baseline: float, rise: float, rules: AlarmRules) -> bool:
        """Whether the flow is only back where it was, as when a valve is opened again."""
        before = median(self.recent[: BASELINE_NIGHTS // 2 + 1])
        is_back = abs(baseline + rise - before) <= rules.burst_deviations * self.scatter
        return is_back and rise > _DIP_SHARE * abs(baseline)

    def _raise(self, baseline: float, rises: list[float], rules: AlarmRules) -> None:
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
        latest = [suspect.flow for suspect in self.suspects[-WEEK:]]
        is_faint = size < rules.clear_burst_deviations * self.scatter
        self.running.append(Burst(alarm, baseline, rises, last.day, latest, is_faint))
        self.recent = [flow + size for flow in self.recent]
        for suspect in self.suspects:
            keep(self.recent, suspect.flow, 2 * BASELINE_NIGHTS)
        self.suspects = []

    def _follow(self, night: Night, level: float, rules: AlarmRules) -> list[Alarm]:
        """A low week ends a burst, and two low nights in a row end a clear one.

        A night that is not low adds to what it has lost.
        """
        newest, low_night = self.running[-1], self.low_night
        is_low, is_alone = bool(self._ended(night.flow, level)), len(self.running) == 1
        self.low_night = night if is_low else None
        if is_low and low_night and not (is_alone and newest.is_faint):
            flows = (low_night.flow, night.flow)
            if ended := self._ended(max(flows), level):
                return self._clear(ended, night.day, sum(flows) / 2, level)
        if is_low:
            self.suspects = []
        if is_alone and not self.suspects:
            keep(newest.latest, night.flow, WEEK)
            week = newest.latest
            left = _RETURNED_SHARE if newest.is_faint else 1 - _RETURNED_SHARE
            if len(week) == WEEK and median(week) < newest.baseline + left * newest.size:
                return self._clear([newest], night.day, median(week[WEEK // 2 :]), level)
        if is_low:
            return []
        is_young = night.day - newest.alarm.started_on < 2 * WEEK
        if is_young and len(newest.rises) < WEEK and not self.suspects:
            newest.rises.append(night.flow - newest.baseline)
            newest.alarm.confidence = _confidence(newest.rises, self.scatter)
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
            burst.latest = []
        expected = level - sum(burst.size for burst in ended)
        self.recent = [
            old - level + max(flow, min(expected, flow + self.scatter)) for old in self.recent
        ]
        self.low_night = None
        return [burst.alarm for burst in ended]


def _trimmed(flows: Sequence[float]) -> list[float]:
    return sorted(flows)[int(_TRIM_LOW * len(flows)) : int((1 - _TRIM_HIGH) * len(flows))]


def _trimmed_mean(flows: Sequence[float]) -> float:
    kept = _trimmed(flows)
    return sum(kept) / len(kept)


def _trimmed_scatter(flows: Sequence[float]) -> float:
    """Over sqrt(n), the standard error of a trimmed mean of n such nights, as in Yuen's test."""
    kept = _trimmed(flows)
    held = [min(max(flow, kept[0]), kept[-1]) for flow in flows]
    mean = sum(held) / len(held)
    variance = sum((flow - mean) ** 2 for flow in held) / (len(held) - 1)
    return sqrt(variance) / (1 - _TRIM_LOW - _TRIM_HIGH)


def _confidence(rises: list[float], scatter: float) -> str:
    """By how many nights have shown it, and how far they stand out."""
    deviations = median(rises) * sqrt(len(rises)) / max(scatter, 1e-9)
    return "high" if len(rises) >= 3 and deviations > 12 else "medium" if deviations > 7 else "low"
