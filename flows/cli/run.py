"""`nightflow run`: the night's work."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli.console import ProjectOption

NoHtmlOption = Annotated[
    bool, typer.Option("--no-html", help="Write the Parquet reports alone: no pages, no workbook.")
]
PrefectOption = Annotated[
    bool, typer.Option("--prefect", help="Run as a Prefect flow, even without PREFECT_API_URL.")
]


def run(
    project: ProjectOption = Path(), no_html: NoHtmlOption = False, prefect: PrefectOption = False
) -> None:
    """Take in what is new in inbox/, and bring every result and report up to date."""
    from flows.cli.running import print_results, report_rejections, run_in_terminal
    from pipeline.steps.context import Job

    outcome = run_in_terminal(Job(project, html=not no_html), prefect=prefect)
    print_results(project, outcome)
    raise typer.Exit(report_rejections(outcome))
