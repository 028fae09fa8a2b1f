"""Measures a sector's N1, from a night's pressure steps or from a lasting change of pressure."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial

from duckdb import DuckDBPyConnection

from pipeline.errors import InputError, NightflowError
from pipeline.message import msg
from pipeline.methods.field.n1_test import (
    fit_night_steps,
    night_levels,
)
from pipeline.methods.field.pressure_steps import (
    Held,
    find_pressure_steps,
    held_levels,
    made_by_valve,
)
from pipeline.methods.field.trace import Trace
from pipeline.project.folder import Project
from pipeline.project.settings.field import N1Test
from pipeline.steps.field.clock import NightClock, night_clock, noted_time
from pipeline.steps.field.n1_lasting import NoChangeError, lasting_change
from pipeline.steps.field.n1_result import N1TestResult, Request, judged, night_use_m3h, unfit
from pipeline.steps.field.traces import load_night, load_traces

MARGIN_S = 3600
"""Steps are sought this far outside the night window."""


def compute_n1_test(project: Project, store: DuckDBPyConnection, asked: Request) -> N1TestResult:
    """A day with no steps in its night is tried as that of a lasting change."""
    project.sector(asked.sector)
    if not any(each.role == "pressure" for each in project.sector_channels[asked.sector]):
        raise InputError(
            msg(
                "Sector '{sector}' has no pressure channel in channels.csv, and N1 is "
                "measured from logged pressure.",
                sector=asked.sector,
            )
        )
    clock = night_clock(project.settings, asked.day)
    if asked.lasting:
        return lasting_change(project, store, asked, clock)
    noted = (noted_time(text, "--step-at", clock.zone, asked.day) for text in asked.steps)
    steps_s = sorted({moment.timestamp() for moment in noted})
    if steps_s := steps_s or _found_steps(project, store, asked.sector, clock):
        return _night_steps(project, store, asked, clock, steps_s)
    try:
        return lasting_change(project, store, asked, clock, must_show=True)
    except NoChangeError:
        raise NightflowError(_why_no_steps(project, store, asked.sector, clock)) from None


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
            return msg(
                "The night that ended on {day} has no pressure steps, but the one "
                "that ended on {other_day} has. Use --night {other_day}.",
                day=clock.day,
                other_day=other.day,
            )
    start_s, end_s = _span_s(clock)
    period = {"start": clock.hhmm(start_s), "end": clock.hhmm(end_s), "day": clock.day}
    pressure = load_traces(project, store, sector, (start_s, end_s)).pressure
    if not len(pressure):
        return msg(
            "Sector '{sector}' has no pressure readings from {start} to {end} in the night of "
            "{day}. `nightflow run` reads exports.",
            sector=sector,
            **period,
        )
    rules = project.settings.n1_test
    return msg(
        "Any step is too small to tell N1: from {start} to {end} in the night of {day} pressure "
        "stayed between {low_m:.1f} and {high_m:.1f} m, with no valve's step of {least_step_m:g} m "
        "held for {least_level_minutes:g} minutes. If there were steps, give their times with "
        "--step-at.",
        **period,
        low_m=pressure.values.min(),
        high_m=pressure.values.max(),
        least_step_m=rules.least_step_m,
        least_level_minutes=rules.least_level_minutes,
    )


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
            msg(
                "The night of {day} has no two pressures with steady readings of both "
                "flow and pressure. Hold each step for at least three readings.",
                day=clock.day,
            )
        )
    use_m3h = night_use_m3h(store, asked)
    levels = night_levels(held, use_m3h)
    result = N1TestResult(
        asked.sector,
        clock,
        "night_steps",
        levels,
        refusal=unfit(levels, levels.pressure_m, rules),
        warnings=[*logged.warnings, *_doubts_of_use(held, clock, logged.usual is not None)],
        held=held,
        flow=logged.flow,
        pressure=logged.pressure,
    )
    if result.refusal:
        return result
    return judged(result, fit_night_steps(held, use_m3h, rules.night_use_error), rules)


def _is_quiet(level: Held, clock: NightClock) -> bool:
    return bool(level.flow.shares_within(*clock.window_s).any())


def _in_quiet_hours(held: list[Held], clock: NightClock, rules: N1Test) -> list[Held]:
    """Only the levels in the night window, if they are enough for a test."""
    quiet = [level for level in held if _is_quiet(level, clock)]
    pressures_m = [level.pressure_m for level in quiet] or [1]
    return quiet if min(pressures_m) <= (1 - rules.least_change) * max(pressures_m) else held


def _doubts_of_use(held: list[Held], clock: NightClock, knows_usual: bool) -> Iterator[str]:
    if not knows_usual and not all(_is_quiet(level, clock) for level in held):
        yield msg("A step lies outside the night window, where use is higher. That may bias N1.")
