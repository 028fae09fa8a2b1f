"""What the simulated utility's instruments record: the truth, with noise and faults."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pipeline.demo import scenario
from pipeline.demo.clock import Clock
from pipeline.demo.network import Truth
from pipeline.methods.units import Floats

METER_NOISE = 0.004
GAUGE_NOISE_M = 0.08


@dataclass(frozen=True)
class LoggedSeries:
    """A channel's readings, in m3/h or metres of head; NaN where it recorded nothing."""

    channel: str
    roles: Mapping[str, str]
    """Its role in each sector that it serves."""
    quantity: Literal["flow", "pressure"]
    clock: Clock
    values: Floats


def log_sector(truth: Truth, truths: Mapping[str, Truth], seed: int) -> list[LoggedSeries]:
    """The channels of one sector's instruments."""
    design, clock, name = truth.design, truth.clock, truth.design.name
    random = np.random.default_rng([seed, 1, *name.encode()])

    def meter(label: str, roles: Mapping[str, str], flow_m3h: Floats) -> LoggedSeries:
        values = flow_m3h * random.normal(1, METER_NOISE, len(flow_m3h))
        return LoggedSeries(f"{name} {label}", roles, "flow", clock, values)

    def gauge(label: str, role: str, pressure_m: Floats) -> LoggedSeries:
        values = np.maximum(pressure_m + random.normal(0, GAUGE_NOISE_M, len(pressure_m)), 0)
        return LoggedSeries(f"{name} {label}", {name: role}, "pressure", clock, values)

    passed_on_m3h = truths[design.feeds].inflow_m3h if design.feeds else 0
    feeders = {other: "outflow" for other, each in truths.items() if each.design.feeds == name}
    series = [
        meter("flow", {name: "inflow"} | feeders, truth.inflow_m3h + passed_on_m3h),
        gauge("pressure", "pressure", truth.pressure_m),
    ]
    if design.factory_m3h:
        series.append(meter("works", {name: "large_user"}, truth.factory_m3h))
    if name in scenario.WITH_CRITICAL_LOGGER:
        series.append(gauge("critical point", "monitor", truth.critical_m))
    if name in scenario.WITH_INLET_LOGGER:
        series.append(gauge("valve outlet", "monitor", truth.inlet_m))
    _plant_faults(name, series)
    return series


def _plant_faults(sector: str, series: list[LoggedSeries]) -> None:
    inflow, clock = series[0].values, series[0].clock
    if sector == scenario.STUCK_METER[0]:
        stuck = clock.between(*scenario.STUCK_METER[1:])
        inflow[stuck] = inflow[stuck][0]
    for each in series:
        if sector == scenario.GAP[0]:
            each.values[clock.between(*scenario.GAP[1:])] = np.nan
        if sector == scenario.SILENT[0]:
            each.values[clock.since(scenario.SILENT[1])] = np.nan
