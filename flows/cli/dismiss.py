"""`nightflow dismiss`: an export that is not wanted."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli.console import ProjectOption, out
from flows.cli.hydraulics import writing
from pipeline.errors import InputError, did_you_mean, first_few


def dismiss(
    files: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[FILE]...", help="Paths under inbox/, or globs.", show_default=False
        ),
    ] = None,
    rejected: Annotated[
        bool, typer.Option("--rejected", help="Every file that is rejected now.")
    ] = False,
    undo: Annotated[bool, typer.Option("--undo", help="Read them again after all.")] = False,
    project: ProjectOption = Path(),
) -> None:
    """Stop a rejected file from being reported, or withdraw the readings of one that was read."""
    from flows.cli.running import run_in_terminal
    from pipeline.project.dismissed import Dismissed, write_dismissed
    from pipeline.project.folder import load_project
    from pipeline.steps.context import Job
    from pipeline.store.access import read_store

    loaded = load_project(project)
    with read_store(loaded) as store:
        known = store.execute(
            "SELECT file, sha256, status = 'rejected' AND is_current FROM internal.files"
        ).fetchall()
    names = {name for name, _, is_rejected in known if rejected and is_rejected}
    for given in files or ():
        names |= _named(given, {name for name, *_ in known}, loaded.inbox)
    if not names:
        raise InputError("Name a file of the inbox, or give --rejected while there are such files.")
    rows = [row for row in loaded.dismissed if row.file not in names]
    chosen = dict.fromkeys(
        (name, sha256) for name, sha256, _ in known if name in names and not undo
    )
    with writing(loaded.folder / "dismissed.csv"):
        write_dismissed(loaded.folder, [*rows, *(Dismissed(file=n, sha256=s) for n, s in chosen)])
    had_pages = (loaded.folder / "reports" / "latest" / "index.html").exists()
    run_in_terminal(Job(project, html=had_pages))
    listed = first_few(sorted(names), 5)
    out.print(
        f"Read again: {listed}." if undo else f"Dismissed, and left out of all results: {listed}."
    )


def _named(given: str, known: set[str], inbox: Path) -> set[str]:
    from pipeline.project.settings.exports import matches_glob

    path = Path(given).absolute()
    name = path.relative_to(inbox).as_posix() if path.is_relative_to(inbox) else given
    if found := {name} & known or {each for each in known if matches_glob(each, name)}:
        return found
    raise InputError(f"The store knows no export '{given}'.{did_you_mean(name, known)}")
