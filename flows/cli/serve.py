"""`nightflow serve`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli.console import ProjectOption, err

PortOption = Annotated[
    int | None,
    typer.Option(min=1, max=65535, help="The server's port.", show_default="port under schedule"),
]


def serve(project: ProjectOption = Path(), port: PortOption = None) -> None:
    """Run every night, on a Prefect server that it starts unless PREFECT_API_URL names one."""
    from flows.service import serve_project
    from pipeline.project.folder import load_project

    serve_project(load_project(project), port, err.print)
