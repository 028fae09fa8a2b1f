"""What a run prints: what it took in, a row a sector, the open alarms, and where the report is."""

from contextlib import closing
from pathlib import Path

from flows.cli.console import out
from flows.cli.economic_tables import print_view
from pipeline.project.settings_file import read_settings
from pipeline.steps.runner import Outcome
from pipeline.store.access import open_to_read


def print_results(folder: Path, outcome: Outcome) -> None:
    settings = read_settings(folder.resolve())
    out.print(str(outcome.counts))
    with closing(open_to_read(folder.resolve(), settings)) as store:
        print_view(store, settings)
