"""Works out a step test from the crew's sheet and the sector's readings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from math import inf, isfinite
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from duckdb import DuckDBPyConnection

from pipeline.errors import NightflowError
from pipeline.message import msg
from pipeline.methods.field import step_test as method
from pipeline.methods.field.steady_periods import LEAD_S
from pipeline.methods.field.step_test import Closure, Drop
from pipeline.methods.field.trace import Trace
from pipeline.project.folder import Project
from pipeline.project.sectors import Sector
from pipeline.project.settings.field import StepTest
from pipeline.steps.field.clock import NightClock, night_clock
from pipeline.steps.field.sheet import ShutSection, read_sheet
from pipeline.steps.field.traces import load_night

Row = dict[str, Any]

LENGTH_ERROR = 0.05
PRESSURE_BEFORE_S = 900
CLOCK_ERROR_S = 2 * 3600
"""How far from the test a fall is sought, in case the logger is on another clock."""
REASONS = {
    "ok": None,
    "lost_in_noise": msg("The drop is lost in the noise."),
    "flow_rose": msg("The flow rose: a large draw began, or a valve was opened."),
    "no_steady_flow": msg("There is no steady reading on one side of the closure."),
}


@dataclass(frozen=True)
class Mains:
    """The sector just before the test, or a part of it."""

    flow_m3h: float
    mains_km: float

    @property
    def ls_km(self) -> float:
        return method.flow_ls_km(self.flow_m3h, self.mains_km)


@dataclass(frozen=True)
class StepTestResult:
    """`rows`, those of `step_tests`, and `drops` are in the order of closing."""

    sector: str
    clock: NightClock
    rows: list[Row]
    drops: list[Drop]
    whole: Mains
    flow: Trace
    warnings: list[str]

    @property
    def rest(self) -> Mains | None:
        """What was not shut, if that is a real length of mains and every section was measured."""
        km = self.whole.mains_km - sum(row["mains_km"] for row in self.rows)
        if km < LENGTH_ERROR * self.whole.mains_km or any(
            row["status"] not in ("ok", "lost_in_noise") for row in self.rows
        ):
            return None
        return Mains(self.whole.flow_m3h - sum(row["flow_m3h"] for row in self.rows), km)


def compute_step_test(
    project: Project, store: DuckDBPyConnection, name: str, sheet: Path, night: date | None
) -> StepTestResult:
    sector, rules = project.sector(name), project.settings.step_test
    day, sections = read_sheet(sheet, ZoneInfo(project.settings.timezone), night)
    clock = night_clock(project.settings, day)
    mains_km = max(sector.mains_km or 0, sum(each.row.mains_km for each in sections))
    closures = [_closure(section, mains_km) for section in sections]
    moves_s = [s for each in closures for s in (each.closed_s, each.opened_s) if isfinite(s)]
    span_s = min(moves_s) - CLOCK_ERROR_S, max(moves_s) + CLOCK_ERROR_S
    logged = load_night(project, store, name, clock, span_s, rules.usual_nights)

    drops = method.measure_drops(
        logged.flow, closures, rules.timing, rules.least_deviations, logged.usual
    )
    if all(drop.flow_m3h is None for drop in drops):
        raise NightflowError(_why_unmeasured(logged.flow, moves_s, clock))
    whole = _whole(sector, sections, drops, mains_km)
    rows = [
        _row(section, drop, _pressure_m(section, sections, logged.pressure, sector), whole, rules)
        | {"closed_at": clock.local(drop.closed_s) if drop.status == "ok" else None}
        for section, drop in zip(sections, drops, strict=True)
    ]
    _rank(rows)
    warnings = [
        *logged.warnings,
        *_doubts_of_sheet(sector, rows),
        *_doubts_of_timing(logged.flow, drops, moves_s, clock, rules),
    ]
    return StepTestResult(name, clock, rows, drops, whole, logged.flow, warnings)


def _closure(section: ShutSection, mains_km: float) -> Closure:
    opened_s = section.opened_at.timestamp() if section.opened_at else inf
    return Closure(section.closed_at.timestamp(), section.row.mains_km / mains_km, opened_s)


def _whole(
    sector: Sector, sections: list[ShutSection], drops: list[Drop], mains_km: float
) -> Mains:
    """Where the sector's length or its flow is unknown, the measured sections stand for it."""
    if sector.mains_km and len(drops[0].before):
        return Mains(float(drops[0].before.values.mean()), mains_km)
    measured = [
        (drop.flow_m3h, section.row.mains_km)
        for section, drop in zip(sections, drops, strict=True)
        if drop.flow_m3h is not None
    ]
    return Mains(sum(flow for flow, _ in measured), sum(km for _, km in measured))


def _pressure_m(
    section: ShutSection, sections: Sequence[ShutSection], logged: Trace, sector: Sector
) -> float | None:
    """As noted, or else the sector's. Its logger may be in a section that was shut earlier."""
    if section.row.pressure_m:
        return section.row.pressure_m
    at_first_m, at_own_m = (
        logged.mean(at_s - 2 * PRESSURE_BEFORE_S, at_s - PRESSURE_BEFORE_S / 2)
        for at_s in (sections[0].closed_at.timestamp(), section.closed_at.timestamp())
    )
    if not at_first_m > 0:
        return sector.pressure_m
    return at_own_m if at_own_m > at_first_m else at_first_m


def _row(
    section: ShutSection, drop: Drop, pressure_m: float | None, whole: Mains, rules: StepTest
) -> Row:
    mains_km, after_m, flow_m3h = section.row.mains_km, section.row.pressure_after_m, drop.flow_m3h
    limit_ls_km = rules.search_share * whole.ls_km
    row: Row = {
        "section": section.row.section,
        "noted_at": section.closed_at,
        "mains_km": mains_km,
        "pressure_m": pressure_m,
        "pressure_after_m": after_m,
        "before_m3h": float(drop.before.values.mean()) if len(drop.before) else None,
        "after_m3h": float(drop.after.values.mean()) if len(drop.after) else None,
        "flow_m3h": flow_m3h,
        "flow_low_m3h": drop.low_m3h,
        "flow_high_m3h": drop.high_m3h,
        "flow_ls_km": None if flow_m3h is None else method.flow_ls_km(flow_m3h, mains_km),
        "limit_ls_km": limit_ls_km,
        "index_ls_km_bar": None,
        "rank": None,
        "merits_search": method.merits_search(drop, mains_km, limit_ls_km),
        "zero_pressure": None,
        "status": drop.status,
        "reason": REASONS[drop.status],
    }
    if pressure_m and flow_m3h is not None:
        row["index_ls_km_bar"] = method.index_ls_km_bar(flow_m3h, mains_km, pressure_m)
    if pressure_m and after_m is not None:
        falls = rules.tight_fall, rules.passing_valve_fall
        row["zero_pressure"] = method.tightness(pressure_m, after_m, *falls)
    return row


def _rank(rows: list[Row]) -> None:
    measured = [row for row in rows if row["status"] == "ok"]
    key = "index_ls_km_bar" if all(row["pressure_m"] for row in measured) else "flow_ls_km"
    for rank, row in enumerate(sorted(measured, key=lambda row: -row[key]), start=1):
        row["rank"] = rank


def _why_unmeasured(flow: Trace, moves_s: Sequence[float], clock: NightClock) -> str:
    start_s, end_s = min(moves_s), max(moves_s)
    period = {"start": clock.hhmm(start_s), "end": clock.hhmm(end_s), "day": clock.day}
    if flow.known_s(start_s, end_s + 1) < (end_s + 1 - start_s) / 2:
        return msg(
            "The inflow is unknown from {start} to {end} in the night of {day}: a meter has a "
            "gap, or its readings are flagged.",
            **period,
        )
    return msg(
        "No closure from {start} to {end} in the night of {day} has a steady reading on both "
        "sides: there is one every {minutes:g} minutes. Log every minute or so during a test, or "
        "leave three readings between closures.",
        **period,
        minutes=flow.step_s / 60,
    )


def _doubts_of_sheet(sector: Sector, rows: list[Row]) -> Iterator[str]:
    shut_km = sum(row["mains_km"] for row in rows)
    if sector.mains_km and shut_km > (1 + LENGTH_ERROR) * sector.mains_km:
        yield msg(
            "The sections have {shut_km:g} km of mains, and the sector only "
            "{mains_km:g}. Give each section's own length, in km, without those that "
            "were shut before it.",
            shut_km=shut_km,
            mains_km=sector.mains_km,
        )
    if not all(row["pressure_m"] for row in rows):
        yield msg(
            "Some sections have no pressure, so the rank goes by l/s/km. Give "
            "pressure_m in the sheet or in sectors.csv."
        )


def _doubts_of_timing(
    flow: Trace, drops: list[Drop], moves_s: Sequence[float], clock: NightClock, rules: StepTest
) -> Iterator[str]:
    tolerance_s = rules.timing.tolerance_s
    flow_during = flow.overlapping(min(moves_s) - LEAD_S / 3, max(moves_s) + LEAD_S / 3)
    if flow_during.step_s > tolerance_s:
        yield msg(
            "With a reading every {minutes:g} minutes the noted times cannot be "
            "checked, and were taken as written.",
            minutes=flow_during.step_s / 60,
        )
    if fall := method.unexplained_fall(flow, moves_s, tolerance_s):
        yield msg(
            "The flow fell by {fall_m3h:.1f} m³/h at {time}, when no closure was noted. "
            "Is one missing from the sheet, or is the logger on another clock?",
            fall_m3h=fall[1],
            time=clock.hhmm(fall[0]),
        )
    if not any(drop.status == "ok" for drop in drops):
        yield msg(
            "No closure shows in the flow. Check the sector, the night and the logger's clock."
        )
