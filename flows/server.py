"""A real Prefect server on loopback, in a process that cannot outlive the one that started it."""

import errno
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from multiprocessing import get_context
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path

import httpx

from flows.environment import LOOPBACK
from flows.server_guard import CLIENT_VARIABLE, local_only, note_port, own_secret
from pipeline.errors import NightflowError
from pipeline.message import msg
from pipeline.store.lock import private_folder

START_SECONDS = 600
STOP_SECONDS = 10
ANY_FREE_PORT = 0
MOST_LOG_BYTES = 10 * 2**20
SERVER_VARIABLE = "PREFECT_SERVER_API_AUTH_STRING"
STOP_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)
]


@dataclass(frozen=True)
class Server:
    url: str
    process: BaseProcess
    log: Path

    @property
    def api_url(self) -> str:
        return f"{self.url}/api"

    def wait_until_ready(self) -> None:
        deadline = time.monotonic() + START_SECONDS
        with httpx.Client(trust_env=False, timeout=1) as client:
            while self.process.is_alive() and time.monotonic() < deadline:
                with suppress(httpx.TransportError):
                    if client.get(f"{self.api_url}/health").is_success:
                        return
                time.sleep(0.2)
        raise NightflowError(
            msg(
                "The Prefect server did not start. Its log is {log}. If that blames its "
                "database, move prefect.db out of {folder}: it holds no results.",
                log=self.log,
                folder=os.environ["PREFECT_HOME"],
            )
        )


@contextmanager
def own_server(folder: Path, port: int = ANY_FREE_PORT, protect: bool = True) -> Iterator[Server]:
    """Starts a server, and does not wait for it. On a free port it is for one run: no pages."""
    spawn = get_context("spawn")
    log = private_folder(folder) / ("server.log" if port else "server-for-one-run.log")
    log.parent.mkdir(exist_ok=True)
    # The system closes our end of the pipe however we die, and that stops the server.
    their_end, our_end = spawn.Pipe(duplex=False)
    with _claim(port) as listener:
        url = f"http://{LOOPBACK}:{listener.getsockname()[1]}"
        secret = None
        if protect:
            secret = os.environ[CLIENT_VARIABLE] = os.environ.get(SERVER_VARIABLE) or own_secret(
                folder
            )
        if protect and port:
            note_port(folder, port)
        process = spawn.Process(
            name="server", target=_serve, args=(listener, their_end, url, log, bool(port), secret)
        )
        process.start()
    their_end.close()
    try:
        yield Server(url, process, log)
    finally:
        our_end.close()
        process.join(STOP_SECONDS + 5)
        process.kill()
        process.join()


def _claim(port: int) -> socket.socket:
    """Bound here and handed on, so that we never take another program's answer for our server's."""
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            trouble = msg("Port {port} is in use.", port=port)
        else:
            trouble = msg("Port {port} is not open to this user.", port=port)
        advice = msg(
            "Choose another with --port, or port under [schedule]. If a Prefect server is there, "
            "set PREFECT_API_URL to {url}.",
            url=f"http://{LOOPBACK}:{port}/api",
        )
        raise NightflowError(trouble + " " + advice) from None


def _serve(
    listener: socket.socket,
    lifeline: Connection,
    url: str,
    log: Path,
    with_pages: bool,
    secret: str | None,
) -> None:
    # A terminal and systemd signal every process at once. The server must be the last to go,
    # so that runs can report that they stopped.
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    with suppress(OSError):
        if log.stat().st_size > MOST_LOG_BYTES:
            log.replace(log.with_suffix(".old.log"))
    # On Windows, Python's streams write to the console whatever the descriptors lead to.
    sys.stdout = sys.stderr = log.open("a", buffering=1, encoding="utf-8", errors="replace")
    os.dup2(sys.stdout.fileno(), 1)
    os.dup2(sys.stdout.fileno(), 2)
    print(f"{datetime.now():%Y-%m-%d %H:%M:%S} Starting at {url}")
    if secret:
        os.environ[SERVER_VARIABLE] = secret
    os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "WARNING"
    os.environ["PREFECT_API_URL"] = f"{url}/api"
    os.environ.setdefault("PREFECT_SERVER_UI_ENABLED", str(with_pages))
    os.environ.setdefault("PREFECT_SERVER_UI_API_URL", "/api")
    # Prefect would copy its pages into its own installation, where a service may not write.
    pages = Path(os.environ["PREFECT_HOME"]) / "pages"
    os.environ.setdefault("PREFECT_SERVER_UI_STATIC_DIRECTORY", str(pages))
    os.environ.setdefault("PREFECT_SERVER_REGISTER_BLOCKS_ON_START", str(with_pages))
    # By default any web page that the user opens may call the API.
    os.environ.setdefault("PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS", url)

    loaded, stopping = threading.Event(), threading.Event()
    serving = threading.Thread(
        target=_run_uvicorn, args=(listener, loaded, stopping, bool(secret)), daemon=True
    )
    serving.start()
    with suppress(OSError):  # How Windows says that the other end is closed.
        while serving.is_alive() and not lifeline.poll(0.5):
            pass
    stopping.set()
    if loaded.is_set():  # Until then it has not opened its database.
        serving.join(STOP_SECONDS)
    os._exit(0)


def _run_uvicorn(
    listener: socket.socket, loaded: threading.Event, stopping: threading.Event, protect: bool
) -> None:
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(final=True)
    config = uvicorn.Config(
        local_only(app) if protect else app, log_level="warning", timeout_graceful_shutdown=2
    )
    server = uvicorn.Server(config)

    def stop_when_told() -> None:
        stopping.wait()
        server.should_exit = True

    threading.Thread(target=stop_when_told, daemon=True).start()
    loaded.set()
    server.run([listener])
