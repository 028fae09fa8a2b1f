"""A job as a Prefect flow run: a task a step, its messages in the log, and a summary artifact."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

import duckdb
import httpx
from prefect import State, flow, get_client, get_run_logger, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.context import FlowRunContext
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, temporary_settings

from flows.cluster import ClusterError
from flows.server_guard import CLIENT_VARIABLE
from flows.summary import failure_summary, success_summary
from pipeline.errors import NightflowError, StoreBusyError
from pipeline.message import joined, msg
from pipeline.steps.context import Job, Result
from pipeline.steps.run_log import Outcome
from pipeline.steps.runner import Run

SEND_SECONDS = 20


def flow_name(command: str) -> str:
    return f"nightflow-{command}"


@contextmanager
def connected_to(api_url: str) -> Iterator[None]:
    """Points Prefect at a server that is known to answer, and leaves nothing unsent."""
    values: dict[Any, str] = {PREFECT_API_URL: api_url}
    if secret := os.environ.get(CLIENT_VARIABLE):
        values[PREFECT_API_AUTH_STRING] = secret
    with temporary_settings(values):
        try:
            with get_client(sync_client=True) as client:
                client.hello().raise_for_status()
                client.raise_for_api_version_mismatch()
        except (httpx.HTTPError, httpx.InvalidURL, RuntimeError, ValueError) as error:
            raise NightflowError(
                msg(
                    "No Prefect server can be used at {url} ({cause}). Start it, or correct "
                    "PREFECT_API_URL, which usually ends in /api. Or unset that, to do without "
                    "the server.",
                    url=without_password(api_url),
                    cause=_fault_of_server(error),
                )
            ) from None
        try:
            yield
        finally:
            APILogWorker.drain_all(timeout=SEND_SECONDS)
            EventsWorker.drain_all(timeout=SEND_SECONDS)


def without_password(url: str) -> str:
    return re.sub(r"//[^/]*@", "//", url)


def call_as_flow(body: Callable[[], Outcome], run: Run) -> Outcome:
    """In the served flow that is running, or else in a new one of the same name."""

    def logged() -> Outcome:
        log, job, tell = get_run_logger(), run.job, run.hooks.notify

        def notify(message: str) -> None:
            log.warning("%s", message)
            tell(message)

        run.hooks = replace(run.hooks, notify=notify)
        try:
            outcome = body()
        except Exception as error:
            _leave_summary(job, partial(failure_summary, error), notify)
            raise
        for warning in outcome.warnings:
            log.warning("%s", warning)
        _leave_summary(job, partial(success_summary, job.folder, run.settings, outcome), notify)
        return outcome

    if FlowRunContext.get():
        return logged()
    limit_s = 3600 * run.settings.schedule.time_limit_hours
    try:
        return flow(name=flow_name(run.job.command), timeout_seconds=limit_s, persist_result=False)(
            logged
        )()
    except TimeoutError:
        raise NightflowError(
            msg("The run reached time_limit_hours under [schedule], and nothing was changed.")
        ) from None
    except httpx.HTTPError as error:
        raise NightflowError(
            msg(
                "The Prefect server was lost during the run ({cause}). "
                "`nightflow status` shows whether the run was completed.",
                cause=_fault_of_server(error),
            )
        ) from None


def call_as_task(step: Callable[[Run], Result], run: Run) -> Result:
    """Called, not submitted: a step must stay in the thread that holds the store."""
    wait_s, tries = run.settings.schedule.retry_seconds, count(1)

    def is_worth_retrying(task: object, task_run: object, state: State[Any]) -> bool:
        if worth := may_pass(state.data):
            retry = msg(
                "Retry {number} of {retries} is in {wait_s:g} s.",
                number=next(tries),
                retries=run.retries,
                wait_s=wait_s,
            )
            run.hooks.notify(joined([str(state.data), retry]))
        return worth

    return task(
        retries=run.retries,
        retry_delay_seconds=wait_s,
        retry_condition_fn=is_worth_retrying,
        cache_policy=NO_CACHE,
        persist_result=False,
    )(step)(run)


def may_pass(error: object) -> bool:
    """A held store, a cluster that is away, a disk or a network drive. Not a user's mistake."""
    passing = StoreBusyError | ClusterError | OSError | duckdb.IOException
    return isinstance(error, passing) or isinstance(getattr(error, "__cause__", None), passing)


def _leave_summary(job: Job, write: Callable[[], str], notify: Callable[[str], None]) -> None:
    """The run is over by now, and the lack of a summary must not change how it ended."""
    try:
        create_markdown_artifact(write(), key=f"{flow_name(job.command)}-summary".replace("_", "-"))
    except (NightflowError, httpx.HTTPError) as error:
        notify(
            msg(
                "The run's summary could not be left in Prefect ({error}).",
                error=type(error).__name__,
            )
        )


def _fault_of_server(error: Exception) -> str:
    if isinstance(error, httpx.HTTPStatusError):
        return msg("it answered {status}", status=error.response.status_code)
    return without_password(str(error)).partition("\n")[0] or type(error).__name__
