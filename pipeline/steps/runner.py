"""A run, all or nothing: its steps work on a copy of the store, which is then swapped in."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any, Self

import duckdb

from pipeline import __version__
from pipeline.errors import NightflowError, interruptible, os_cause
from pipeline.message import msg
from pipeline.project.folder import Project, load_project
from pipeline.project.settings import Settings
from pipeline.project.settings_file import read_settings
from pipeline.report.folders import make_dated, put_in_place, remove_expired, staging
from pipeline.steps.context import (
    Context,
    Counts,
    Job,
    Progress,
    Scope,
    Spread,
    latest_scope,
    no_progress,
)
from pipeline.steps.run_log import Outcome, finish_record, forget_old_messages, start_record
from pipeline.store.access import damage_named, patiently
from pipeline.store.journal import UnfinishedRun, clear_journal, note_run
from pipeline.store.lock import Notify, run_lock, silently
from pipeline.store.working_copy import working_copy

__all__ = ["Hooks", "Job", "Outcome", "Run"]

CallStep = Callable[[str, Callable[[], Counts]], Counts]
Step = Callable[[Context, Scope], Counts]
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


class Run:
    """A job under way. Leaving its `with` block before `publish` leaves everything as it was."""

    context: Context

    def __init__(
        self,
        job: Job,
        hooks: Hooks | None = None,
        settings: Settings | None = None,
        in_prefect: bool = False,
        retries: int = 0,
    ) -> None:
        self.job, self.hooks = job, hooks or Hooks()
        self.settings = settings or read_settings(job.folder.resolve())
        self.in_prefect, self.retries = in_prefect, retries
        self._counts: Counts = {}
        self._timings_s: dict[str, float] = {}
        self._held = ExitStack()
        self._sealed: tuple[Outcome, Path] | None = None

    def __enter__(self) -> Self:
        self._held.enter_context(_plain_errors())
        return self

    def __exit__(self, *error: Any) -> bool | None:
        return self._held.__exit__(*error)

    def open(self, workers: AbstractContextManager[Spread]) -> None:
        """Check the registers, take the lock, and copy the store."""
        job, hooks, settings = self.job, self.hooks, self.settings
        project = load_project(job.folder, settings=settings)
        for sector in job.sectors:
            project.sector(sector)
        with ExitStack() as stack:
            hold, folder = stack.enter_context, project.folder
            spread = hooks.spread or hold(workers)
            hold(run_lock(folder, job.command, settings.store.wait_seconds, hooks.notify))
            started_at = hold(_journalled(project, job.command))
            hold(interruptible())
            self._copy = hold(
                working_copy(folder, settings, hooks.notify, job.command == "rebuild")
            )
            run_id = start_record(self._copy.store, project, job.command, started_at)
            self.context = Context(project, self._copy.store, run_id, spread, hooks.progress)
            self.context.tell(self._copy.warnings)
            hold(staging(self.context.report_folder))
            self._held.push(stack.pop_all())

    def step(self, name: str, step: Step) -> None:
        """Do a step in a transaction of its own, so that one that fails can be tried again."""
        if name in REPORT_STEPS:  # The reports show this run too, as far as it has come.
            finish_record(self.context, self._counts, self._timings_s)
        started = time.perf_counter()
        self._counts |= self.hooks.call_step(name, partial(self._in_transaction, step))
        self._timings_s[name] = round(time.perf_counter() - started, 3)

    def publish(self) -> Outcome:
        """Swap the store and the reports in."""
        latest, settings = self.context.report_folder, self.settings
        reports = self.context.project.folder / "reports"
        if self._sealed is None:
            outcome = finish_record(self.context, self._counts, self._timings_s)
            forget_old_messages(self.context.store, outcome.as_of)
            self._sealed = outcome, make_dated(latest, outcome.as_of)
            self._copy.seal()
        outcome, dated = self._sealed

        def swap() -> None:
            warn = outcome.warnings.append
            with put_in_place(dated, reports, warn), put_in_place(latest, reports, warn):
                self._copy.swap_in()

        patiently(swap, settings.store.wait_seconds, self.hooks.notify)
        remove_expired(reports, outcome.as_of, settings.report.keep_days)
        return outcome

    def _in_transaction(self, step: Step) -> Counts:
        store = self.context.store
        store.begin()
        try:
            counts = step(self.context, latest_scope(self.context))
        except Exception:
            with suppress(duckdb.Error):
                store.rollback()
            raise
        store.commit()
        return counts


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
        with damage_named():
            yield
    except (OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as e:
        cause = os_cause(e) if isinstance(e, OSError) else str(e)
        if file := getattr(e, "filename", None):
            cause += f" ({file})"
        raise NightflowError(
            msg("The run failed, and nothing was changed: {cause}", cause=cause)
        ) from e
    except (duckdb.OutOfMemoryException, MemoryError) as error:
        raise NightflowError(
            msg(
                "The run needed more memory, and nothing was changed. Raise memory_mb "
                "under [store]."
            )
        ) from error
