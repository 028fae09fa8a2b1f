"""Recomputes a period's days, and what would have been known at the end of each of its months."""

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, timedelta

from pipeline.message import msg
from pipeline.methods.night_flow.calendar import month_end
from pipeline.steps.context import Context, Counts, Job, Scope, no_progress
from pipeline.steps.economics import compute_economics
from pipeline.steps.floors import find_floors
from pipeline.steps.nrr import fit_nrr

REOPEN = """
    INSERT INTO internal.changes
    SELECT DISTINCT channel_id, greatest($first::DATE::TIMESTAMPTZ, first_ts),
        least($last::DATE::TIMESTAMPTZ, last_ts)
    FROM internal.channels JOIN internal.channel_roles USING (channel_id)
    WHERE sector IN (SELECT unnest($sectors::VARCHAR[]))
        AND first_ts::DATE <= $last AND last_ts::DATE >= $first
"""
NEEDS_PEERS = """
    SELECT count(*) FROM internal.nrr_history
    WHERE as_of = ? AND coalesce(own_weight, 0) < 0.92
        AND sector IN (SELECT unnest(?::VARCHAR[]))
"""


def reopen_days(job: Job, context: Context, scope: Scope) -> Counts:
    """Marks the period's readings as changed, so that the daily step works it out again."""
    sectors = list(job.sectors or scope.sectors)
    context.store.execute(
        REOPEN, {"first": job.first_day, "last": job.last_day, "sectors": sectors}
    )
    return {}


def rebuild_history(job: Job, context: Context, scope: Scope) -> Counts:
    """After Ctrl-C the month in hand is finished, and the run goes on to save what it has."""
    start = context.store.sql("SELECT min(day) FROM internal.daily").fetchall()[0][0] or date.min
    first, last = max(job.first_day or start, start), min(job.last_day or date.max, scope.as_of)
    # The row of `as_of` itself comes from the steps that follow.
    months = [day for day in month_ends(first, last) if day < scope.as_of]
    quiet = replace(context, progress=no_progress, warnings=[])
    done = 0
    with _stop_on_interrupt() as stop, context.progress(msg("Month ends"), len(months)) as advance:
        while done < len(months) and not stop.is_set():
            rebuild_day(quiet, months[done], job.sectors or scope.sectors)
            done += 1
            advance(1)
    if done < len(months):
        context.warnings.append(
            msg(
                "Interrupted. The months done are saved; go on with --from {month:%Y-%m-01}.",
                month=months[done],
            )
        )
    return {"months_rebuilt": done, "months_left": len(months) - done}


def month_ends(first: date, last: date) -> Iterator[date]:
    while (end := month_end(first)) <= last:
        yield end
        first = end + timedelta(days=1)


def rebuild_day(context: Context, as_of: date, sectors: Sequence[str]) -> None:
    """The rates, the ELL and the plan as they would have been known on that day."""
    scope = Scope(as_of, sectors, is_latest=False)
    fit_nrr(context, scope)
    find_floors(context, scope)
    compute_economics(context, scope)
    others = sorted(context.project.sectors.keys() - set(sectors))
    if others and context.store.execute(NEEDS_PEERS, [as_of, list(sectors)]).fetchall()[0][0]:
        fit_nrr(context, Scope(as_of, others, is_latest=False))
        compute_economics(context, scope)


@contextmanager
def _stop_on_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event. The second interrupts as usual, and nothing is saved."""
    stop = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield stop
        return

    def interrupted(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, usual)

    usual = signal.signal(signal.SIGINT, interrupted)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, usual)
