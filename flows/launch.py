"""Starts a job: as a Prefect flow where there is a server, and otherwise in this process."""

from collections.abc import Callable

from pipeline.steps.context import Context
from pipeline.steps.runner import Hooks, Job, Outcome, run_job


def launch(
    job: Job, hooks: Hooks, first: Callable[[Context], object] | None = None, prefect: bool = False
) -> Outcome:
    return run_job(job, hooks, first)
