"""What alarms take from beyond a sector: the other sectors, public holidays and the logbook."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection

from pipeline.methods.alarms.other_sectors import mirror_of, shared_rises
from pipeline.methods.nights import Nights
from pipeline.methods.units import Floats
from pipeline.project.country import holidays_of
from pipeline.project.events import VERDICTS, Event
from pipeline.project.folder import Project
from pipeline.store.fingerprints import fingerprint
from pipeline.store.tables import fetch_arrays, fetch_rows, registered

NIGHTS = """
    SELECT position, day - $monday::DATE AS number, mnf_m3h - coalesce(large_users_m3h, 0) AS
    mnf_m3h
    FROM internal.daily JOIN internal.sectors USING (sector)
    WHERE status IN ('ok', 'missing_data') AND mnf_m3h IS NOT NULL AND day <= $as_of
"""
LABEL = """
    UPDATE internal.alarms AS a
    SET kind = new.kind, other_sector = new.other_sector, verdict = new.verdict, note = new.note
    FROM labels AS new WHERE a.rowid = new.id
"""
ANY_TWO_UP_TO = 20
"""Among more sectors, two often move alike by chance: they must then share a zone or a meter."""
MENDED_WITHIN = timedelta(days=3)
Row = dict[str, Any]


@dataclass(frozen=True)
class Surroundings:
    first_day: date
    """A Monday, so that weeks do not move as days are added."""
    mnf_m3h: Floats
    """A row for each sector of the project, and a column a day."""
    shared_rise: Floats
    holidays: list[date]

    def around(self, nights: Nights) -> Nights:
        start = (nights.first_day - self.first_day).days
        shared = self.shared_rise[start : start + len(nights.mnf_m3h)]
        return replace(nights, shared_rise=shared, holidays=self.holidays)

    def mark(self, day: date) -> str:
        """Of all that they say up to the day."""
        shared = self.shared_rise[: max((day - self.first_day).days + 1, 0)]
        return fingerprint(
            self.first_day, shared.tobytes(), [each for each in self.holidays if each <= day]
        )


def load_surroundings(project: Project, store: DuckDBPyConnection, as_of: date) -> Surroundings:
    first = store.sql("SELECT min(day) FROM internal.daily").fetchall()[0][0] or as_of
    monday = first - timedelta(days=first.weekday())
    found = fetch_arrays(store, NIGHTS, {"monday": monday, "as_of": as_of})
    mnf_m3h = np.full((len(project.sectors), max((as_of - monday).days + 1, 0)), np.nan)
    mnf_m3h[found["position"] - 1, found["number"]] = found["mnf_m3h"]
    days = public_holidays(project.settings.country, first.year, as_of.year)
    return Surroundings(monday, mnf_m3h, shared_rises(mnf_m3h), days)


def public_holidays(place: str | None, first_year: int, last_year: int) -> list[date]:
    """Those of the country, and everywhere the nights around New Year."""
    years = range(first_year, last_year + 1)
    days = {date(year, *day) for year in years for day in ((1, 1), (1, 2), (12, 31))}
    if place:
        days.update(holidays_of(place, years))
    return sorted(days)


def label_alarms(project: Project, store: DuckDBPyConnection, around: Surroundings) -> None:
    """Tells boundary valves from bursts, and gives each alarm its answer from the logbook."""
    alarms = fetch_rows(
        store, "SELECT rowid AS id, * FROM internal.alarms ORDER BY started_on, sector, kind"
    )
    own = defaultdict(list)
    for alarm in alarms:
        own[alarm["sector"]].append(alarm)
    before = [dict(alarm) for alarm in alarms]
    names, neighbours = list(project.sectors), _neighbours(project)
    rows = {name: row for row, name in enumerate(names)}
    for alarm in alarms:
        name, started = alarm["sector"], alarm["started_on"]
        answer = standing_answer(alarm, own[name], project.events[name])
        alarm |= {"verdict": answer and answer.kind, "note": answer and answer.note}
        if alarm["kind"] == "creep":
            continue
        others = [
            rows[other]
            for other in sorted(neighbours[name])
            if other != name and not _was_mended(started, name, own[other], project.events[other])
        ]
        days = ((alarm[end] - around.first_day).days for end in ("started_on", "raised_on"))
        mirror = mirror_of(around.mnf_m3h, rows[name], np.array(others, int), *days)
        alarm["kind"] = "burst" if mirror is None else "boundary"
        alarm["other_sector"] = None if mirror is None else names[mirror]
    if changed := [new for new, old in zip(alarms, before, strict=True) if new != old]:
        wanted = ("id", "kind", "other_sector", "verdict", "note")
        with registered(store, "labels", {key: [row[key] for row in changed] for key in wanted}):
            store.execute(LABEL)


def _neighbours(project: Project) -> dict[str, set[str]]:
    everyone = set(project.sectors) if len(project.sectors) <= ANY_TWO_UP_TO else set()
    groups = defaultdict(set)
    for row in project.channels:
        groups["meter", row.channel].add(row.sector)
    for name, sector in project.sectors.items():
        groups["zone", sector.zone or name].add(name)
    found = {name: set(everyone) for name in project.sectors}
    for group in groups.values():
        for member in filter(None, group):
            found[member].update(filter(None, group))
    return found


def _was_mended(day: date, by: str, alarms: Sequence[Row], events: Sequence[Event]) -> bool:
    """Whether a fall on that day has a cause of its own: works, or the end of a burst."""
    ends = [a["cleared_on"] for a in alarms if a["cleared_on"] and a["other_sector"] != by]
    ends += [event.last_day for event in events if event.kind not in VERDICTS]
    return any(abs(end - day) <= MENDED_WITHIN for end in ends)


def standing_answer(alarm: Row, of_sector: Sequence[Row], events: Sequence[Event]) -> Event | None:
    """The last finding given for the alarm, or with none its last acknowledgement."""
    answers = [
        event
        for event in events
        if event.kind in VERDICTS and answered_alarm(of_sector, event.first_day) is alarm
    ]
    answers.sort(key=lambda event: (event.kind != "acknowledged", event.start))
    return answers[-1] if answers else None


def day_to_answer(alarm: Row, of_sector: Sequence[Row], as_of: date) -> date | None:
    """The last day on which an answer goes to this alarm. None if others cover all of its days."""
    days = [as_of, *(other["started_on"] - timedelta(days=1) for other in of_sector)]
    return max((day for day in days if answered_alarm(of_sector, day) is alarm), default=None)


def answered_alarm(alarms: Sequence[Row], day: date) -> Row | None:
    """Of a sector's alarms, the newest burst that was open that day, or else its creep."""
    open_then = [a for a in alarms if a["started_on"] <= day <= (a["cleared_on"] or date.max)]
    return max(open_then, key=lambda a: (a["kind"] != "creep", a["started_on"]), default=None)
