"""Does a job where the settings say, here or with a cluster, and again if its fault may pass."""

import time
from collections.abc import Callable
from dataclasses import replace

import duckdb

from flows.cluster import ClusterError, cluster_spread
from flows.environment import prepare_for_prefect
from pipeline.errors import NightflowError, StoreBusyError
from pipeline.project.settings_file import read_settings
from pipeline.steps.context import Context
from pipeline.steps.runner import Hooks, Job, Outcome, run_job

First = Callable[[Context], object] | None
COMMANDS_WORTH_A_CLUSTER = ("run", "backfill")


def run_once(job: Job, hooks: Hooks, first: First = None) -> Outcome:
    dask = read_settings(job.folder.resolve()).dask
    if not dask.scheduler or job.command not in COMMANDS_WORTH_A_CLUSTER:
        return run_job(job, hooks, first)
    prepare_for_prefect(job.folder)
    with cluster_spread(dask) as spread:
        return run_job(job, replace(hooks, spread=spread), first)


def run_with_retries(job: Job, hooks: Hooks) -> Outcome:
    """The whole job is tried again, not a step: most faults come before the steps or after them."""
    schedule = read_settings(job.folder).schedule
    for retry in range(1, schedule.retries + 1):
        try:
            return run_once(job, hooks)
        except NightflowError as error:
            if not may_pass(error):
                raise
            hooks.notify(
                f"{error} Retry {retry} of {schedule.retries} is in {schedule.retry_seconds:g} s."
            )
        time.sleep(schedule.retry_seconds)
    return run_once(job, hooks)


def may_pass(error: NightflowError) -> bool:
    """A held store, a cluster that is away, a disk or a network drive. Not a user's mistake."""
    return isinstance(error, StoreBusyError | ClusterError) or isinstance(
        error.__cause__, OSError | duckdb.IOException
    )
