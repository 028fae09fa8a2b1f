"""Does a job, all or nothing: its steps on a copy of the store, then one swap."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from functools import partial

import duckdb

from pipeline import __version__
from pipeline.errors import NightflowError, interruptible
from pipeline.project.folder import Project, load_project
from pipeline.report.folders import make_dated, put_in_place, remove_expired, staging
from pipeline.steps.context import Context, Counts, Progress, Spread, latest_scope, no_progress
from pipeline.steps.order import Job, Step, steps_of
from pipeline.steps.run_log import Outcome, finish_record, start_record
from pipeline.steps.workers import local_workers
from pipeline.store.access import patiently
from pipeline.store.journal import UnfinishedRun, clear_journal, note_run
from pipeline.store.lock import Notify, run_lock, silently
from pipeline.store.working_copy import WorkingCopy, working_copy

__all__ = ["Hooks", "Job", "Outcome", "run_job"]

CallStep = Callable[[str, Callable[[], Counts]], Counts]
REPORT_STEPS = ("parquet", "html")


@dataclass(frozen=True)
class Hooks:
    """How a run meets whatever started it."""

    call_step: CallStep = field(default=lambda name, work: work())
    """Runs a step's work, in this thread. Work that failed was rolled back, and can be retried."""
    spread: Spread | None = None
    """None for this machine's own cores."""
    progress: Progress = no_progress
    notify: Notify = silently


def run_job(
    job: Job, hooks: Hooks | None = None, first: Callable[[Context], object] | None = None
) -> Outcome:
    """`first` saves something of the caller's, such as a field test, before the steps run."""
    hooks = hooks or Hooks()
    project = load_project(job.folder)
    for sector in job.sectors:
        project.sector(sector)
    folder, settings = project.folder, project.settings
    with (
        _plain_errors(),
        run_lock(folder, job.command, settings.store.wait_seconds, hooks.notify),
        _journalled(project, job.command) as started_at,
        interruptible(),
        working_copy(folder, settings, hooks.notify) as copy,
    ):
        run_id = start_record(copy.store, project, job.command, started_at)
        context = Context(project, copy.store, run_id, progress=hooks.progress)
        with staging(context.report_folder):
            with local_workers(settings.store.workers) as workers:
                context = replace(context, spread=hooks.spread or workers)
                if first:
                    first(context)
                outcome = _run_steps(job, context, hooks.call_step)
            _publish(context, copy, outcome.as_of, hooks.notify)
        return outcome


def _run_steps(job: Job, context: Context, call_step: CallStep) -> Outcome:
    counts: Counts = {}
    timings_s: dict[str, float] = {}
    for name, step in steps_of(job).items():
        if name in REPORT_STEPS:  # The reports show this run too, as far as it has come.
            finish_record(context, counts, timings_s)
        started = time.perf_counter()
        counts |= call_step(name, partial(_in_transaction, step, context))
        timings_s[name] = round(time.perf_counter() - started, 3)
    return finish_record(context, counts, timings_s)


def _in_transaction(step: Step, context: Context) -> Counts:
    context.store.begin()
    try:
        counts = step(context, latest_scope(context))
    except Exception:
        with suppress(duckdb.Error):
            context.store.rollback()
        raise
    context.store.commit()
    return counts


def _publish(context: Context, copy: WorkingCopy, as_of: date, notify: Notify) -> None:
    settings = context.project.settings
    reports = context.project.folder / "reports"
    dated = make_dated(context.report_folder, as_of)
    copy.seal()

    def swap() -> None:
        with put_in_place(dated, reports), put_in_place(context.report_folder, reports):
            copy.swap_in()

    patiently(swap, settings.store.wait_seconds, notify)
    remove_expired(reports, as_of, settings.report.keep_days)


@contextmanager
def _journalled(project: Project, command: str) -> Iterator[datetime]:
    """Leaves word of the run unless it succeeds, even if it is killed."""
    run = UnfinishedRun(command, datetime.now(UTC), __version__)
    note_run(project.folder, run)
    try:
        yield run.started_at
    except Exception as error:
        cause = str(error) or type(error).__name__
        failed = replace(run, status="failed", error=cause, finished_at=datetime.now(UTC))
        note_run(project.folder, failed)
        raise
    clear_journal(project.folder)


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Faults of the machine, such as a full disk, as a sentence."""
    try:
        yield
    except (OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as e:
        raise NightflowError(f"The run failed, and nothing was changed: {e}") from e
    except duckdb.OutOfMemoryException as error:
        raise NightflowError(
            "The run needed more memory, and nothing was changed. Raise memory_mb under [store]."
        ) from error
