"""Creep: leakage that has stayed well above the level after the last repair."""

from dataclasses import dataclass, field

from pipeline.methods.alarms.alarm import Alarm, AlarmRules, Night
from pipeline.methods.alarms.weekly_pattern import WeeklyPattern
from pipeline.methods.nights import median

_WEEK = 7
_NIGHTS = 4 * _WEEK
_DEVIATIONS = 3
_REPAIR_SHARE = 1 / 3
"""A drop is a repair if it takes this share of the creep, or of the least creep that counts."""
_AT_BASE_SHARE = 0.15
_RETURNED_SHARE = 0.5


@dataclass
class Creep:
    """Flows are at the reference pressure, without the bursts that have alarms of their own."""

    flows: list[float] = field(default_factory=list)
    base: float | None = None
    """The lowest lasting flow since the last repair."""
    base_scale: float = 1
    above: float = 0
    rising_since: int = 0
    counted_to: int = 0
    lost_m3: float = 0
    alarm: Alarm | None = None

    def see(
        self, night: Night, flow: float, habits: WeeklyPattern, rules: AlarmRules
    ) -> list[Alarm]:
        """Take in a night, and give the alarm that it cleared, if any. Each seventh is judged."""
        self.flows.append(flow)
        self.lost_m3 += self.above * night.scale * night.ndf_h * (night.day - self.counted_to)
        self.counted_to = night.day
        if self.alarm:
            self.alarm.lost_m3 = self.lost_m3
        if len(self.flows) % _WEEK or len(self.flows) < 2 * _WEEK:
            return []
        self.flows = self.flows[-_NIGHTS:]
        return self._judge(night, habits, rules)

    def shift(self, by: float) -> None:
        """Move all that is remembered to a new level, which is no creep and no repair."""
        self.flows = [flow + by for flow in self.flows]
        if self.base is not None:
            self.base += by

    def _judge(self, night: Night, habits: WeeklyPattern, rules: AlarmRules) -> list[Alarm]:
        level = median(self.flows[-2 * _WEEK :])
        if self.base is None or level <= self.base:
            self._rebase(night, level)
            return self._cleared(night.day, "flow_returned")
        # N1 may be wrong, and so may a logger: a fall in pressure alone must never make creep.
        change = night.scale / self.base_scale
        share = rules.creep_share + max((change - 1) / 2, 1 / change - 1)
        least = max(rules.min_flow_m3h, share * abs(self.base))
        lasting = sorted(self.flows)[len(self.flows) // 4] - self.base
        if (after := self._repaired_to(max(lasting, least), habits)) is not None:
            is_back = after - self.base < _RETURNED_SHARE * least
            self.flows = self.flows[-_WEEK:]
            self._rebase(night, after)
            return self._cleared(night.day, "flow_returned" if is_back else "repair")
        self.above = level - self.base
        if self.above < (_RETURNED_SHARE if self.alarm else _AT_BASE_SHARE) * least:
            self._restart(night.day)
            return self._cleared(night.day, "flow_returned")
        flow_m3h = self.above * night.scale
        if self.alarm:
            self.alarm.flow_m3h = flow_m3h
        elif min(lasting, self.above) > least and lasting > _DEVIATIONS * habits.scatter():
            baseline_m3h = (self.base - night.use_m3h) * night.scale
            started = min(self.rising_since, night.day)
            self.alarm = Alarm(
                "creep",
                started,
                night.day,
                flow_m3h,
                baseline_m3h,
                self.lost_m3,
                confidence="medium",
            )
        return []

    def _repaired_to(self, creep: float, habits: WeeklyPattern) -> float | None:
        """The flow of the last week, if nearly all of it lay well under the weeks before."""
        before, week = median(self.flows[:-_WEEK]), sorted(self.flows[-_WEEK:])
        drop = before - week[-2]
        if drop > _REPAIR_SHARE * creep and drop > _DEVIATIONS / 2 * habits.scatter():
            return week[_WEEK // 2]
        return None

    def _rebase(self, night: Night, flow: float) -> None:
        self.base, self.base_scale = flow, night.scale
        self._restart(night.day)

    def _restart(self, day: int) -> None:
        self.rising_since, self.above, self.lost_m3 = day + 1, 0, 0

    def _cleared(self, day: int, cause: str) -> list[Alarm]:
        alarm, self.alarm = self.alarm, None
        return [alarm.cleared(day, cause)] if alarm else []
