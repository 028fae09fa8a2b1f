"""Does a job for someone at a terminal: progress while it runs, and its warnings after."""

from collections.abc import Callable

from flows.cli.console import err, progress_bar, warn
from flows.launch import launch
from pipeline.steps.context import Context
from pipeline.steps.runner import Hooks, Job, Outcome

MOST_WARNINGS = 25
FILES_REJECTED = 3


def run_in_terminal(
    job: Job, first: Callable[[Context], object] | None = None, prefect: bool = False
) -> Outcome:
    outcome = launch(job, Hooks(progress=progress_bar, notify=err.print), first, prefect)
    for warning in outcome.warnings[:MOST_WARNINGS]:
        warn(warning)
    if (more := len(outcome.warnings) - MOST_WARNINGS) > 0:
        query = f"SELECT unnest(warnings) FROM runs WHERE run_id = {outcome.run_id}"
        warn(f'{more:,} more. To see them all: nightflow query "{query}"')
    return outcome


def report_rejections(outcome: Outcome) -> int:
    """Say why each file is rejected, and give the command's exit status."""
    for name, reason in list(outcome.rejected.items())[:MOST_WARNINGS]:
        err.print(f"Rejected {name}: {reason}")
    if (more := len(outcome.rejected) - MOST_WARNINGS) > 0:
        err.print(f"Rejected {more:,} more. The view `files` has the reason for each.")
    return FILES_REJECTED if outcome.rejected else 0
