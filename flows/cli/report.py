"""`nightflow report`: a month on one page."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from flows.cli.console import ProjectOption, out
from flows.cli.hydraulics import writing
from pipeline.message import msg


def report(
    month: Annotated[
        datetime | None,
        typer.Option(
            formats=["%Y-%m"],
            metavar="YYYY-MM",
            help="The month.",
            show_default="the last whole one",
        ),
    ] = None,
    zone: Annotated[str | None, typer.Option(metavar="Z", help="Only this zone.")] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="The page.", show_default="under reports/monthly"
        ),
    ] = None,
    project: ProjectOption = Path(),
) -> None:
    """Write the month's figures as one page, to mail or to print on A4."""
    from pipeline.project.folder import load_project
    from pipeline.report.safe import file_stem
    from pipeline.steps.month_report import month_page

    loaded = load_project(project)
    first_day, page = month_page(loaded, month and month.date(), zone)
    name = "-".join([f"{first_day:%Y-%m}", *([file_stem(zone)] if zone else [])])
    path = output or loaded.folder / "reports" / "monthly" / f"{name}.html"
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(page, encoding="utf-8")
    out.print(msg("Report: {path}", path=path))
