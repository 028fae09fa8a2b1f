"""`serve`: holds the project's schedule, with a Prefect server of its own unless one is named."""

import json
import os
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from flows.environment import LANGUAGE_VARIABLE, named_server, prepare_for_prefect
from flows.server import own_server
from flows.server_guard import secret_file
from pipeline.errors import InputError, NightflowError
from pipeline.message import msg
from pipeline.project.folder import load_project
from pipeline.project.settings_file import read_settings
from pipeline.store.lock import Notify, private_folder


class _Stopped(KeyboardInterrupt):
    """A plain one that falls within an import can make Python die by SIGINT, even if caught."""


def _stop(*_: object) -> None:
    raise _Stopped


def serve_project(folder: Path, port: int | None, notify: Notify) -> None:
    """Runs until Ctrl-C or SIGTERM. `port` wins over the one in the settings."""
    folder = folder.resolve()
    settings = read_settings(folder)
    try:
        load_project(folder)
    except InputError as error:  # After a reboot, nobody would hear of a `serve` that refused.
        notify(msg("Runs will fail until this is mended: {error}", error=error))
    report = settings.report
    os.environ[LANGUAGE_VARIABLE] = json.dumps(
        [settings.language, settings.currency, report.decimal_mark, report.flow_unit]
    )
    prepare_for_prefect(folder)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _stop)
    with suppress(KeyboardInterrupt), _sole_schedule(folder), ExitStack() as stack:
        server = None
        if not (api_url := named_server()):
            protect = settings.schedule.protect
            server = stack.enter_context(
                own_server(folder, port or settings.schedule.port, protect)
            )
            notify(
                msg(
                    "Starting a Prefect server at {url}. The first start takes a while.",
                    url=server.url,
                )
            )
            notify(
                msg("Its pages ask for the secret in {file}.", file=secret_file(folder))
                if protect
                else msg(
                    "Warning: any user of this machine can run work through that server. "
                    "To prevent it, add under [schedule] in nightflow.toml: protect = true"
                )
            )
            api_url = server.api_url
        from flows.as_flow import connected_to
        from flows.deployments import run_deployments

        if server:
            server.wait_until_ready()
        with connected_to(api_url):
            run_deployments(folder, settings, server)


@contextmanager
def _sole_schedule(folder: Path) -> Iterator[None]:
    private_folder(folder).mkdir(exist_ok=True)
    lock = FileLock(private_folder(folder) / "serve.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise NightflowError(
            msg("`nightflow serve` is running for {folder} already.", folder=folder)
        ) from None
    try:
        yield
    finally:
        lock.release()
