"""Keeps other users of the machine, and web pages, away from our own Prefect server."""

import getpass
import os
import secrets
import subprocess
from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from pipeline.store.lock import private_folder

App = Callable[[Any, Any, Any], Awaitable[None]]
LOCAL_NAMES = ("127.0.0.1", "localhost")
CLIENT_VARIABLE = "PREFECT_API_AUTH_STRING"


def secret_file(folder: Path) -> Path:
    return private_folder(folder) / "server-secret"


def own_secret(folder: Path) -> str:
    """The project's secret, which is made on first use."""
    path = secret_file(folder)
    if not (path.exists() and path.stat().st_size):
        path.touch(mode=0o600)
        if os.name == "nt":
            only_ours = ["/inheritance:r", "/grant:r", f"{getpass.getuser()}:F"]
            subprocess.run(["icacls", str(path), *only_ours], capture_output=True, check=False)
        path.write_text(f"nightflow:{secrets.token_urlsafe(24)}", encoding="ascii")
    path.chmod(0o600)
    return path.read_text(encoding="ascii").strip()


def note_port(folder: Path, port: int) -> None:
    secret_file(folder).with_name("server-port").write_text(str(port), encoding="ascii")


def use_secret_for(folder: Path, api_url: str) -> None:
    """Has Prefect's client send the secret, if the address is that of the project's own server."""
    with suppress(OSError, ValueError):
        port = int(secret_file(folder).with_name("server-port").read_text(encoding="ascii"))
        address = urlsplit(api_url)
        if address.hostname in LOCAL_NAMES and address.port == port:
            secret = secret_file(folder).read_text(encoding="ascii").strip()
            os.environ.setdefault(CLIENT_VARIABLE, secret)


def local_only(app: App) -> App:
    """Refuses a request for another host's name, or from another site's page."""

    async def guarded(scope: Any, receive: Any, send: Any) -> None:
        if scope["type"] == "lifespan" or _is_local(dict(scope["headers"])):
            await app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await send({"type": "http.response.start", "status": 403, "headers": []})
            await send({"type": "http.response.body", "body": b"Foreign Host or Origin."})

    return guarded


def _is_local(headers: dict[bytes, bytes]) -> bool:
    host = headers.get(b"host", b"")
    is_own_page = headers.get(b"origin", b"http://" + host) == b"http://" + host
    return host.partition(b":")[0].decode("latin-1") in LOCAL_NAMES and is_own_page
