"""Measures a sector's N1, from a night's pressure steps or from a lasting change of pressure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import partial
from typing import Any, Literal

import numpy as np
from duckdb import DuckDBPyConnection

from pipeline.errors import InputError, NightflowError
from pipeline.methods.days.stepwise import Floats
from pipeline.methods.field.n1_test import (
    Levels,
    N1Fit,
    fit_lasting_change,
    fit_night_steps,
    night_levels,
    ordinary_nights,
)
from pipeline.methods.field.pressure_steps import (
    Held,
    find_pressure_steps,
    held_levels,
    made_by_valve,
)
from pipeline.methods.field.trace import Trace
from pipeline.methods.nights import median
from pipeline.project.folder import Project
from pipeline.project.settings.field import N1Test
from pipeline.steps.field.clock import NightClock, night_clock, noted_time
from pipeline.steps.field.traces import load_night, load_traces
from pipeline.store.tables import fetch_arrays

MARGIN_S = 3600
"""Steps are sought this far outside the night window."""
LEAST_NIGHTS = 4
NIGHT_USE = """
    SELECT median(use_m3h) FROM (
        SELECT night_use_m3h - coalesce(large_users_m3h, 0) AS use_m3h FROM internal.daily
        WHERE sector = $sector AND night_use_m3h IS NOT NULL
        ORDER BY abs(day - $day::DATE), day LIMIT 15
    )
"""
NIGHTS = """
    SELECT
        day - $day::DATE AS days, night_pressure_m AS pressure_m,
        mnf_m3h - coalesce(large_users_m3h, 0) AS flow_m3h
    FROM internal.daily
    WHERE sector = $sector AND day BETWEEN $first AND $last AND day <> $day
        AND status = 'ok' AND night_pressure_m > 0 AND mnf_m3h IS NOT NULL
    ORDER BY day
"""


@dataclass(frozen=True)
class Request:
    sector: str
    day: date
    steps: Sequence[str] = ()
    """The times of the steps as noted, if they are not to be found in the readings."""
    lasting: bool = False
    use_m3h: float | None = None


@dataclass(frozen=True)
class N1TestResult:
    """With a `refusal` the test is not kept, and there may be no fit."""

    sector: str
    clock: NightClock
    method: Literal["night_steps", "lasting_change"]
    levels: Levels
    fit: N1Fit | None = None
    refusal: str | None = None
    warnings: list[str] = field(default_factory=list)
    held: Sequence[Held] = ()
    flow: Trace | None = None
    pressure: Trace | None = None
    days: Sequence[date] = ()
    """For a lasting change, the night of each level."""

    def row(self, fit: N1Fit) -> dict[str, Any]:
        """That of `n1_tests`."""
        return {
            "sector": self.sector,
            "day": self.clock.day,
            "method": self.method,
            "n1": fit.n1,
            "n1_low": fit.low,
            "n1_high": fit.high,
            "pressure_levels": len(self.levels.pressure_m),
            "high_pressure_m": float(self.levels.pressure_m.max()),
            "low_pressure_m": float(self.levels.pressure_m.min()),
            "night_use_m3h": float(self.levels.use_m3h.mean()),
        }


def work_out_n1_test(project: Project, store: DuckDBPyConnection, asked: Request) -> N1TestResult:
    """A day with no steps in its night is tried as that of a lasting change."""
    project.sector(asked.sector)
    if not any(each.role == "pressure" for each in project.sector_channels[asked.sector]):
        raise InputError(
            f"Sector '{asked.sector}' has no pressure channel in channels.csv, and N1 is measured "
            "from logged pressure."
        )
    clock = night_clock(project.settings, asked.day)
    if asked.lasting:
        return _lasting_change(project, store, asked, clock)
    noted = (noted_time(text, "--step-at", clock.zone, asked.day) for text in asked.steps)
    steps_s = sorted({moment.timestamp() for moment in noted})
    if steps_s := steps_s or _found_steps(project, store, asked.sector, clock):
        return _night_steps(project, store, asked, clock, steps_s)
    try:
        return _lasting_change(project, store, asked, clock, must_show=True)
    except _NoChangeError:
        raise NightflowError(_why_no_steps(project, store, asked.sector, clock)) from None


def last_pressure_change(project: Project, sector: str) -> date:
    project.sector(sector)
    days = [event.first_day for event in project.events[sector] if event.kind == "pressure_change"]
    if not days:
        raise InputError(f"events.csv has no pressure_change of sector '{sector}'. Give --night.")
    return max(days)


class _NoChangeError(NightflowError):
    """The nights around a day show no change of pressure."""


def _span_s(clock: NightClock, steps_s: Sequence[float] = ()) -> tuple[float, float]:
    times_s = [*clock.window_s, *steps_s]
    return min(times_s) - MARGIN_S, max(times_s) + MARGIN_S


def _found_steps(
    project: Project, store: DuckDBPyConnection, sector: str, clock: NightClock
) -> list[float]:
    logged = load_traces(project, store, sector, _span_s(clock))
    return _steps(project.settings.n1_test, logged.inflow, logged.pressure)


def _steps(rules: N1Test, flow: Trace, pressure: Trace) -> list[float]:
    steps_s = find_pressure_steps(pressure, rules.least_step_m, rules.least_level_s)
    return made_by_valve(steps_s, flow, pressure)


def _why_no_steps(
    project: Project, store: DuckDBPyConnection, sector: str, clock: NightClock
) -> str:
    for days in (1, -1):
        other = replace(clock, day=clock.day + timedelta(days=days))
        if _found_steps(project, store, sector, other):
            return (
                f"The night that ended on {clock.day} has no pressure steps, but the one that "
                f"ended on {other.day} has. Use --night {other.day}."
            )
    start_s, end_s = _span_s(clock)
    period = f"from {clock.hhmm(start_s)} to {clock.hhmm(end_s)} in the night of {clock.day}"
    pressure = load_traces(project, store, sector, (start_s, end_s)).pressure
    if not len(pressure):
        return (
            f"Sector '{sector}' has no pressure readings {period}. `nightflow run` reads exports."
        )
    rules = project.settings.n1_test
    return (
        f"Any step is too small to tell N1: {period} pressure stayed between "
        f"{pressure.values.min():.1f} and {pressure.values.max():.1f} m, with no valve's step of "
        f"{rules.least_step_m:g} m held for {rules.least_level_minutes:g} minutes. "
        "If there were steps, give their times with --step-at."
    )


def _night_use_m3h(store: DuckDBPyConnection, asked: Request) -> float:
    if asked.use_m3h is not None:
        return asked.use_m3h
    key = {"sector": asked.sector, "day": asked.day}
    use_m3h: float | None = store.execute(NIGHT_USE, key).fetchall()[0][0]
    if use_m3h is None:
        raise InputError(
            f"The night use of sector '{asked.sector}' is unknown. Give --night-use-m3h, or its "
            "population in sectors.csv."
        )
    return use_m3h


def _night_steps(
    project: Project,
    store: DuckDBPyConnection,
    asked: Request,
    clock: NightClock,
    steps_s: Sequence[float],
) -> N1TestResult:
    rules, span_s = project.settings.n1_test, _span_s(clock, steps_s)
    logged = load_night(
        project, store, asked.sector, clock, span_s, rules.usual_nights, partial(_steps, rules)
    )
    held = held_levels(logged.flow, logged.pressure, steps_s, rules.timing, logged.usual)
    held = _in_quiet_hours([each for each in held if each.pressure_m > 0], clock, rules)
    if len(held) < 2:
        raise NightflowError(
            f"The night of {clock.day} has no two pressures with steady readings of both flow and "
            "pressure. Hold each step for at least three readings."
        )
    use_m3h = _night_use_m3h(store, asked)
    levels = night_levels(held, use_m3h)
    result = N1TestResult(
        asked.sector,
        clock,
        "night_steps",
        levels,
        refusal=_unfit(levels, levels.pressure_m, rules),
        warnings=[*logged.warnings, *_doubts_of_use(held, clock, logged.usual is not None)],
        held=held,
        flow=logged.flow,
        pressure=logged.pressure,
    )
    if result.refusal:
        return result
    return _judged(result, fit_night_steps(held, use_m3h, rules.night_use_error), rules)


def _is_quiet(level: Held, clock: NightClock) -> bool:
    return bool(level.flow.shares_within(*clock.window_s).any())


def _in_quiet_hours(held: list[Held], clock: NightClock, rules: N1Test) -> list[Held]:
    """Only the levels in the night window, if they are enough for a test."""
    quiet = [level for level in held if _is_quiet(level, clock)]
    pressures_m = [level.pressure_m for level in quiet] or [1]
    return quiet if min(pressures_m) <= (1 - rules.least_change) * max(pressures_m) else held


def _doubts_of_use(held: list[Held], clock: NightClock, knows_usual: bool) -> Iterator[str]:
    if not knows_usual and not all(_is_quiet(level, clock) for level in held):
        yield "A step lies outside the night window, where use is higher. That may bias N1."


def _lasting_change(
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
        raise _NoChangeError(
            f"A lasting change needs {LEAST_NIGHTS} usable nights with logged pressure on each "
            f"side, and no survey or repair among them. From {first} to {last} there are "
            f"{(~after).sum()} before {day} and {after.sum()} after."
        )
    sides_m = np.array([median(nights["pressure_m"][side]) for side in (~after, after)])
    if must_show and np.ptp(sides_m) < rules.least_step_m:
        raise _NoChangeError
    use_m3h = np.full(len(days), _night_use_m3h(store, asked))
    levels = Levels(nights["pressure_m"], nights["flow_m3h"], use_m3h)
    ordinary = ordinary_nights(levels)
    levels, days = levels[ordinary], days[ordinary]
    result = N1TestResult(
        asked.sector,
        clock,
        "lasting_change",
        levels,
        refusal=_unfit(levels, sides_m, rules),
        days=[day + timedelta(days=number) for number in days],
    )
    if result.refusal:
        return result
    return _judged(result, fit_lasting_change(levels, days, rules.night_use_error), rules)


def _undisturbed_days(project: Project, sector: str, day: date) -> tuple[date, date]:
    """The days around a change, as far as the nearest works that moved the leakage for good."""
    reach, one = timedelta(days=project.settings.n1_test.nights), timedelta(days=1)
    works = [event for event in project.events[sector] if event.kind in ("survey", "repair")]
    return (
        max([day - reach, *(event.last_day + one for event in works if event.first_day <= day)]),
        min([day + reach, *(event.first_day for event in works if event.last_day >= day)]),
    )


def _unfit(levels: Levels, pressures_m: Floats, rules: N1Test) -> str | None:
    high_m, low_m = pressures_m.max(), pressures_m.min()
    if low_m > (1 - rules.least_change) * high_m:
        return (
            f"The change of pressure, from {high_m:.1f} to {low_m:.1f} m, is too small to tell N1. "
            f"It takes at least {rules.least_change:.0%}, and a third is better."
        )
    if levels.leak_m3h.min() <= 0:
        return (
            f"Night use, {levels.use_m3h.max():.1f} m3/h, leaves no leakage in a flow of "
            f"{levels.flow_m3h.min():.1f} m3/h. If it is wrong, give --night-use-m3h."
        )
    return None


def _judged(result: N1TestResult, fit: N1Fit, rules: N1Test) -> N1TestResult:
    found = f"N1 comes out at {fit.n1:.2f}, between {fit.low:.2f} and {fit.high:.2f}"
    refusal, warnings = None, list(result.warnings)
    if fit.reach > rules.widest_reach:
        cause = (
            "night use is too large a part of the flow. Measure it, and lower "
            "n1_test.night_use_error"
            if fit.use_reach > fit.noise_reach
            else "the change of pressure is too small to tell it from the noise in the flow"
        )
        refusal = f"{found}: {cause}."
    elif not rules.credible[0] <= fit.n1 <= rules.credible[1]:
        refusal = f"{found}, which is not credible. Check the night use, and for an open boundary."
    elif not rules.usual[0] <= round(fit.n1, 1) <= rules.usual[1]:
        usual = "{:g} to {:g}".format(*rules.usual)
        warnings.append(f"N1 is outside the usual {usual}. A wrong night use is the common cause.")
    return replace(result, fit=fit, refusal=refusal, warnings=warnings)
