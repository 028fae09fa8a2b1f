"""Starts a job: as a Prefect flow where there is a server, and otherwise in this process.

Prefect takes seconds to import, so nothing imports it before it is sure to be used.
"""

from contextlib import ExitStack
from functools import partial

from flows.attempts import First, run_once
from flows.environment import named_server, prepare_for_prefect
from flows.webhook import reported
from pipeline.project.settings_file import read_settings
from pipeline.steps.runner import Hooks, Job, Outcome


def launch(job: Job, hooks: Hooks, first: First = None, prefect: bool = False) -> Outcome:
    """`prefect` makes it a flow even without PREFECT_API_URL, on a server started for the run."""
    with reported(job, hooks.notify):
        if prefect or named_server():
            return _launch_flow(job, hooks, first)
        return run_once(job, hooks, first)


def _launch_flow(job: Job, hooks: Hooks, first: First) -> Outcome:
    from flows.server import own_server

    read_settings(job.folder.resolve())  # A folder that is no project gets no files of ours.
    prepare_for_prefect(job.folder)
    with ExitStack() as stack:
        if not (api_url := named_server()):
            server = stack.enter_context(own_server(job.folder))
            server.wait_until_ready()
            api_url = server.api_url
        from flows.as_flow import connected_to, run_as_flow

        with connected_to(api_url):
            return run_as_flow(job, hooks, partial(run_once, job, first=first))
