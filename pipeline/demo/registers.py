"""The simulated utility's registers: what its staff know of the truth."""

import csv
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from pipeline.demo import scenario
from pipeline.demo.clock import DAYS, FIRST_DAY, epoch_s
from pipeline.demo.design import Design
from pipeline.demo.exports import Units
from pipeline.demo.leaks import SURVEY_DAYS
from pipeline.demo.loggers import LoggedSeries
from pipeline.demo.network import Truth
from pipeline.methods.units import Floats

Row = dict[str, object]

SERVICE_M = 4
"""Pipe from the main to the customer's meter, for each connection."""
METERS_MISS = 0.02
UNBILLED = 0.005
# Asset, class, its flow in m3/h, and its share of the flow that a survey finds.
FINDS = (("mains", "medium", 1.0, 0.35), ("service", "small", 0.15, 0.65))
# Material, diameter in mm, and the share of the flexible or the rigid mains.
FLEXIBLE_PIPES = (("PVC", 110, 0.45), ("HDPE", 90, 0.38), ("HDPE", 250, 0.17))
RIGID_PIPES = (("cast iron", 100, 0.4), ("asbestos cement", 150, 0.25), ("ductile iron", 300, 0.35))


def write_rows(path: Path, rows: Iterable[Row]) -> None:
    listed = list(rows)
    columns = list(dict.fromkeys(column for row in listed for column in row))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, columns)
        writer.writeheader()
        writer.writerows(listed)


def sector_row(truth: Truth) -> Row:
    design, name = truth.design, truth.design.name
    has_logger = name in scenario.WITH_CRITICAL_LOGGER
    return {
        "sector": name,
        "connections": design.connections,
        "mains_km": design.mains_km,
        "service_km": design.connections * SERVICE_M / 1000,
        "population": design.population,
        "pressure_m": round(truth.pressure_m.mean()) if name == scenario.UNLOGGED else "",
        "critical_point": f"{name} critical point" if has_logger else "",
        "critical_below_m": ""
        if has_logger
        else round((truth.pressure_m - truth.critical_m).max()),
        "inlet_point": f"{name} valve outlet" if name in scenario.WITH_INLET_LOGGER else "",
    }


def channel_rows(series: Mapping[str, Sequence[LoggedSeries]], units: Units) -> Iterator[Row]:
    for each in (each for channels in series.values() for each in channels):
        unit, kind = units[each.channel]
        for sector, role in each.roles.items():
            yield {
                "channel": each.channel,
                "sector": sector,
                "role": role,
                "unit": unit,
                "kind": kind,
            }


def event_rows(truth: Truth) -> list[Row]:
    design = truth.design

    def event(kind: str, start: date, end: date | None, **more: object) -> Row:
        days = {"start": f"{start:%Y-%m-%d}", "end": f"{end:%Y-%m-%d}" if end else ""}
        return {"sector": design.name, "kind": kind, **days, **more}

    rows = [
        event("burst", burst.start, burst.end, asset=burst.asset, flow_m3h=burst.flow_m3h)
        for burst in truth.leaks.bursts
        if burst.end
    ]
    for start, found_m3h in truth.leaks.found_m3h.items() if design.logs_surveys else ():
        end = start + timedelta(days=SURVEY_DAYS - 1)
        rows.append(event("survey", start, end))
        for asset, size, each_m3h, share in FINDS:
            if count := round(found_m3h * share / each_m3h):
                rows.append(event("repair", end, None, asset=asset, size=size, count=count))
    if design.valve_change:
        start, metres = design.valve_change
        rows.append(event("pressure_change", start, None, note=f"Valve set {metres:g} m lower"))
    return sorted(rows, key=lambda row: str(row["start"]))


def billing_rows(truth: Truth) -> Iterator[Row]:
    days = np.datetime64(FIRST_DAY) + np.arange(DAYS)
    months, month_of_day = np.unique(days.astype("datetime64[M]"), return_inverse=True)

    def monthly_m3(flow_m3h: Floats) -> list[float]:
        return list(np.bincount(month_of_day, truth.clock.daily_volume_m3(flow_m3h)))

    uses, inputs = monthly_m3(truth.household_m3h + truth.factory_m3h), monthly_m3(truth.inflow_m3h)
    for month, use_m3, input_m3 in zip(months, uses, inputs, strict=True):
        yield {
            "sector": truth.design.name,
            "month": str(month),
            "billed_m3": round(use_m3 * (1 - METERS_MISS - UNBILLED)),
            "unbilled_m3": round(use_m3 * UNBILLED),
            "input_m3": round(input_m3) if truth.design.name == scenario.UNLOGGED else "",
        }


def pipe_rows(design: Design) -> Iterator[Row]:
    shares = ((FLEXIBLE_PIPES, design.flexible_share), (RIGID_PIPES, 1 - design.flexible_share))
    for pipes, share in shares:
        for material, diameter_mm, part in pipes:
            yield {
                "sector": design.name,
                "material": material,
                "diameter_mm": diameter_mm,
                "length_km": round(design.mains_km * share * part, 2),
            }


def step_test_rows(truth: Truth) -> Iterator[Row]:
    """The crew's sheet, on which some times are a few minutes out."""
    for section in truth.design.step_test.sections if truth.design.step_test else ():
        just_before = np.searchsorted(truth.clock.start_s, epoch_s(section.closed_at)) - 1
        pressure_m = truth.pressure_m[just_before]
        noted_at = section.closed_at + timedelta(minutes=section.noted_late_minutes)
        yield {
            "section": section.name,
            "closed_at": f"{noted_at:%Y-%m-%d %H:%M}",
            "mains_km": section.mains_km,
            "pressure_m": round(pressure_m, 1),
            "pressure_after_m": round(pressure_m * section.pressure_left, 1),
        }
