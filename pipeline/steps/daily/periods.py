"""Which days of which sectors must be worked out, cut into periods of a bounded size."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta

from duckdb import DuckDBPyConnection

from pipeline.methods.night_flow.calendar import month_end
from pipeline.methods.night_flow.daily import RECENT_NDF_DAYS
from pipeline.methods.night_flow.night import ORDINARY_NIGHTS
from pipeline.methods.night_flow.sector import INFLOWS
from pipeline.project.dated import Span
from pipeline.steps.daily.sector_setup import SectorSetup, Stored

# A check looks at the days around a reading, and the check of the supply at the days around that.
CHECK_DAYS = 10
REFILL_DAYS = 6
PERIOD_READINGS = 1_000_000
PERIOD_DAYS = 1_100


@dataclass(frozen=True)
class Period:
    """Whole months of one sector."""

    setup: SectorSetup
    first_day: date
    last_day: date
    flow_span: Span | None
    """The days for which the sector has rows."""
    readings: float
    """Roughly how many are loaded for it."""

    @property
    def loaded(self) -> Span:
        """All the days whose readings can bear on these."""
        return self.first_day - _memory(self.setup), self.last_day + timedelta(days=CHECK_DAYS)


def plan_periods(
    store: DuckDBPyConnection,
    setups: Mapping[str, SectorSetup],
    anew: Iterable[str],
    channels: Mapping[str, Stored],
) -> list[Period]:
    """All days of the sectors in `anew`; of the others, the days that changed readings reach."""
    changes = defaultdict(list)
    for channel_id, first, last in store.execute(
        "SELECT DISTINCT channel_id, first_ts::DATE, last_ts::DATE FROM internal.changes"
    ).fetchall():
        changes[channel_id].append((first, last))
    rows = store.execute(
        "SELECT sector, min(day), max(day), count(*) FROM internal.daily GROUP BY 1"
    )
    had = {sector: (first, last, count) for sector, first, last, count in rows.fetchall()}
    periods, anew = [], set(anew)
    for sector, setup in setups.items():
        stored = [channels[part.channel] for part in setup.parts]
        span, flow_span = _span(stored), _flow_span(setup, channels)
        dirty = [
            (first - timedelta(days=CHECK_DAYS), last + _memory(setup))
            for part in setup.parts
            for first, last in changes[part.channel_id]
        ]
        if not span or not (dirty or sector in anew):
            continue
        first, last, count = had.get(sector, (date.max, date.min, 0))
        if sector in anew or (flow_span and count != (last - first).days + 1):
            dirty = [span]
        elif flow_span:  # The days between the old readings and the new ones get rows too.
            dirty += [(a, b) for a, b in ((flow_span[0], first), (last, flow_span[1])) if a < b]
        per_day = sum(row["readings_per_day"] or 0 for row in stored)
        for first, last in _cut(_joined_months(dirty, span), per_day):
            days = (last - first + _memory(setup)).days + CHECK_DAYS
            periods.append(Period(setup, first, last, flow_span, days * per_day))
    return periods


def _memory(setup: SectorSetup) -> timedelta:
    """How long after a reading it can still bear on a day."""
    is_statistical = any(night.night_use_source == "statistical" for _, night in setup.nights)
    nights = RECENT_NDF_DAYS + (ORDINARY_NIGHTS if is_statistical else 0)
    return timedelta(days=CHECK_DAYS + REFILL_DAYS + nights)


def _span(channels: Iterable[Stored]) -> Span | None:
    days = [row[end] for row in channels for end in ("first_day", "last_day") if row[end]]
    return (min(days), max(days)) if days else None


def _flow_span(setup: SectorSetup, channels: Mapping[str, Stored]) -> Span | None:
    """Each meter counts only for the time in which it and the sector are registered."""
    days = []
    for part in setup.parts:
        if part.role in INFLOWS and (span := _span([channels[part.channel]])):
            first = max(span[0], part.span[0], setup.nights[0][0][0])
            last = min(span[1], part.span[1], setup.nights[-1][0][1])
            days += [first, last] if first <= last else []
    return (min(days), max(days)) if days else None


def _joined_months(spans: list[Span], limits: Span) -> list[Span]:
    """Whole months, because a demand curve is a month's."""
    joined: list[Span] = []
    for first, last in sorted(spans):
        first, last = max(first, limits[0]).replace(day=1), month_end(min(last, limits[1]))
        if joined and first <= joined[-1][1] + timedelta(days=1):
            joined[-1] = (joined[-1][0], max(last, joined[-1][1]))
        elif first <= last:
            joined.append((first, last))
    return joined


def _cut(spans: list[Span], readings_per_day: float) -> Iterator[Span]:
    longest = timedelta(days=min(PERIOD_DAYS, PERIOD_READINGS // max(readings_per_day, 1)))
    for first, last in spans:
        while first <= last:
            end = min(month_end(first + longest), last)
            yield first, end
            first = end + timedelta(days=1)
