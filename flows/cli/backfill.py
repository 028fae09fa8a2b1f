"""`nightflow backfill`: a past period, worked out again."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from flows.cli.console import INTERRUPTED, ProjectOption, out
from flows.cli.run import NoHtmlOption, PrefectOption
from pipeline.errors import InputError
from pipeline.message import msg, msg_n

DAY = ["%Y-%m-%d"]


def backfill(
    first: Annotated[
        datetime, typer.Option("--from", formats=DAY, metavar="YYYY-MM-DD", help="The first day.")
    ],
    last: Annotated[
        datetime, typer.Option("--to", formats=DAY, metavar="YYYY-MM-DD", help="The last day.")
    ],
    sectors: Annotated[
        list[str] | None,
        typer.Option("--sector", metavar="ID", help="Only this sector. It can be repeated."),
    ] = None,
    project: ProjectOption = Path(),
    no_html: NoHtmlOption = False,
    prefect: PrefectOption = False,
) -> None:
    """Recompute a period, with the NRR and ELL as they would have been known at each month's end.

    Ctrl-C stops after the month in hand, and keeps the months done.
    """
    from flows.cli.running import report_rejections, run_in_terminal
    from pipeline.steps.context import Job

    if last < first:
        raise InputError(
            msg("--to {last:%Y-%m-%d} is before --from {first:%Y-%m-%d}.", last=last, first=first)
        )
    html = False if no_html else None
    job = Job(project, "backfill", html, first.date(), last.date(), tuple(sectors or ()))
    outcome = run_in_terminal(job, prefect=prefect)
    days, months = outcome.counts["days_computed"], outcome.counts["months_rebuilt"]
    sector_days = msg_n("{count:,} sector-day", "{count:,} sector-days", days)
    month_ends = msg_n("{count:,} month end", "{count:,} month ends", months)
    out.print(msg("Recomputed {days} and {months}.", days=sector_days, months=month_ends))
    if not days:
        out.print(
            msg(
                "No readings lie in that period. The results are as of {as_of}.",
                as_of=outcome.as_of,
            )
        )
    out.print(msg("The history is in the views nrr_history and ell_history."))
    status = report_rejections(outcome)
    raise typer.Exit(INTERRUPTED if outcome.counts["months_left"] else status)
