"""`nightflow ell`: the economics alone, or a what-if."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from flows.cli.console import Format, FormatOption, ProjectOption, err, warn
from flows.cli.economic_layouts import View
from flows.cli.economic_tables import print_view

SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Try another setting, as in costs.water_per_m3=0.5. Nothing is saved.",
    ),
]
SectorOption = Annotated[
    list[str] | None, typer.Option("--sector", metavar="ID", help="Print only this sector.")
]


def ell(
    project: ProjectOption = Path(),
    overrides: SetOption = None,
    show: Annotated[View, typer.Option(help="Which result to print.")] = View.ell,
    sectors: SectorOption = None,
    form: FormatOption = Format.table,
) -> None:
    """Recalculate the economic level of leakage and print it. Needs no readings."""
    from pipeline.project.folder import load_project

    if overrides:
        _try_settings(project, overrides, show, sectors or [], form)
        return

    from flows.cli.running import run_in_terminal
    from pipeline.steps.order import Job
    from pipeline.store.access import read_store

    run_in_terminal(Job(project, "ell", sectors=tuple(sectors or ())))
    loaded = load_project(project)
    with read_store(loaded) as store:
        print_view(store, loaded.settings, show, form, sectors or [])


def _try_settings(
    folder: Path, overrides: list[str], show: View, sectors: list[str], form: Format
) -> None:
    from pipeline.steps.economics.what_if import what_if

    trial = what_if(folder, overrides)
    with closing(trial.store) as store:
        for sector in sectors:
            trial.project.sector(sector)
        for warning in trial.warnings:
            warn(warning)
        err.print(f"What if {', '.join(overrides)}? Nothing is saved.")
        print_view(store, trial.project.settings, show, form, sectors, trial.ell_before_m3)
