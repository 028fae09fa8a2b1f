"""A run's row in `runs`, and the same facts for whoever started it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path

from duckdb import DuckDBPyConnection

from pipeline import __version__
from pipeline.message import joined
from pipeline.project.folder import Project
from pipeline.resources import sql
from pipeline.steps.context import Context, Counts, latest_scope
from pipeline.store.journal import UnfinishedRun, unfinished_runs
from pipeline.store.tables import fetch_rows, insert, keep_messages


@dataclass(frozen=True)
class Outcome:
    run_id: int
    as_of: date
    counts: Counts
    timings_s: dict[str, float]
    warnings: list[str]
    rejected: dict[str, str]
    """Why each file of the inbox is rejected, whichever run found it so. `ell` looks at none."""
    reports: Path
    sources_failed: int = 0
    unread_logbook: Sequence[str] = ()
    """Why each row of the logbook that was left out could not be read."""
    own_errors: Sequence[str] = ()
    """Faults of nightflow's own, each of which cost a sector some of its results."""
    news: Collection[str] = ()
    """The warnings that are printed even if the run before had the like."""

    @property
    def status(self) -> str:
        """As the view `runs` has it."""
        if self.own_errors:
            return "incomplete"
        is_short = self.rejected or self.sources_failed or self.unread_logbook
        return "files_rejected" if is_short else "ok"


def start_record(
    store: DuckDBPyConnection, project: Project, command: str, started_at: datetime
) -> int:
    """Enter the runs that failed since the last good one, then this one, and give its number."""
    last_id, last_start = store.execute(
        "SELECT coalesce(max(run_id), 0), arg_max(started_at, run_id) FROM internal.runs"
    ).fetchall()[0]
    noted = unfinished_runs(project.folder)
    starts = [run.started_at for run in noted]
    if last_start in starts:  # That run was killed after its swap, before it cleared the journal.
        noted = noted[starts.index(last_start) + 1 :]
    runs = [run for run in noted if run.started_at != started_at]
    runs.append(UnfinishedRun(command, started_at, __version__))
    rows = [vars(run) | {"run_id": n} for n, run in enumerate(runs, start=last_id + 1)]
    rows[-1]["settings"] = project.settings.model_dump_json()
    return int(last_id) + insert(store, "internal.runs", rows)


def finish_record(context: Context, counts: Counts, timings_s: dict[str, float]) -> Outcome:
    rejected = fetch_rows(
        context.store,
        "SELECT file, reason FROM internal.files "
        "WHERE is_current AND status = 'rejected' ORDER BY file",
    )
    outcome = Outcome(
        run_id=context.run_id,
        as_of=latest_scope(context).as_of,
        counts=counts,
        timings_s=timings_s,
        warnings=list(dict.fromkeys([*context.own_errors, *context.warnings])),
        rejected={row["file"]: row["reason"] for row in rejected} if "ingest" in timings_s else {},
        reports=context.project.folder / "reports" / "latest",
        sources_failed=counts.get("sources_failed", 0),
        unread_logbook=context.project.unread_logbook,
        own_errors=list(dict.fromkeys(context.own_errors)),
        news=set(context.news),
    )
    error = joined(outcome.own_errors, "\n") or None
    keep_messages(context.store, [*outcome.warnings, error])
    context.store.execute(
        """UPDATE internal.runs
        SET finished_at = ?, status = ?, error = ?, as_of = ?, warnings = ?,
            counts = MAP(?::VARCHAR[], ?::BIGINT[]), timings_s = MAP(?::VARCHAR[], ?::DOUBLE[])
        WHERE run_id = ?""",
        [
            datetime.now(UTC),
            outcome.status,
            error,
            outcome.as_of,
            outcome.warnings,
            list(counts),
            [int(count) for count in counts.values()],
            list(timings_s),
            list(timings_s.values()),
            context.run_id,
        ],
    )
    return outcome


def forget_old_messages(store: DuckDBPyConnection, as_of: date) -> None:
    store.execute(sql("steps/forget_messages"), {"as_of": as_of})
    store.execute(
        "DELETE FROM internal.messages; INSERT INTO internal.messages FROM shown; DROP TABLE shown"
    )
