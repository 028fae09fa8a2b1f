"""`nightflow calibrate`."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from flows.cli.console import (
    FormatOption,
    Output,
    ProjectOption,
    err,
    out,
    print_rows,
    print_table,
    warn,
)
from flows.cli.hydraulics import (
    LimitOption,
    ModelArgument,
    above_zero,
    refuse_to_overwrite,
    require_epanet,
    time_of_day,
    writing,
)
from pipeline.errors import InputError
from pipeline.message import msg

if TYPE_CHECKING:
    from pipeline.hydraulics.calibrate import Calibration
    from pipeline.methods.leak_search.gauge_fit import GaugeFit
    from pipeline.methods.leak_search.location import Reading

LENGTH_MISMATCH = 0.25


@dataclass(frozen=True)
class _Target:
    """What to calibrate, and to what."""

    model: Path
    leak_m3h: float
    at: time | None
    readings: Sequence["Reading"] = ()
    step_test: dict[str, float] = field(default_factory=dict)
    mains_km: float | None = None
    notes: Sequence[str] = ()


def calibrate(
    model: ModelArgument = None,
    leak_m3h: Annotated[
        float | None, typer.Option(callback=above_zero, help="The leakage to place.")
    ] = None,
    sector: Annotated[
        str | None, typer.Option(help="Place this sector's measured leakage in its model.")
    ] = None,
    at: Annotated[
        time | None,
        typer.Option(
            parser=time_of_day,
            metavar="HH:MM",
            help="The time of day at which the model must lose that flow.",
            show_default="the mean of its simulation",
        ),
    ] = None,
    exponent: Annotated[
        float | None,
        typer.Option(min=0.3, max=3, help="N in q = C x P^N.", show_default="the model's"),
    ] = None,
    zones: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Columns pipe or node, zone and weight: any two."),
    ] = None,
    gauges: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Columns node, pressure_m and, if they differ, time."),
    ] = None,
    replace_emitters: Annotated[
        bool, typer.Option("--replace-emitters", help="Drop the emitters that the model has.")
    ] = False,
    tolerance_percent: Annotated[
        float, typer.Option(min=0.01, max=10, help="How close to come to the leakage.")
    ] = 0.5,
    limit_m: LimitOption = 2,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE.inp",
            help="The new model.",
            show_default="MODEL-calibrated.inp, beside the model",
        ),
    ] = None,
    form: FormatOption = Output.table,
    project: ProjectOption = Path(),
) -> None:
    """Write a copy of an EPANET model whose emitters lose the measured leakage."""
    require_epanet()
    from pipeline.hydraulics.calibrate import calibrate_emitters, modelled_pressures_m
    from pipeline.hydraulics.inp import read_model
    from pipeline.hydraulics.tables import read_pressures, read_zones
    from pipeline.hydraulics.zones import Zones
    from pipeline.methods.leak_search.gauge_fit import fit_to_gauges

    if sector is not None:
        target = _from_sector(project, sector, model, leak_m3h, at)
    elif model and leak_m3h:
        target = _Target(model, leak_m3h, at)
    else:
        raise InputError(msg("Give either a model and --leak-m3h, or --sector."))
    output = output or target.model.with_name(f"{target.model.stem}-calibrated.inp")
    refuse_to_overwrite(output, [target.model, zones, gauges])
    readings, warnings = read_pressures(gauges) if gauges else (target.readings, [])

    zone_rows = read_zones(zones) if zones else ()
    ids = [text for row in zone_rows for text in row.model_dump().values() if isinstance(text, str)]
    file = read_model(target.model, [*(each.node for each in readings), *ids])
    result = calibrate_emitters(
        file,
        target.leak_m3h,
        at=target.at,
        exponent=exponent,
        zones=Zones(zone_rows, target.step_test),
        replace_emitters=replace_emitters,
        tolerance=tolerance_percent / 100,
    )
    fit, modelled_m = None, []
    if readings:
        modelled_m = modelled_pressures_m(result.model, readings, result.after).tolist()
        fit = fit_to_gauges([reading.pressure_m for reading in readings], modelled_m, limit_m)
        if result.after.is_mean and not all(r.at for r in readings):
            warnings.append(
                msg(
                    "Readings with no time are set against the model's mean pressure. If "
                    "they were taken at one time of day, give it in a column time."
                )
            )
    with writing(output):
        output.parent.mkdir(parents=True, exist_ok=True)
        output.write_bytes(result.model.to_bytes())

    if form is Output.table:
        _print_outcome(target, result, output)
        if fit:
            _print_fit(readings, modelled_m, fit)
    else:
        row = _summary(target, result, fit, output)
        print_rows(list(row), [list(row.values())], form)
        for sentence in [*target.notes, *result.notes, *([fit.sentence] if fit else [])]:
            err.print(sentence)
    if target.mains_km and abs(result.network.mains_km / target.mains_km - 1) > LENGTH_MISMATCH:
        warnings.append(
            msg(
                "The model has {model_km:.1f} km of mains, and the sector {sector_km:g}. "
                "Give pipes outside the sector a weight of 0 with --zones.",
                model_km=result.network.mains_km,
                sector_km=target.mains_km,
            )
        )
    for warning in [*warnings, *result.warnings]:
        warn(warning)


def _from_sector(
    folder: Path, sector: str, model: Path | None, leak_m3h: float | None, at: time | None
) -> _Target:
    """Night leakage is placed at night. A steady-state model has no night, and takes the mean."""
    from pipeline.hydraulics.engine import open_engine
    from pipeline.hydraulics.inp import read_model
    from pipeline.project.folder import load_project
    from pipeline.steps import model_inputs
    from pipeline.store.access import read_store

    project = load_project(folder)
    mains_km = project.sector(sector).mains_km
    model = model or model_inputs.model_path(project, sector)
    with read_store(project) as store:
        step_test = model_inputs.step_test_weights(store, sector)
        if leak_m3h:
            return _Target(model, leak_m3h, at, step_test=step_test, mains_km=mains_km)
        measured = model_inputs.measured_leakage(store, sector)
        target = _Target(model, measured.mean_m3h, at, step_test=step_test, mains_km=mains_km)
        with open_engine(read_model(model)) as engine:
            is_night = at is not None or engine.varies_with_time
        if is_night:
            at = at or project.settings.night.fixed_hour
            readings = model_inputs.night_pressures(project, store, sector, measured.days, at)
            target = replace(target, leak_m3h=measured.night_m3h, at=at, readings=readings)
    days = model_inputs.span(measured.days)
    simulated = " " + msg("(simulated data)") if project.settings.simulated else ""
    if is_night:
        note = msg(
            "The target is the median night leakage of sector '{sector}' on its latest usable "
            "days{simulated}: {days}.",
            sector=sector,
            simulated=simulated,
            days=days,
        )
    else:
        note = msg(
            "The target is the median daily leakage of sector '{sector}' on its latest usable "
            "days{simulated}: {days}.",
            sector=sector,
            simulated=simulated,
            days=days,
        )
    return replace(target, notes=[note])


def _print_outcome(target: _Target, result: "Calibration", output: Path) -> None:
    out.print(msg("Wrote {file}", file=output))
    out.print(
        msg(
            "It loses {leak_m3h:.2f} m³/h {when}, for a target of {target_m3h:.2f} "
            "({error_percent:+.2f} %), through {emitters} emitters of exponent {exponent:g}.",
            leak_m3h=result.after.leak_m3h,
            when=msg("at {time:%H:%M}", time=target.at) if target.at else msg("on average"),
            target_m3h=target.leak_m3h,
            error_percent=100 * (result.after.leak_m3h / target.leak_m3h - 1),
            emitters=result.emitters,
            exponent=result.exponent,
        )
    )
    for note in [*target.notes, *result.notes]:
        out.print(note)


def _print_fit(readings: Sequence["Reading"], modelled_m: Sequence[float], fit: "GaugeFit") -> None:
    rows = [
        [
            msg("{node} at {time:%H:%M}", node=gauge.node, time=gauge.at)
            if gauge.at
            else gauge.node,
            gauge.pressure_m,
            modelled,
            round(modelled - gauge.pressure_m, 2),
        ]
        for gauge, modelled in zip(readings, modelled_m, strict=True)
    ]
    out.print()
    print_table([msg("node"), msg("gauge (m)"), msg("model (m)"), msg("error (m)")], rows)
    percent = fit.mean_relative_percent
    out.print()
    out.print(
        msg(
            "Errors: mean absolute {mean_absolute_m:.3f} m, root mean square "
            "{root_mean_square_m:.3f} m, mean relative {mean_relative}, bias {bias_m:+.3f} m.",
            mean_absolute_m=fit.mean_absolute_m,
            root_mean_square_m=fit.root_mean_square_m,
            mean_relative=msg("unknown")
            if percent is None
            else msg("{percent:.3f} %", percent=percent),
            bias_m=fit.bias_m,
        )
    )
    out.print(fit.sentence)


def _summary(
    target: _Target, result: "Calibration", fit: "GaugeFit | None", output: Path
) -> dict[str, Any]:
    errors = ("mean_absolute_m", "root_mean_square_m", "mean_relative_percent", "bias_m", "verdict")
    return {
        "file": str(output),
        "target_m3h": target.leak_m3h,
        "leak_m3h": result.after.leak_m3h,
        "at": f"{target.at:%H:%M}" if target.at else None,
        "emitters": result.emitters,
        "exponent": result.exponent,
        "iterations": result.iterations,
    } | {name: getattr(fit, name) if fit else None for name in errors}
