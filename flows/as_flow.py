"""A job as a Prefect flow run: a task a step, its messages in the log, and a summary artifact."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import httpx
from prefect import flow, get_client, get_run_logger, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import PREFECT_API_URL, temporary_settings

from flows.summary import failure_summary, success_summary
from pipeline.errors import NightflowError
from pipeline.steps.context import Counts
from pipeline.steps.runner import Hooks, Job, Outcome

Work = Callable[[Hooks], Outcome]
SEND_SECONDS = 20


def flow_name(command: str) -> str:
    return f"nightflow-{command}"


@contextmanager
def connected_to(api_url: str) -> Iterator[None]:
    """Points Prefect at a server that is known to answer, and leaves nothing unsent."""
    with temporary_settings({PREFECT_API_URL: api_url}):
        try:
            with get_client(sync_client=True) as client:
                client.hello().raise_for_status()
                client.raise_for_api_version_mismatch()
        except (httpx.HTTPError, httpx.InvalidURL, RuntimeError, ValueError) as error:
            raise NightflowError(
                f"No Prefect server can be used at {without_password(api_url)} "
                f"({_fault_of_server(error)}). Start it, or correct PREFECT_API_URL, which usually "
                "ends in /api. Or unset that, to do without the server."
            ) from None
        try:
            yield
        finally:
            APILogWorker.drain_all(timeout=SEND_SECONDS)
            EventsWorker.drain_all(timeout=SEND_SECONDS)


def without_password(url: str) -> str:
    return re.sub(r"//[^/]*@", "//", url)


def run_as_flow(job: Job, hooks: Hooks, work: Work) -> Outcome:
    """For a job that a command starts. The flow is the same, by name, as the one that is served."""

    @flow(name=flow_name(job.command), persist_result=False)
    def command() -> Outcome:
        return run_in_flow(job, hooks, work)

    try:
        return command()
    except httpx.HTTPError as error:
        raise NightflowError(
            f"The Prefect server was lost during the run ({_fault_of_server(error)}). "
            "`nightflow status` shows whether the run was completed."
        ) from None


def run_in_flow(job: Job, hooks: Hooks, work: Work) -> Outcome:
    """The body of every flow."""
    log = get_run_logger()

    def notify(message: str) -> None:
        log.warning("%s", message)
        hooks.notify(message)

    try:
        outcome = work(replace(hooks, call_step=_as_task, notify=notify))
    except Exception as error:
        cause = error
        _leave_summary(job, lambda: failure_summary(cause), notify)
        raise
    for warning in outcome.warnings:
        log.warning("%s", warning)
    _leave_summary(job, lambda: success_summary(job.folder, outcome), notify)
    return outcome


def _as_task(name: str, work: Callable[[], Counts]) -> Counts:
    """Called, not submitted: a step must stay in the thread that holds the store."""

    @task(name=name, cache_policy=NO_CACHE, persist_result=False)
    def step() -> Counts:
        return work()

    return step()


def _leave_summary(job: Job, write: Callable[[], str], notify: Callable[[str], None]) -> None:
    """The run is over by now, and the lack of a summary must not change how it ended."""
    try:
        create_markdown_artifact(write(), key=f"{flow_name(job.command)}-summary".replace("_", "-"))
    except (NightflowError, httpx.HTTPError) as error:
        notify(f"The run's summary could not be left in Prefect ({type(error).__name__}).")


def _fault_of_server(error: Exception) -> str:
    if isinstance(error, httpx.HTTPStatusError):
        return f"it answered {error.response.status_code}"
    return without_password(str(error)).partition("\n")[0] or type(error).__name__
