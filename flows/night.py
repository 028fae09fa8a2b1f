"""The night's work, in order: a flow with a task a step.

Each task imports its own step, since `ell` would spend most of its time importing the others.
"""

from collections.abc import Callable
from functools import partial

from flows.cluster import cluster_spread
from flows.decorators import flow, task
from flows.environment import prepare_for_prefect
from pipeline.steps.context import Context, Job
from pipeline.steps.run_log import Outcome
from pipeline.steps.runner import Hooks, Run
from pipeline.steps.workers import local_workers

First = Callable[[Context], object] | None
"""Saves something of the caller's, such as a field test, before the steps run."""


@flow
def night(run: Run, first: First = None) -> Outcome:
    command = run.job.command
    with run:
        open_store(run)
        if first:
            first(run.context)
        registers(run)
        if command == "run" and run.settings.sources:
            pull(run)
        if command in ("run", "backfill", "rebuild"):
            ingest(run)
        n1(run)
        if command == "backfill":
            reopen(run)
        if command != "ell":
            daily(run)
            alarms(run)
            if command == "backfill":
                history(run)
            nrr(run)
            floors(run)
        economics(run)
        parquet(run)
        if run.job.writes_pages:
            html(run)
        return publish(run)


def run_job(job: Job, hooks: Hooks | None = None, first: First = None) -> Outcome:
    """The night in this process, with no notifications."""
    return night(Run(job, hooks), first)


@task
def open_store(run: Run) -> None:
    if run.settings.dask.scheduler and run.job.command in ("run", "backfill"):
        prepare_for_prefect(run.job.folder)
        run.open(cluster_spread(run.settings.dask))
    else:
        run.open(local_workers(run.settings.store.workers))


@task
def registers(run: Run) -> None:
    from pipeline.steps.registers import store_registers

    run.step("registers", store_registers)


@task
def pull(run: Run) -> None:
    from pipeline.steps.pull import pull_sources

    run.step("pull", pull_sources)


@task
def ingest(run: Run) -> None:
    from pipeline.steps.ingest.step import take_in_exports

    run.step("ingest", take_in_exports)


@task
def n1(run: Run) -> None:
    from pipeline.steps.n1 import choose_n1

    run.step("n1", choose_n1)


@task
def reopen(run: Run) -> None:
    from pipeline.steps.backfill import reopen_days

    run.step("reopen", partial(reopen_days, run.job))


@task
def daily(run: Run) -> None:
    from pipeline.steps.daily.step import compute_daily

    run.step("daily", compute_daily)


@task
def history(run: Run) -> None:
    from pipeline.steps.backfill import rebuild_history

    run.step("history", partial(rebuild_history, run.job))


@task
def nrr(run: Run) -> None:
    from pipeline.steps.nrr import fit_nrr

    run.step("rise", fit_nrr)


@task
def alarms(run: Run) -> None:
    from pipeline.steps.alarms import raise_alarms

    run.step("alarms", raise_alarms)


@task
def floors(run: Run) -> None:
    from pipeline.steps.floors import find_floors

    run.step("floors", find_floors)


@task
def economics(run: Run) -> None:
    from pipeline.steps.economics import compute_economics

    run.step("economics", compute_economics)


@task
def html(run: Run) -> None:
    from pipeline.steps.html import write_html

    run.step("html", write_html)


@task
def parquet(run: Run) -> None:
    from pipeline.steps.parquet import export_parquet

    run.step("parquet", export_parquet)


@task
def publish(run: Run) -> Outcome:
    return run.publish()
