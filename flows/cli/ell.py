"""`nightflow ell`: the economics alone, or a what-if."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli.console import FormatOption, Output, ProjectOption, err, warn
from flows.cli.economic_tables import View, print_view
from pipeline.message import msg

SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Try another setting, as in costs.water_per_m3=0.5, or another value of "
        "sectors.csv, as in sectors.pressure_m=35. Nothing is saved.",
    ),
]
SectorOption = Annotated[
    list[str] | None, typer.Option("--sector", metavar="ID", help="Only this sector. Repeatable.")
]


def ell(
    project: ProjectOption = Path(),
    overrides: SetOption = None,
    show: Annotated[View, typer.Option(help="Which result to print.")] = View.ell,
    sectors: SectorOption = None,
    show_all: Annotated[
        bool, typer.Option("--all", help="Print every sector, however many there are.")
    ] = False,
    form: FormatOption = Output.table,
) -> None:
    """Recalculate the economic level of leakage and print it. Needs no readings."""
    sectors = sectors or []
    if overrides:
        from pipeline.steps.economics.what_if import what_if

        trial = what_if(project, overrides, sectors)
        with trial.store as store:
            for warning in trial.warnings:
                warn(warning)
            err.print(msg("What if {changes}? Nothing is saved.", changes=", ".join(overrides)))
            settings = trial.project.settings
            print_view(store, settings, show, form, sectors, show_all, trial.ell_before_m3)
        return

    from flows.cli.running import run_in_terminal
    from pipeline.project.settings_file import read_settings
    from pipeline.steps.context import Job
    from pipeline.store.access import open_to_read

    run_in_terminal(Job(project, "ell", sectors=tuple(sectors)))
    settings = read_settings(project)
    with open_to_read(project, settings) as store:
        print_view(store, settings, show, form, sectors, show_all)
