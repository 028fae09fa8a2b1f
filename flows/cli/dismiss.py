"""`nightflow dismiss`: an export that is not wanted."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli.console import ProjectOption, out
from flows.cli.hydraulics import writing
from pipeline.errors import first_few
from pipeline.message import msg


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
    earlier: Annotated[
        bool, typer.Option("--earlier", help="What they held before, and not what they hold now.")
    ] = False,
    undo: Annotated[bool, typer.Option("--undo", help="Use them again after all.")] = False,
    project: ProjectOption = Path(),
) -> None:
    """Stop a rejected file from being reported, or hide the readings of one that was read."""
    from flows.cli.running import run_in_terminal
    from pipeline.project.dismissed import FILE_NAME, write_dismissed
    from pipeline.project.folder import load_project
    from pipeline.steps.context import Job
    from pipeline.steps.dismiss import covered, rows_to_add, rows_to_remove

    loaded = load_project(project)
    if undo:
        changed = rows_to_remove(loaded, files or (), rejected)
    else:
        changed = rows_to_add(loaded, files or (), rejected, earlier)
    keys = {(row.file, row.sha256) for row in changed}
    others = [row for row in loaded.dismissed if (row.file, row.sha256) not in keys]
    with writing(loaded.folder / FILE_NAME):
        write_dismissed(loaded.folder, others if undo else [*others, *changed])
    had_pages = (loaded.folder / "reports" / "latest" / "index.html").exists()
    run_in_terminal(Job(project, html=had_pages))
    names, readings = covered(loaded, changed)
    listed = first_few(names, 5)
    out.print(
        msg(
            "No longer dismissed: {files}. Readings brought back: {readings:,}.",
            files=listed,
            readings=readings,
        )
        if undo
        else msg(
            "Dismissed: {files}. Readings hidden: {readings:,}. --undo brings them back.",
            files=listed,
            readings=readings,
        )
    )
    if not undo and (
        twins := {name for row in changed for name in (row.not_in or "").split("|") if name}
    ):
        out.print(
            msg("The same content stays in use in {files}.", files=first_few(sorted(twins), 5))
        )
