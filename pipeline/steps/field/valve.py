"""Sizes a pressure-reducing valve for a duty, and judges a given one."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection

from pipeline.errors import InputError, NightflowError
from pipeline.message import joined, msg, msg_n
from pipeline.methods.field import valves
from pipeline.methods.night_flow.sector import INFLOWS
from pipeline.methods.units import Floats
from pipeline.project.folder import Project
from pipeline.project.settings.field import Valves
from pipeline.steps.field.clock import night_clock
from pipeline.steps.field.traces import load_traces, require_inflow

FINEST_STEP_S = 300
LOWEST_SHARE = 0.01
"""The lowest flow is that which is undercut for this share of the time."""
DAYS = """
    SELECT day FROM internal.daily
    WHERE sector = ? AND status IN ('ok', 'no_night_use', 'coarse_data', 'intermittent_supply')
    QUALIFY max(day) OVER () - day < ?
    ORDER BY day
"""


@dataclass(frozen=True)
class LoggedFlows:
    """`flow_ls` is not exceeded for each `share` of the time."""

    share: Floats
    flow_ls: Floats
    peak_ls: float
    lowest_ls: float
    grounds: str
    warnings: list[str]


def logged_flows(project: Project, store: DuckDBPyConnection, sector: str) -> LoggedFlows:
    """All that comes in on ordinary days, with what is passed on to other sectors."""
    require_inflow(project, sector)
    rules = project.settings.valves
    days = [day for (day,) in store.execute(DAYS, [sector, rules.days]).fetchall()]
    if not days:
        raise NightflowError(
            msg("Sector '{sector}' has no usable day of flow. Give --flow-ls alone.", sector=sector)
        )
    clock = night_clock(project.settings, days[0])
    edges_s = [clock.at_s(day + timedelta(days=end)) for day in days for end in (0, 1)]
    flow = load_traces(project, store, sector, (edges_s[0], edges_s[-1])).gross_inflow
    flow = flow[np.searchsorted(edges_s, flow.middle_s) % 2 == 1].no_finer_than(FINEST_STEP_S)
    if not (flow.values > 0).any():
        raise NightflowError(
            msg("No water comes into sector '{sector}'. Give --flow-ls alone.", sector=sector)
        )

    def quantiles_ls(shares: Floats | list[float]) -> Floats:
        length_s = flow.end_s - flow.start_s
        found = np.quantile(flow.values, shares, weights=length_s, method="inverted_cdf")
        return np.asarray(found / 3.6)

    share = np.linspace(0, 1, 1001)
    lowest_ls, peak_ls = quantiles_ls([LOWEST_SHARE, rules.peak_share]).tolist()
    grounds = msg_n(
        "In {count} day from {first_day} to {last_day}, the inflow was at most {peak_ls:.1f} l/s "
        "for {peak_percent:g} % of the time.",
        "In {count} days from {first_day} to {last_day}, the inflow was at most {peak_ls:.1f} l/s "
        "for {peak_percent:g} % of the time.",
        len(days),
        first_day=days[0],
        last_day=days[-1],
        peak_ls=peak_ls,
        peak_percent=100 * rules.peak_share,
    )
    grounds += " " + msg(
        "A reading spans {minutes:g} minutes, and shorter peaks are higher.",
        minutes=flow.step_s / 60,
    )
    flows_ls = quantiles_ls(share)
    warnings = list(_doubts(project, sector))
    return LoggedFlows(share, flows_ls, peak_ls, max(lowest_ls, 0), grounds, warnings)


def _doubts(project: Project, sector: str) -> Iterator[str]:
    roles = [each.role for each in project.sector_channels[sector] if each.role in INFLOWS]
    if len(roles) > 1:
        yield msg("The sector has {count} inlets, and this is one valve for all.", count=len(roles))
    if "shared_inflow" in roles:
        yield msg("A shared meter is split by connections, so the flows are a guess.")


@dataclass(frozen=True)
class Duty:
    flow_ls: float
    inlet_m: float
    outlet_m: float
    lowest_flow_ls: float | None = None


@dataclass(frozen=True)
class Valve:
    diameter_mm: float | None = None
    cv: float | None = None


def given_valve(
    mm: float | None, inches: float | None, cv: float | None, kv: float | None
) -> Valve:
    if mm and inches:
        raise InputError(msg("Give --valve-mm or --valve-in, not both."))
    if cv and kv:
        raise InputError(msg("Give --valve-cv or --valve-kv, not both."))
    return Valve(inches * valves.MM_PER_INCH if inches else mm, kv / valves.KV_PER_CV if kv else cv)


def size_valve(duty: Duty, valve: Valve, rules: Valves) -> dict[str, Any]:
    """`verdict` is the worst fault, or `ok`. `reason` tells them all."""
    drop_m = duty.inlet_m - duty.outlet_m
    if drop_m <= 0:
        raise InputError(
            msg(
                "The outlet, {outlet_m:g} m, must be below the inlet, {inlet_m:g} m.",
                outlet_m=duty.outlet_m,
                inlet_m=duty.inlet_m,
            )
        )
    if (duty.lowest_flow_ls or 0) > duty.flow_ls:
        raise InputError(
            msg("The lowest flow is above the peak flow, {flow_ls:g} l/s.", flow_ls=duty.flow_ls)
        )
    least_mm = valves.least_diameter_mm(duty.flow_ls, rules.velocity_ms)
    index = valves.cavitation_index(duty.inlet_m, duty.outlet_m)
    row: dict[str, Any] = {
        **vars(duty),
        "min_diameter_mm": least_mm,
        "min_diameter_in": least_mm / valves.MM_PER_INCH,
        "nominal_mm": valves.nominal_size_mm(least_mm),
        "cv": valves.required_cv(duty.flow_ls, drop_m),
        "kv": valves.required_cv(duty.flow_ls, drop_m) * valves.KV_PER_CV,
        "cavitation_index": index,
        "cavitation": valves.cavitation(index, rules.noisy_over, rules.damaging_over),
        "valve_mm": valve.diameter_mm,
        "valve_cv": valve.cv,
        "velocity_ms": valve.diameter_mm and valves.velocity_ms(duty.flow_ls, valve.diameter_mm),
        "open_loss_m": valve.cv and valves.open_loss_m(duty.flow_ls, valve.cv),
    }
    faults = dict(_faults(duty, row, rules))
    return row | {"verdict": next(iter(faults), "ok"), "reason": joined(faults.values()) or None}


def _faults(duty: Duty, row: dict[str, Any], rules: Valves) -> Iterator[tuple[str, str]]:
    """The worst first."""
    drop_m = duty.inlet_m - duty.outlet_m
    if (row["open_loss_m"] or 0) > drop_m:
        yield (
            "too_small",
            msg(
                "Wide open the valve loses {open_loss_m:.1f} m, more than the {drop_m:g} "
                "m at hand: the outlet would sag at the peak.",
                open_loss_m=row["open_loss_m"],
                drop_m=drop_m,
            ),
        )
    if row["cavitation"] == "damaging":
        yield (
            "damaging",
            msg(
                "Cavitation would damage the valve: the index is over {damaging_over:g}.",
                damaging_over=rules.damaging_over,
            ),
        )
    if duty.outlet_m * rules.pressure_ratio < duty.inlet_m:
        yield (
            "ratio_too_high",
            msg(
                "Keep the outlet over {outlet_m:.1f} m, or take the pressure down with "
                "two valves in series.",
                outlet_m=duty.inlet_m / rules.pressure_ratio,
            ),
        )
    if (row["velocity_ms"] or 0) > rules.velocity_ms:
        yield (
            "too_fast",
            msg(
                "Water would pass at {velocity_ms:.1f} m/s, over {limit_ms:g}.",
                velocity_ms=row["velocity_ms"],
                limit_ms=rules.velocity_ms,
            ),
        )
    if row["cavitation"] == "noisy":
        yield (
            "noisy",
            msg(
                "Cavitation would make it noisy: the index is over {noisy_over:g}.",
                noisy_over=rules.noisy_over,
            ),
        )
    if row["valve_cv"] and duty.lowest_flow_ls is not None:
        opening = valves.required_cv(duty.lowest_flow_ls, drop_m) / row["valve_cv"]
        if opening < rules.least_opening:
            yield (
                "too_large",
                msg(
                    "The lowest flow needs {opening:.1%} of its Cv, so it may hunt at "
                    "night. Take a smaller valve, or add a small one beside it.",
                    opening=opening,
                ),
            )
