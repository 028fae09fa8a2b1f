"""Does a job for someone at a terminal: its progress, its warnings and its results."""

from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

from flows.cli.console import err, out, progress_bar, warn, words
from flows.cli.economic_tables import print_summary
from flows.cli.status import print_section
from flows.launch import launch
from pipeline.message import msg, msg_n
from pipeline.project.settings_file import read_settings
from pipeline.steps.context import Context, Job
from pipeline.steps.ingest.advice import for_families
from pipeline.steps.new_warnings import new_warnings
from pipeline.steps.run_log import Outcome
from pipeline.steps.runner import Hooks
from pipeline.store.access import open_to_read


def print_results(folder: Path, outcome: Outcome) -> None:
    settings = read_settings(folder.resolve())
    as_of = msg("The results are as of {as_of}.", as_of=outcome.as_of)
    out.print(_intake(outcome) + " " + as_of + "\n")
    with closing(open_to_read(folder.resolve(), settings)) as store:
        if not outcome.counts["sectors"]:
            out.print(words().say("terminal.no_sectors"))
        print_summary(store, settings, folder.resolve())
        print_section(store, "alarms")
        print_section(store, "silent")
    reports = outcome.reports
    with suppress(ValueError):
        reports = reports.relative_to(Path.cwd())
    page = reports / "index.html"
    out.print()
    if page.exists():
        out.print(msg("Report: {page}", page=page))
    else:
        out.print(msg("Parquet reports: {folder}", folder=reports))


def _intake(outcome: Outcome) -> str:
    counts = outcome.counts
    if counts["files_read"]:
        files = msg_n("{count:,} file", "{count:,} files", counts["files_read"])
        added = msg_n("{count:,} new reading", "{count:,} new readings", counts["readings_added"])
        return msg("Read {files}, with {readings}.", files=files, readings=added)
    if counts["files_found"]:
        return msg("No new file was read.")
    return msg("There are no exports in inbox/.")


MOST_WARNINGS = 25
DONE_IN_PART = 3


def run_in_terminal(
    job: Job, first: Callable[[Context], object] | None = None, prefect: bool = False
) -> Outcome:
    outcome = launch(job, Hooks(progress=progress_bar, notify=err.print), first, prefect)
    if outcome.warnings:
        _print_warnings(job.folder.resolve(), outcome)
    return outcome


def _print_warnings(folder: Path, outcome: Outcome) -> None:
    """Those that are new, and how many others stand."""
    with closing(open_to_read(folder, read_settings(folder))) as store:
        new = new_warnings(store, outcome)
    for warning in new[:MOST_WARNINGS]:
        warn(warning)
    if (more := len(new) - MOST_WARNINGS) > 0:
        query = f"SELECT unnest(warnings) FROM runs WHERE run_id = {outcome.run_id}"
        warn(
            msg(
                '{count:,} more. To see them all: nightflow query "{query}"',
                count=more,
                query=query,
            )
        )
    if standing := len(outcome.warnings) - len(new):
        err.print(
            msg_n(
                "{count:,} earlier warning still stands: `nightflow status` lists it.",
                "{count:,} earlier warnings still stand: `nightflow status` lists them.",
                standing,
            )
        )


def report_rejections(outcome: Outcome) -> int:
    """Say why each file is rejected, and give the command's exit status."""
    families = list(for_families(outcome.rejected.items()))
    for name, reason in families[:MOST_WARNINGS]:
        err.print(msg("Rejected {files}: {reason}", files=name, reason=reason))
    if (more := len(families) - MOST_WARNINGS) > 0:
        err.print(
            msg("Rejected {count:,} more. The view `files` has the reason for each.", count=more)
        )
    if families:
        err.print(msg("To hear no more of a file: nightflow dismiss FILE"))
    if outcome.own_errors:
        err.print(
            msg(
                "The results are incomplete, by a fault of nightflow's own and not of "
                "your data. Please report the first warning. The next run tries again."
            )
        )
    return 0 if outcome.status == "ok" else DONE_IN_PART
