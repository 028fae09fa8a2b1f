"""N1 from the nights before and after a lasting change of pressure."""

from datetime import date, timedelta

import numpy as np
from duckdb import DuckDBPyConnection

from pipeline.errors import InputError, NightflowError
from pipeline.message import msg
from pipeline.methods.field.n1_test import (
    Levels,
    fit_lasting_change,
    ordinary_nights,
)
from pipeline.methods.nights import median
from pipeline.project.folder import Project
from pipeline.steps.field.clock import NightClock
from pipeline.steps.field.n1_result import N1TestResult, Request, judged, night_use_m3h, unfit
from pipeline.store.tables import fetch_arrays

LEAST_NIGHTS = 4
NIGHTS = """
    SELECT
        day - $day::DATE AS days, night_pressure_m AS pressure_m,
        mnf_m3h - coalesce(large_users_m3h, 0) AS flow_m3h
    FROM internal.daily
    WHERE sector = $sector AND day BETWEEN $first AND $last AND day <> $day
        AND status = 'ok' AND night_pressure_m > 0 AND mnf_m3h IS NOT NULL
    ORDER BY day
"""


def last_pressure_change(project: Project, sector: str) -> date:
    project.sector(sector)
    days = [event.first_day for event in project.events[sector] if event.kind == "pressure_change"]
    if not days:
        raise InputError(
            msg(
                "events.csv has no pressure_change of sector '{sector}'. Give --night.",
                sector=sector,
            )
        )
    return max(days)


class NoChangeError(NightflowError):
    """The nights around a day show no change of pressure."""


def lasting_change(
    project: Project,
    store: DuckDBPyConnection,
    asked: Request,
    clock: NightClock,
    must_show: bool = False,
) -> N1TestResult:
    rules, day = project.settings.n1_test, asked.day
    first, last = _undisturbed_days(project, asked.sector, day)
    key = {"sector": asked.sector, "day": day, "first": first, "last": last}
    nights = fetch_arrays(store, NIGHTS, key)
    days, after = nights["days"].astype(float), nights["days"] > 0
    if min(after.sum(), (~after).sum()) < LEAST_NIGHTS:
        raise NoChangeError(
            msg(
                "A lasting change needs {least_nights} usable nights with logged "
                "pressure on each side, and no survey or repair among them. From {first_day} "
                "to {last_day} there are {nights_before} before {day} and {nights_after} after.",
                least_nights=LEAST_NIGHTS,
                first_day=first,
                last_day=last,
                nights_before=(~after).sum(),
                day=day,
                nights_after=after.sum(),
            )
        )
    sides_m = np.array([median(nights["pressure_m"][side]) for side in (~after, after)])
    if must_show and np.ptp(sides_m) < rules.least_step_m:
        raise NoChangeError
    use_m3h = np.full(len(days), night_use_m3h(store, asked))
    levels = Levels(nights["pressure_m"], nights["flow_m3h"], use_m3h)
    ordinary = ordinary_nights(levels)
    levels, days = levels[ordinary], days[ordinary]
    result = N1TestResult(
        asked.sector,
        clock,
        "lasting_change",
        levels,
        refusal=unfit(levels, sides_m, rules),
        days=[day + timedelta(days=number) for number in days],
    )
    if result.refusal:
        return result
    return judged(result, fit_lasting_change(levels, days, rules.night_use_error), rules)


def _undisturbed_days(project: Project, sector: str, day: date) -> tuple[date, date]:
    """The days around a change, as far as the nearest works that moved the leakage for good."""
    reach, one = timedelta(days=project.settings.n1_test.nights), timedelta(days=1)
    works = [event for event in project.events[sector] if event.kind in ("survey", "repair")]
    return (
        max([day - reach, *(event.last_day + one for event in works if event.first_day <= day)]),
        min([day + reach, *(event.first_day for event in works if event.last_day >= day)]),
    )
