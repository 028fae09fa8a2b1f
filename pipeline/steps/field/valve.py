"""Sizes a pressure-reducing valve for a duty, and judges a given one."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pipeline.errors import InputError
from pipeline.methods.field import valves
from pipeline.project.settings.field import Valves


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
        raise InputError("Give --valve-mm or --valve-in, not both.")
    if cv and kv:
        raise InputError("Give --valve-cv or --valve-kv, not both.")
    return Valve(inches * valves.MM_PER_INCH if inches else mm, kv / valves.KV_PER_CV if kv else cv)


def size_valve(duty: Duty, valve: Valve, rules: Valves) -> dict[str, Any]:
    """`verdict` is the worst fault, or `ok`. `reason` tells them all."""
    drop_m = duty.inlet_m - duty.outlet_m
    if drop_m <= 0:
        raise InputError(
            f"The outlet, {duty.outlet_m:g} m, must be below the inlet, {duty.inlet_m:g} m."
        )
    if (duty.lowest_flow_ls or 0) > duty.flow_ls:
        raise InputError(f"The lowest flow is above the peak flow, {duty.flow_ls:g} l/s.")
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
    return row | {"verdict": next(iter(faults), "ok"), "reason": " ".join(faults.values()) or None}


def _faults(duty: Duty, row: dict[str, Any], rules: Valves) -> Iterator[tuple[str, str]]:
    """The worst first."""
    drop_m = duty.inlet_m - duty.outlet_m
    if (row["open_loss_m"] or 0) > drop_m:
        yield (
            "too_small",
            (
                f"Wide open the valve loses {row['open_loss_m']:.1f} m, more than the {drop_m:g} m "
                "at hand: the outlet would sag at the peak."
            ),
        )
    if row["cavitation"] == "damaging":
        yield (
            "damaging",
            (f"Cavitation would damage the valve: the index is over {rules.damaging_over:g}."),
        )
    if duty.outlet_m * rules.pressure_ratio < duty.inlet_m:
        yield (
            "ratio_too_high",
            (
                f"Keep the outlet over {duty.inlet_m / rules.pressure_ratio:.1f} m, or take the "
                "pressure down with two valves in series."
            ),
        )
    if (row["velocity_ms"] or 0) > rules.velocity_ms:
        yield (
            "too_fast",
            (f"Water would pass at {row['velocity_ms']:.1f} m/s, over {rules.velocity_ms:g}."),
        )
    if row["cavitation"] == "noisy":
        yield "noisy", f"Cavitation would make it noisy: the index is over {rules.noisy_over:g}."
    if row["valve_cv"] and duty.lowest_flow_ls is not None:
        opening = valves.required_cv(duty.lowest_flow_ls, drop_m) / row["valve_cv"]
        if opening < rules.least_opening:
            yield (
                "too_large",
                (
                    f"The lowest flow needs {opening:.1%} of its Cv, so it may hunt at night. "
                    "Take a smaller valve, or add a small one beside it."
                ),
            )
