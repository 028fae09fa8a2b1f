"""What is ordinary in a sector: its weekly pattern and its scatter, learnt from past nights."""

from bisect import bisect_right
from dataclasses import dataclass, field

from pipeline.methods.nights import keep, median

_WEEKS = 9
_SCATTER_NIGHTS = 42
_LATEST_NIGHTS = 14
_MEAN_CHANGE_TO_SD = 0.886
"""The standard deviation of normal noise, over the mean size of its night-to-night change."""
_LARGEST_CHANGE = 3.5
"""In median changes. A larger one is a burst, a repair or a draw."""


@dataclass
class WeeklyPattern:
    last_flows: list[float] = field(default_factory=list)
    last_days: list[int] = field(default_factory=list)
    above_week: list[list[float]] = field(default_factory=lambda: [[] for _ in range(7)])
    """For each weekday, by how much its latest nights stood above the week around them."""
    changes: list[float] = field(default_factory=list)
    previous: float | None = None

    def ordinary(self, day: int, flow: float) -> float:
        """The night's flow less what its weekday usually adds. The night is then learnt from."""
        past = self.above_week[day % 7]
        # One or two past nights may be a draw, so they are drawn towards no effect.
        adjusted = flow - median(past if len(past) > 2 else [0, 0, *past][-3:])
        self.learn(day, flow, adjusted)
        return adjusted

    def learn(self, day: int, flow: float, adjusted: float | None = None) -> None:
        adjusted = flow if adjusted is None else adjusted
        if self.previous is not None:
            keep(self.changes, abs(adjusted - self.previous), _SCATTER_NIGHTS)
        self.previous = adjusted
        keep(self.last_flows, flow, 7)
        self.last_days = [*self.last_days[-3:], day]
        if len(self.last_flows) == 7:
            above = self.last_flows[3] - sorted(self.last_flows)[3]
            keep(self.above_week[self.last_days[0] % 7], above, _WEEKS)

    @property
    def knows_the_week(self) -> bool:
        return len(self.above_week[self.last_days[-1] % 7]) > 2

    def scatter(self) -> float:
        """The standard deviation of a night, up to last night: of the latest, if it has grown."""
        changes = self.changes[:-1]
        return max(_deviation(changes), _deviation(changes[-_LATEST_NIGHTS:]))


def _deviation(changes: list[float]) -> float:
    ordered = sorted(changes)
    del ordered[bisect_right(ordered, _LARGEST_CHANGE * median(ordered)) :]
    return _MEAN_CHANGE_TO_SD * sum(ordered) / len(ordered)
