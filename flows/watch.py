"""Keeps Prefect's runner going until a signal stops it, or its server is lost."""

import asyncio
import logging
import signal
from multiprocessing import active_children

import httpx
from prefect.runner import Runner

from flows.served import log
from flows.server import STOP_SIGNALS, Server
from pipeline.errors import NightflowError

TICK_SECONDS = 0.2
PATIENCE_SECONDS = 120


def run_until_stopped(runner: Runner, server: Server | None) -> None:
    logging.getLogger("prefect.runner").addHandler(_RunnerWarnings(logging.WARNING))
    try:
        asyncio.run(_run(runner, server))
    except* httpx.HTTPError:
        raise NightflowError("The Prefect server no longer answers, or refuses us.") from None
    finally:
        _kill_runs(server)


async def _run(runner: Runner, server: Server | None) -> None:
    running = asyncio.create_task(runner.start())
    while not runner.started and not running.done():
        await asyncio.sleep(TICK_SECONDS)
    signals: list[int] = []
    for number in STOP_SIGNALS:  # Not before the start, which sets a handler of Prefect's.
        signal.signal(number, lambda number, frame: signals.append(number))
    log("Ready. Ctrl-C stops it.")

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
            where = f" Its log is {server.log}." if server else ""
            raise NightflowError(f"The Prefect server no longer answers.{where}")

    log("Stopping.")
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
