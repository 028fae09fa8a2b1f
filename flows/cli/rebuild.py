"""`nightflow rebuild`: a new store from the folder."""

from pathlib import Path

import typer

from flows.cli.console import ProjectOption, out
from flows.cli.run import NoHtmlOption
from pipeline.message import msg


def rebuild(project: ProjectOption = Path(), no_html: NoHtmlOption = False) -> None:
    """Make the store anew from the folder, with all that only the old one and its backups have."""
    from flows.cli.running import print_results, report_rejections, run_in_terminal
    from pipeline.steps.context import Job

    outcome = run_in_terminal(Job(project, "rebuild", html=not no_html))
    print_results(project, outcome)
    out.print(msg("The store was rebuilt. The old one is kept in the folder .nightflow."))
    raise typer.Exit(report_rejections(outcome))
