"""Deploys the flows, catches up on a missed run, and runs what falls due until it is stopped."""

import asyncio
import logging
import re
import signal
from datetime import UTC, datetime
from multiprocessing import active_children
from pathlib import Path
from typing import Any
from uuid import UUID

import httpx
from prefect import Flow, State, get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.schedules import Cron, Schedule
from prefect.states import Crashed
from prefect.types.entrypoint import EntrypointType

from flows.served import CATCH_UP_TAG, backfill, log, nightly_run, recalculate_ell
from flows.server import STOP_SIGNALS, Server
from flows.timetable import done_since, last_due
from pipeline import __version__
from pipeline.errors import InputError, NightflowError
from pipeline.message import joined, msg
from pipeline.project.settings import Settings

TICK_SECONDS = 0.2
PATIENCE_SECONDS = 120


def run_until_stopped(runner: Runner, server: Server | None) -> None:
    logging.getLogger("prefect.runner").addHandler(_RunnerWarnings(logging.WARNING))
    try:
        asyncio.run(_run(runner, server))
    except* httpx.HTTPError:
        raise NightflowError(msg("The Prefect server no longer answers, or refuses us.")) from None
    finally:
        _kill_runs(server)


async def _run(runner: Runner, server: Server | None) -> None:
    running = asyncio.create_task(runner.start())
    while not runner.started and not running.done():
        await asyncio.sleep(TICK_SECONDS)
    signals: list[int] = []
    for number in STOP_SIGNALS:  # Not before the start, which sets a handler of Prefect's.
        signal.signal(number, lambda number, frame: signals.append(number))
    log(msg("Ready. Ctrl-C stops it."))

    patience_seconds = PATIENCE_SECONDS + 2 * runner.query_seconds
    # Counted in ticks, since a clock would also count the time that the machine slept.
    last_polled, unanswered_seconds = runner.last_polled, 0.0
    while not signals and not running.done():
        await asyncio.sleep(TICK_SECONDS)
        unanswered_seconds += TICK_SECONDS
        if runner.last_polled != last_polled:
            last_polled, unanswered_seconds = runner.last_polled, 0.0
        if unanswered_seconds > patience_seconds or (server and not server.process.is_alive()):
            runner.pause_on_shutdown = False
            _kill_runs(server)
            where = msg("Its log is {log}.", log=server.log) if server else ""
            raise NightflowError(joined([msg("The Prefect server no longer answers."), where]))

    log(msg("Stopping."))
    if not running.done():
        await runner.astop()
    await running


def _kill_runs(server: Server | None) -> None:
    for process in active_children():
        if server is None or process is not server.process:
            process.kill()


class _RunnerWarnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        log(record.getMessage())


def run_deployments(folder: Path, settings: Settings, server: Server | None) -> None:
    """Returns when a signal stops it. `server` is None where somebody else runs the server."""
    schedule = settings.schedule
    zone = schedule.timezone or settings.timezone
    name = re.sub(r"[/%&<>]", "-", schedule.name or folder.name) or "nightflow"
    if server is None:
        _refuse_a_name_in_use(name, folder)
    runner = Runner(name=name, limit=1, prefetch_seconds=0)

    def deploy(flow: Flow[..., Any], cron: str = "") -> UUID:
        deployment = runner.add_flow(
            flow.with_options(timeout_seconds=3600 * schedule.time_limit_hours),
            schedules=[_cron(cron, zone)] if cron else [],
            parameters={"project": str(folder)},
            version=__version__,
            # A file's path is taken relative to the current folder, which fails across drives.
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        title = f"{flow.name}/{name}"
        if cron:
            log(msg('{deployment}: on "{cron}" in {zone}.', deployment=title, cron=cron, zone=zone))
        else:
            log(msg("{deployment}: on request.", deployment=title))
        assert isinstance(deployment, UUID)
        return deployment

    crons = {"run": schedule.nightly, "ell": schedule.ell}
    deployments = {
        "run": deploy(nightly_run, crons["run"]),
        "ell": deploy(recalculate_ell, crons["ell"]),
        "backfill": deploy(backfill),
    }
    _close_abandoned_runs(list(deployments.values()))
    if schedule.catch_up:
        _catch_up(folder, crons, zone, deployments)

    run_until_stopped(runner, server)


def _cron(line: str, zone: str) -> Schedule:
    try:
        return Cron(line, timezone=zone)
    except ValueError:
        raise InputError(
            msg('Prefect cannot follow "{line}" under [schedule]. Simplify it.', line=line)
        ) from None


def _refuse_a_name_in_use(name: str, folder: Path) -> None:
    """Two projects under one name would take each other's schedules and runs."""
    with get_client(sync_client=True) as client:
        try:
            theirs = client.read_deployment_by_name(f"{nightly_run.name}/{name}")
        except ObjectNotFound:
            return
    if not theirs.paused and theirs.parameters.get("project") != str(folder):
        raise InputError(
            msg(
                "On this Prefect server the name '{name}' serves {folder}. Give this "
                "project another name under [schedule], or pause that deployment.",
                name=name,
                folder=theirs.parameters.get("project"),
            )
        )


def _close_abandoned_runs(deployments: list[UUID]) -> None:
    """Runs that died with an earlier `serve` would show as running for ever."""
    unfinished = FlowRunFilter.model_validate(
        {
            "deployment_id": {"any_": deployments},
            "state": {"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}},
        }
    )
    with get_client(sync_client=True) as client:
        for run in client.read_flow_runs(flow_run_filter=unfinished):
            crashed: State[Any] = Crashed(message="`nightflow serve` was killed during this run.")
            client.set_flow_run_state(run.id, crashed, force=True)


def _catch_up(folder: Path, crons: dict[str, str], zone: str, deployments: dict[str, UUID]) -> None:
    """One run makes up for all that were missed, and the nightly run includes the ELL."""
    for command, cron in crons.items():
        if not cron:
            continue
        due = last_due(cron, zone, datetime.now(UTC))
        if not done_since(folder, command, due):
            log(
                msg(
                    "No `{command}` has succeeded since {due:%Y-%m-%d %H:%M %Z}. Catching up.",
                    command=command,
                    due=due,
                )
            )
            with get_client(sync_client=True) as client:
                client.create_flow_run_from_deployment(deployments[command], tags=[CATCH_UP_TAG])
            return
