"""What can be asked of a run, and its steps: the one place where their order is written."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path
from pkgutil import resolve_name

from pipeline.steps.context import Context, Counts, Scope

Step = Callable[[Context, Scope], Counts]


@dataclass(frozen=True)
class Job:
    folder: Path
    command: str = "run"
    """`run`, `ell`, `backfill`, or the name of a field test."""
    html: bool | None = None
    """By default `run` writes the pages, and the others renew them if they are there."""
    first_day: date | None = None
    last_day: date | None = None
    sectors: tuple[str, ...] = ()
    """With the two days, what a backfill covers. No sectors means all."""


def steps_of(job: Job) -> dict[str, Step]:
    is_backfill = job.command == "backfill"
    reads_inbox = job.command in ("run", "backfill")
    needs_days = job.command != "ell"
    had_pages = (job.folder / "reports" / "latest" / "index.html").exists()
    html = job.html if job.html is not None else job.command == "run" or had_pages
    order = [
        ("registers", True, _step("registers:store_registers")),
        ("ingest", reads_inbox, _step("ingest.step:take_in_exports")),
        ("n1", True, _step("n1:choose_n1")),
        ("reopen", is_backfill, _step("backfill:reopen_days", job)),
        ("daily", needs_days, _step("daily.step:compute_daily")),
        ("history", is_backfill, _step("backfill:rebuild_history", job)),
        ("rise", needs_days, _step("nrr:fit_nrr")),
        ("alarms", needs_days, _step("alarms:raise_alarms")),
        ("economics", True, _step("economics:compute_economics")),
        ("parquet", True, _step("parquet:export_parquet")),
        ("html", html, _step("html:write_html")),
    ]
    return {name: step for name, wanted, step in order if wanted}


def _step(function: str, *arguments: object) -> Step:
    """A step is imported when it runs: `ell` would spend most of its time importing the rest."""
    return partial(_call, f"pipeline.steps.{function}", *arguments)


def _call(function: str, *arguments: object) -> Counts:
    counts: Counts = resolve_name(function)(*arguments)
    return counts
