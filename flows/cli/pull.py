"""`nightflow pull`: fetch from the sources, and no more."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli.console import ProjectOption, err, out, progress_bar
from pipeline.errors import InputError, did_you_mean
from pipeline.message import msg

SOURCE_FAILED = 3


def pull(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[SOURCE]...", help="All, unless named.", show_default=False),
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Fetch everything again, not only what is new.")
    ] = False,
    project: ProjectOption = Path(),
) -> None:
    """Fetch what is new at the databases and servers under [[sources]] into inbox/."""
    from pipeline.project.settings_file import read_settings
    from pipeline.steps.pull import pull_each
    from pipeline.store.lock import run_lock

    folder = project.resolve()
    settings = read_settings(folder)
    known = {source.name: source for source in settings.sources}
    if not known:
        raise InputError(msg("There are no sources. Add a [[sources]] table to nightflow.toml."))
    for name in names or ():
        if name not in known:
            raise InputError(
                msg("There is no source '{name}'.", name=name) + did_you_mean(name, known)
            )
    sources, status = [known[name] for name in names or known], 0
    with run_lock(folder, "pull", settings.store.wait_seconds, err.print):
        for pulled in pull_each(folder, sources, settings.timezone, progress_bar, everything):
            if pulled.files or not pulled.fault:
                out.print(
                    msg(
                        "New or changed files in inbox/{source}: {count:,}.",
                        source=pulled.source,
                        count=len(pulled.files),
                    )
                )
            if pulled.fault:
                err.print(pulled.fault)
                status = SOURCE_FAILED
    raise typer.Exit(status)
