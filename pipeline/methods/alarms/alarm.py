"""What the two kinds of alarm share. Days are ordinals, as of `date.toordinal`."""

from dataclasses import dataclass
from math import nan
from operator import attrgetter


@dataclass(frozen=True)
class AlarmRules:
    """The settings under [alarms] describe each, and hold the defaults."""

    min_flow_m3h: float
    burst_share: float
    burst_deviations: float
    clear_burst_deviations: float
    burst_days: int
    creep_share: float


@dataclass(slots=True)
class Night:
    """A usable night. `flow` is in m3/h at the reference pressure, less its weekday's use."""

    day: int
    flow: float
    use_m3h: float
    scale: float
    """Leakage at the night's own pressure, over leakage at the reference pressure."""
    ndf_h: float
    doubt: float
    """The share of the flow that a recent change of logged pressure could explain."""
    day_gap: float = nan
    """By how much more the whole day rose than the night. A leak lifts them alike."""
    day_gap_sd: float = nan
    day_weight: float = 0
    """The part of that gap which `flow` includes."""
    shared_rise: float = 0

    def copy(self) -> "Night":
        """Several times as fast as `dataclasses.replace`."""
        return Night(*_NIGHT_FIELDS(self))


_NIGHT_FIELDS = attrgetter(*Night.__match_args__)


@dataclass
class Alarm:
    kind: str
    started_on: int
    raised_on: int
    flow_m3h: float
    baseline_m3h: float
    lost_m3: float = 0
    cleared_on: int | None = None
    cleared_by: str | None = None
    confidence: str | None = None

    def cleared(self, day: int, cause: str) -> "Alarm":
        self.cleared_on, self.cleared_by = day, cause
        return self
