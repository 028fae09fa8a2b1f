"""`nightflow size-prv`: the size of a pressure-reducing valve."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from flows.cli import field
from flows.cli.console import (
    FormatOption,
    Output,
    ProjectOption,
    out,
    print_table,
    say,
    warn,
    words,
)
from flows.cli.field import Row, not_negative
from pipeline.errors import InputError
from pipeline.message import joined, msg

# A line of the table: its label, its column, and decimals.
LINES = (
    (msg("Peak flow, l/s"), "flow_ls", 1),
    (msg("Lowest flow, l/s"), "lowest_flow_ls", 1),
    (msg("Least diameter, mm"), "min_diameter_mm", 0),
    (msg("Least diameter, in"), "min_diameter_in", 1),
    (msg("Next usual size, mm"), "nominal_mm", 0),
    (msg("Cv needed"), "cv", 1),
    (msg("Kv needed"), "kv", 1),
    (msg("Cavitation index"), "cavitation_index", 2),
    (msg("Velocity in the valve, m/s"), "velocity_ms", 1),
    (msg("Loss wide open, m"), "open_loss_m", 1),
)


def _plausible(value: float | None) -> float | None:
    if value is not None and not 0.001 <= value <= 1_000_000:
        raise typer.BadParameter(msg("It must be a number from 0.001 to 1,000,000."))
    return value


def _amount(meaning: str) -> Any:
    return typer.Option(callback=_plausible, help=meaning)


def size_prv(
    inlet_m: Annotated[float, _amount(msg("Pressure before the valve."))],
    outlet_m: Annotated[float, _amount(msg("Pressure to be held after it."))],
    flow_ls: Annotated[float | None, _amount(msg("The peak flow."))] = None,
    sector: Annotated[
        str | None, typer.Option(metavar="ID", help="Take the flows from this sector's readings.")
    ] = None,
    lowest_flow_ls: Annotated[
        float | None, typer.Option(callback=not_negative, help="The night flow.")
    ] = None,
    fire_flow_ls: Annotated[float | None, _amount(msg("Added to the peak flow."))] = None,
    valve_mm: Annotated[float | None, _amount(msg("The diameter of a valve to check."))] = None,
    valve_in: Annotated[float | None, _amount(msg("The same in inches."))] = None,
    valve_cv: Annotated[float | None, _amount(msg("Its Cv, wide open."))] = None,
    valve_kv: Annotated[float | None, _amount(msg("Or its Kv."))] = None,
    project: ProjectOption = Path(),
    form: FormatOption = Output.table,
) -> None:
    """Size a pressure-reducing valve, and check it for cavitation. Needs no project."""
    from pipeline.project.settings.field import Valves
    from pipeline.project.settings_file import read_settings
    from pipeline.steps.field.valve import Duty, given_valve, size_valve

    valve = given_valve(valve_mm, valve_in, valve_cv, valve_kv)
    pressures = {"inlet_m": inlet_m, "outlet_m": outlet_m}
    if sector is None:
        if flow_ls is None:
            raise InputError(msg("Give the peak flow with --flow-ls, or a --sector that logs it."))
        has_settings = project != Path() or Path("nightflow.toml").exists()
        rules = read_settings(project.resolve()).valves if has_settings else Valves()
        duty = Duty(flow_ls + (fire_flow_ls or 0), inlet_m, outlet_m, lowest_flow_ls)
        title = msg("Valve for {inlet_m:g} to {outlet_m:g} m", **pressures)
        _print(size_valve(duty, valve, rules), title, [], form)
        return

    from pipeline.project.folder import load_project
    from pipeline.report.field.pressure_plan import duration_figure
    from pipeline.steps.field.valve import logged_flows
    from pipeline.store.access import read_store

    loaded = load_project(project)
    with read_store(loaded) as store:
        flows = logged_flows(loaded, store, sector)
    peak_ls = (flow_ls or flows.peak_ls) + (fire_flow_ls or 0)
    lowest_ls = flows.lowest_ls if lowest_flow_ls is None else lowest_flow_ls
    row = size_valve(Duty(peak_ls, inlet_m, outlet_m, lowest_ls), valve, loaded.settings.valves)
    title = msg(
        "Valve for {inlet_m:g} to {outlet_m:g} m at the inlet of {sector}",
        sector=sector,
        **pressures,
    )
    marks_ls = {msg("Peak"): peak_ls, msg("Lowest"): lowest_ls}
    figure = duration_figure(flows.share, flows.flow_ls, marks_ls)
    sentences = [*_findings(row), flows.grounds, *flows.warnings]
    chart = field.write_charts(loaded, ("size-prv", sector, None), title, sentences, [figure])
    for warning in flows.warnings:
        warn(warning)
    _print(row, field.heading(loaded, title), [flows.grounds], form)
    field.tell_chart(chart)


def _print(row: Row, title: str, grounds: list[str], form: Output) -> None:
    if form is Output.table:
        lines = [
            [label, field.fixed(row[column], places)]
            for label, column, places in LINES
            if row[column] is not None
        ]
        print_table(["", words().labels["value"]], lines, title)
        out.print()
    else:
        field.print_records(list(row), [row], form)
    say([*_findings(row), *grounds] if form is Output.table else grounds, form)


def _findings(row: Row) -> Iterator[str]:
    yield msg(
        "It takes at least {min_diameter_mm:.0f} mm, and a Cv over {cv:.0f}.",
        min_diameter_mm=row["min_diameter_mm"],
        cv=row["cv"],
    )
    verdict = msg("Verdict: {verdict}.", verdict=words().show("valve_verdict", row["verdict"]))
    yield joined([verdict, row["reason"]])
