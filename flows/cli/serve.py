"""`nightflow serve`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli.console import ProjectOption, err
from pipeline.message import msg

PortOption = Annotated[
    int | None,
    typer.Option(min=1, max=65535, help="The server's port.", show_default="port under schedule"),
]
TestOption = Annotated[
    bool, typer.Option("--test-webhook", help="Only post a test message to the webhook.")
]


def serve(
    project: ProjectOption = Path(), port: PortOption = None, test_webhook: TestOption = False
) -> None:
    """Run every night, on a Prefect server that it starts unless PREFECT_API_URL names one."""
    if test_webhook:
        from flows.webhook import post_a_test

        post_a_test(project)
        err.print(msg("The webhook's receiver took the test message."))
        return

    from flows.service import serve_project

    serve_project(project, port, err.print)
