"""Starts a job: as a Prefect flow where there is a server, and otherwise in this process."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from flows.environment import named_server, prepare_for_prefect
from flows.night import First, night
from flows.webhook import reported
from pipeline.steps.context import Job
from pipeline.steps.run_log import Outcome
from pipeline.steps.runner import Hooks, Run


def launch(job: Job, hooks: Hooks, first: First = None, prefect: bool = False) -> Outcome:
    """`prefect` makes it a flow even without PREFECT_API_URL, on a server started for the run."""
    with reported(job, hooks.notify) as settings, ExitStack() as stack:
        if in_prefect := prefect or bool(named_server()):
            stack.enter_context(_prefect_server(job.folder))
        return night(Run(job, hooks, settings, in_prefect), first)


@contextmanager
def _prefect_server(folder: Path) -> Iterator[None]:
    from flows.server import own_server

    prepare_for_prefect(folder)
    with ExitStack() as stack:
        if not (api_url := named_server()):
            server = stack.enter_context(own_server(folder))
            server.wait_until_ready()
            api_url = server.api_url

        from flows.as_flow import connected_to

        with connected_to(api_url):
            yield
