"""The three flows that `serve` deploys. Each run of them has a process of its own."""

import json
import os
import sys
import traceback
from collections.abc import Callable
from datetime import date, datetime
from pathlib import Path
from typing import Any

from prefect import Flow, State, flow
from prefect.client.schemas.objects import FlowRun
from prefect.context import FlowRunContext
from prefect.states import Completed

from flows.as_flow import flow_name
from flows.environment import LANGUAGE_VARIABLE
from flows.night import night
from flows.timetable import DONE_BY, done_since
from flows.webhook import report_interruptions, reported
from pipeline.errors import InputError, NightflowError, printable
from pipeline.message import joined, msg
from pipeline.project.settings.operation import Schedule
from pipeline.report.language import Language
from pipeline.steps.context import Job
from pipeline.steps.runner import Hooks, Run
from pipeline.steps.workers import follow_parent
from pipeline.store.owner import left_to_owner

CATCH_UP_TAG = "catch-up"
STATE_NAMES = {"ok": "Completed", "files_rejected": "FilesRejected", "incomplete": "Incomplete"}


def log(message: str) -> None:
    words = Language(*json.loads(os.environ.get(LANGUAGE_VARIABLE, '["en", "EUR"]')))
    message = printable(words.translate(message))
    print(f"{datetime.now():%Y-%m-%d %H:%M:%S} {message}", file=sys.stderr, flush=True)


def _on_stop(flow: Flow[..., Any], flow_run: FlowRun, state: State[Any]) -> None:
    log(msg("{flow} was stopped before it ended.", flow=flow.name))
    report_interruptions(Path(flow_run.parameters["project"]), log)


def _on_failure(flow: Flow[..., Any], flow_run: FlowRun, state: State[Any]) -> None:
    if state.name == "TimedOut":
        log(msg("{flow} reached time_limit_hours under [schedule].", flow=flow.name))
        _on_stop(flow, flow_run, state)


def _served(command: str) -> Callable[[Callable[..., State[Any]]], Flow[..., State[Any]]]:
    return flow(
        name=flow_name(command),
        persist_result=False,
        timeout_seconds=3600 * Schedule().time_limit_hours,
        on_failure=[_on_failure],
        on_crashed=[_on_stop],
        on_cancellation=[_on_stop],
    )


@_served("run")
def nightly_run(project: str) -> State[Any]:
    """Takes in new exports, and brings every result and report up to date."""
    return _run(Job(Path(project), "run"))


@_served("ell")
def recalculate_ell(project: str) -> State[Any]:
    """Recalculates the economic level of leakage from the registers and the stored results."""
    return _run(Job(Path(project), "ell"))


@_served("backfill")
def backfill(
    project: str, first_day: date, last_day: date, sectors: list[str] | None = None
) -> State[Any]:
    """Recomputes a period, with the month-end history of NRR and ELL. No sectors means all."""
    if last_day < first_day:
        raise InputError(
            msg(
                "last_day ({last_day}) is before first_day ({first_day}).",
                last_day=last_day,
                first_day=first_day,
            )
        )
    period = {"first_day": first_day, "last_day": last_day}
    return _run(Job(Path(project), "backfill", None, **period, sectors=tuple(sectors or ())))


def _run(job: Job) -> State[Any]:
    context = FlowRunContext.get()
    flow_run = context.flow_run if context else None
    name = flow_name(job.command)
    if flow_run and flow_run.deployment_id:
        follow_parent()
    if flow_run and _is_overtaken(job, flow_run):
        log(msg("{flow} is skipped: a later run has done its work.", flow=name))
        return Completed(name="Skipped", message="A later run has done its work.")
    log(msg("{flow} started.", flow=name))
    try:
        with left_to_owner(job.folder), reported(job, log, served=True) as settings:
            retries = settings.schedule.retries
            outcome = night(Run(job, Hooks(notify=log), settings, in_prefect=True, retries=retries))
    except Exception as error:
        cause = error if isinstance(error, NightflowError) else traceback.format_exc()
        log(msg("{flow} failed: {cause}", flow=name, cause=cause))
        raise
    for warning in outcome.warnings:
        log(msg("Warning: {warning}", warning=warning))
    result = msg("Run {run_id} has results as of {day}.", run_id=outcome.run_id, day=outcome.as_of)
    if outcome.rejected:
        result += " " + msg("Rejected files: {count}.", count=len(outcome.rejected))
    log(joined([msg("{flow} finished.", flow=name), result]))
    return Completed(name=STATE_NAMES[outcome.status], message=result)


def _is_overtaken(job: Job, flow_run: FlowRun) -> bool:
    """After a week asleep, seven runs are late, and the first does the work of all."""
    is_scheduled = flow_run.auto_scheduled or CATCH_UP_TAG in flow_run.tags
    due = flow_run.expected_start_time
    if not is_scheduled or due is None or job.command not in DONE_BY:
        return False
    return done_since(job.folder, job.command, due)
