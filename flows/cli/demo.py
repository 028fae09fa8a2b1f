"""`nightflow demo`: a simulated utility, sent through the real path."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli.console import err, out, speak_as
from flows.cli.run import NoHtmlOption
from pipeline.errors import InputError
from pipeline.message import msg

# Marks a folder as ours to fill again. `simulated = true` would not do: a user's study may say so.
MARK = Path(".nightflow", "demo")


def demo(
    folder: Annotated[
        Path, typer.Argument(metavar="[DIR]", help="A new or empty folder for it.")
    ] = Path("nightflow-demo"),
    no_html: NoHtmlOption = False,
) -> None:
    """Make a simulated utility with two years of exports, and run everything on it."""
    from flows.cli.running import print_results, report_rejections, run_in_terminal
    from pipeline.demo.utility import FIELD_COMMANDS
    from pipeline.steps.context import Job

    _make(folder)
    outcome = run_in_terminal(Job(folder, html=not no_html))
    print_results(folder, outcome)
    out.print("\n" + msg("All of this is simulated. In {folder}, try:", folder=folder))
    for command in ("status", "ell --show plan", *FIELD_COMMANDS):
        out.print(f"  nightflow {command}")
    raise typer.Exit(report_rejections(outcome))


def _make(folder: Path) -> None:
    """A demo that is there already stays as it is, with whatever the user has tried in it."""
    from pipeline.demo.utility import write_demo

    mark = folder / MARK
    if mark.exists() and (folder / "nightflow.toml").exists():
        speak_as(folder)
        err.print(msg("Running the simulated utility that is in {folder} already.", folder=folder))
        return
    if not mark.exists() and folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise InputError(
            msg("{folder} is in use. Give the demo a new or empty folder.", folder=folder)
        )
    err.print(msg("Writing a simulated utility into {folder}.", folder=folder))
    mark.parent.mkdir(parents=True, exist_ok=True)
    mark.touch()
    write_demo(folder)
