"""What a run prints: what it took in, a row a sector, what needs attention, and the report."""

from contextlib import closing, suppress
from pathlib import Path

from flows.cli.attention import OPEN_ALARMS, SILENT_LOGGERS, print_section
from flows.cli.console import counted, out
from flows.cli.economic_tables import print_summary
from pipeline.project.settings_file import read_settings
from pipeline.steps.runner import Outcome
from pipeline.store.access import open_to_read


def print_results(folder: Path, outcome: Outcome) -> None:
    settings = read_settings(folder.resolve())
    out.print(f"{_intake(outcome)} The results are as of {outcome.as_of}.\n")
    with closing(open_to_read(folder.resolve(), settings)) as store:
        if not outcome.counts["sectors"]:
            out.print("sectors.csv lists no sectors yet.")
        print_summary(store, settings)
        print_section(store, "Open alarms", OPEN_ALARMS, "alarms")
        print_section(store, "Silent loggers", SILENT_LOGGERS, "channels")
    reports = outcome.reports
    with suppress(ValueError):
        reports = reports.relative_to(Path.cwd())
    page = reports / "index.html"
    out.print(f"\nReport: {page}" if page.exists() else f"\nParquet reports: {reports}")


def _intake(outcome: Outcome) -> str:
    counts = outcome.counts
    if counts["files_read"]:
        files, readings = counts["files_read"], counts["readings_added"]
        return f"Read {counted(files, 'file')}, with {counted(readings, 'new reading')}."
    return "No new file was read." if counts["files_found"] else "There are no exports in inbox/."
