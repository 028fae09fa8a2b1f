"""What events.csv tells of surveys, their finds, and reported bursts."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import Any, get_args

from pipeline.methods.units import DAYS_PER_YEAR
from pipeline.project.events import Asset, Event, LeakSize
from pipeline.project.folder import Project
from pipeline.project.settings.economics import ReportedBursts, Surveys

TALLIES = [
    f"{asset}{kind}"
    for kind in ("bursts", "found", "repaired")
    for asset in ("mains_", "service_", "")
]


@dataclass
class Survey:
    """Survey rows that follow closely on each other, and the repairs that came of them."""

    last_day: date
    rows: list[Event]
    repairs: list[Event] = field(default_factory=list)

    @property
    def finds(self) -> list[Event]:
        """Those on the survey's own rows, if it lists any; its repairs would repeat them."""
        listed = [row for row in self.rows if row.describes_leaks]
        return listed or self.repairs

    @property
    def surveyed_km(self) -> float | None:
        """Rows of one stretch of days repeat its length; those of different days add up."""
        lengths = {row.first_day: row.surveyed_km for row in self.rows if row.surveyed_km}
        return sum(lengths.values()) or None


@dataclass(frozen=True)
class LeakLog:
    surveys: Sequence[Survey]
    other_repairs: Sequence[Event]
    bursts: Sequence[Event]


@dataclass(frozen=True)
class BurstPeriod:
    """The days over which the utility's bursts are counted."""

    first_day: date
    last_day: date

    @property
    def years(self) -> float:
        """At least one: a few weeks' bursts would otherwise be multiplied into a year's."""
        return max(((self.last_day - self.first_day).days + 1) / DAYS_PER_YEAR, 1)

    def among(self, bursts: Sequence[Event]) -> Sequence[Event]:
        """Those of the bursts, which are in order, that began in the period."""
        return bursts[bisect_left(bursts, self.first_day, key=lambda burst: burst.first_day) :]


def leak_log(events: Sequence[Event], rules: Surveys, as_of: date) -> LeakLog:
    """A sector's events as they stood on `as_of`: a burst that still ran then has no end."""
    surveys: list[Survey] = []
    other_repairs: list[Event] = []
    works = [e for e in events if e.kind in ("survey", "repair") and e.first_day <= as_of]
    for event in sorted(works, key=lambda event: (event.first_day, event.kind != "survey")):
        days_after = (event.first_day - surveys[-1].last_day).days if surveys else None
        follows = days_after is not None and days_after <= rules.repair_days
        if event.kind == "survey" and follows:
            surveys[-1].rows.append(event)
            surveys[-1].last_day = max(surveys[-1].last_day, event.last_day)
        elif event.kind == "survey":
            surveys.append(Survey(event.last_day, [event]))
        else:
            (surveys[-1].repairs if follows else other_repairs).append(event)
    bursts = [
        event if event.last_day <= as_of else event.model_copy(update={"end": None})
        for event in events
        if event.kind == "burst" and event.first_day <= as_of
    ]
    return LeakLog(surveys, other_repairs, bursts)


def flow_m3h(find: Event, rules: Surveys) -> float | None:
    """The measured flow of one leak, or that of its class."""
    if find.flow_m3h is not None or find.size is None:
        return find.flow_m3h
    classes = rules.service_classes_m3h if find.asset == "service" else rules.mains_classes_m3h
    return classes[get_args(LeakSize).index(find.size)]


def run_days(burst: Event) -> float | None:
    """Between two times of day; or, with dates alone, every day from the first to the last."""
    if burst.end is None:
        return None
    if burst.start.time() == time() and burst.end.time() == time():
        return (burst.last_day - burst.first_day).days + 1
    return max((burst.end - burst.start) / timedelta(days=1), 0) or None


def asset_of(burst: Event) -> Asset:
    return burst.asset or "mains"


def burst_period(
    logs: Mapping[str, LeakLog], rules: ReportedBursts, as_of: date
) -> BurstPeriod | None:
    """From the utility's first logged burst to its last, unless the settings say since when.

    N days with bursts span only N - 1 gaps, so the period opens one mean gap before the first.
    """
    days = [burst.first_day for log in logs.values() for burst in log.bursts]
    if rules.logged_from is not None and rules.logged_from <= as_of:
        first, last = rules.logged_from, as_of
    elif days:
        first, last = min(days), max(days)
        first -= (last - first) / max(len(set(days)) - 1, 1)
    else:
        return None
    earliest = last - timedelta(days=round(rules.count_years * DAYS_PER_YEAR) - 1)
    return BurstPeriod(max(first, earliest), last)


def leaks_by_year(project: Project, logs: Mapping[str, LeakLog]) -> Iterator[dict[str, Any]]:
    for sector, log in logs.items():
        tallies: dict[int, dict[str, int]] = defaultdict(lambda: defaultdict(int))
        for year, kind, event in _counted_leaks(log):
            tally, leaks = tallies[year], event.leaks
            tally[kind] += leaks
            tally[f"{event.asset}_{kind}"] += leaks
        lengths: dict[int, float] = defaultdict(float)
        for survey in log.surveys:
            km = survey.surveyed_km or project.sectors[sector].mains_km or float("nan")
            lengths[survey.rows[0].first_day.year] += km
        for year in sorted({*tallies, *lengths}):
            tally, km = tallies[year], lengths[year]
            yield {
                "sector": sector,
                "year": year,
                **{name: tally[name] for name in TALLIES},
                "surveyed_km": km,
                "found_per_km": tally["found"] / km if km else None,
            }


def _counted_leaks(log: LeakLog) -> Iterator[tuple[int, str, Event]]:
    """A find belongs to the year in which its survey began, and a repair to its own."""
    for survey in log.surveys:
        for find in survey.finds:
            yield survey.rows[0].first_day.year, "found", find
        for repair in survey.repairs or survey.finds:
            yield repair.first_day.year, "repaired", repair
    for repair in log.other_repairs:
        yield repair.first_day.year, "repaired", repair
    for burst in log.bursts:
        yield burst.first_day.year, "bursts", burst
