"""Takes the projects in ../shared/data through their nights one at a time, as a utility would.

python -m benchmarks.replay [--command nightflow]

No night may meet an error, and the tables at the end must equal those of one run on all the files.
"""

import argparse
import csv
import shutil
import subprocess
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from datetime import date, datetime, timedelta
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from benchmarks.shared_projects import DATA
from flows.night import run_job
from pipeline.steps.context import Job
from tests.flows.small_utility import query, results

# These record the arrivals themselves.
OF_THE_PAST = {"files", "nrr_history", "ell_history", "plan_history"}
# A project, its first night, and how many. Some start with no history, and some cross a change
# of the clocks or a gap.
REPLAYS = (
    ("bwdf", date(2023, 1, 31), 60),
    ("bwdf", date(2021, 1, 1), 60),
    ("bwdf", date(2021, 10, 1), 60),
    ("yorkshire", date(2016, 12, 15), 60),
    ("yorkshire", date(2016, 4, 14), 60),
    ("ltown", date(2019, 2, 1), 60),
)
Lines = dict[date, list[str]]


@cache
def exports_by_day(name: str) -> dict[str, tuple[str, Lines]]:
    """For each export of the project: its header, and its lines as written, by day."""
    found = {}
    for path in sorted((DATA / name / "inbox").iterdir()):
        if path.suffix == ".xlsx":
            text = pl.read_excel(path, infer_schema_length=0).write_csv()
        else:
            text = path.read_text(encoding="utf-8")
        header, *lines = text.splitlines(keepends=True)
        days = defaultdict(list)
        for line in lines:
            days[_day(line[:10])].append(line)
        found[path.stem] = header, days
    return found


@cache
def _day(text: str) -> date:
    return datetime.strptime(text, "%d/%m/%Y" if "/" in text else "%Y-%m-%d").date()


def deliver(name: str, folder: Path, days: Collection[date]) -> None:
    for stem, (header, lines) in exports_by_day(name).items():
        if rows := [line for day in days for line in lines.get(day, ())]:
            path = folder / "inbox" / f"{stem}_{max(days)}.csv"
            path.write_text("".join([header, *rows]), encoding="utf-8")


def start_project(name: str, folder: Path, first_night: date, history_days: int = 1000) -> None:
    """The project with the days before the first night, and its published repairs as events."""
    (folder / "inbox").mkdir(parents=True)
    shutil.copyfile(DATA / name / "sectors.csv", folder / "sectors.csv")
    channels = (DATA / name / "channels.csv").read_text(encoding="utf-8")
    (folder / "channels.csv").write_text(channels.replace(".csv", "_*.csv"), encoding="utf-8")
    settings = (DATA / name / "nightflow.toml").read_text(encoding="utf-8")
    (folder / "nightflow.toml").write_text(f"{settings}\n[store]\nsettle_seconds = 0\n")
    if (repairs := DATA / name / "mains_repairs.csv").exists():
        _, *rows = csv.reader(repairs.read_text(encoding="utf-8").splitlines())
        lines = "".join(f"{sector},{day},repair\n" for sector, day in rows)
        (folder / "events.csv").write_text(f"sector,start,kind\n{lines}")
    deliver(name, folder, [first_night - timedelta(days=n) for n in range(history_days, 0, -1)])


def nights(first_night: date, count: int) -> Iterator[list[date]]:
    """The days that arrive each night. Every eighth is three nights late."""
    for number in range(count):
        late = [number - 3] * (number % 8 == 5)
        on_time = [number] * (number % 8 != 2)
        yield [first_night + timedelta(days=n) for n in late + on_time]


def run_here(folder: Path) -> None:
    run_job(Job(folder, html=False))


def run_command(command: str, folder: Path) -> None:
    subprocess.run([command, "run", "--project", folder], capture_output=True, check=False)


def replay(
    name: str, folder: Path, first_night: date, count: int, run: Callable[[Path], None] = run_here
) -> list[str]:
    """Gives what went wrong: each run that was not `ok`, and each view unlike the batch's."""
    for days in nights(first_night, count):
        for day in days:
            deliver(name, folder, [day])
        run(folder)
    runs = query(folder, "SELECT as_of, status, warnings FROM runs")
    faults = [
        f"{as_of}: {status}, {warnings}"
        for as_of, status, warnings in runs
        if status != "ok" or any("Error" in warning for warning in warnings)
    ]
    if len(runs) != count:
        faults.append(f"{len(runs)} runs of {count} are on record")
    batch = folder.with_name(f"{folder.name} in one batch")
    shutil.copytree(folder, batch, ignore=shutil.ignore_patterns("*.duckdb", "reports"))
    run_here(batch)
    found, expected = results(folder), results(batch)
    views = sorted(expected.keys() - OF_THE_PAST)
    return faults + [f"{view} differs" for view in views if found[view] != expected[view]]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", help="an installed nightflow, to run in place of this code")
    command = parser.parse_args().command
    run, failed = partial(run_command, command) if command else run_here, 0
    for name, first_night, count in REPLAYS:
        with TemporaryDirectory() as temporary:
            started, folder = time.perf_counter(), Path(temporary) / name
            start_project(name, folder, first_night)
            faults = replay(name, folder, first_night, count, run)
        seconds = (time.perf_counter() - started) / count
        print(
            f"{name}, {count} nights from {first_night}: {len(faults)} faults, {seconds:.1f} s each"
        )
        print("".join(f"  {fault}\n" for fault in faults), end="", flush=True)
        failed += bool(faults)
    return min(failed, 1)


if __name__ == "__main__":
    raise SystemExit(main())
