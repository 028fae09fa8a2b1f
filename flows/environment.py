"""What Prefect reads from the environment when it is imported, so it must be set before that."""

import os
from pathlib import Path

from flows.server_guard import use_secret_for
from pipeline.store.lock import private_folder

LOOPBACK = "127.0.0.1"
LANGUAGE_VARIABLE = "NIGHTFLOW_SERVE_LANGUAGE"
"""The arguments of `Language` as JSON, by which `serve` tells its runs how to word their log."""
DEFAULTS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "PREFECT_RUNNER_POLL_FREQUENCY": "5",
    # Prefect's log, tracebacks included, goes to its server. The terminal gets our sentences.
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
}


def named_server() -> str | None:
    """The API of a Prefect server that somebody else runs."""
    return os.environ.get("PREFECT_API_URL") or None


def prepare_for_prefect(folder: Path) -> None:
    """Turn telemetry off, and keep our server's files with the project. A user's values win."""
    for name, value in DEFAULTS.items():
        os.environ.setdefault(name, value)
    if api_url := named_server():
        use_secret_for(folder, api_url)
        return
    if "PREFECT_HOME" not in os.environ:
        home = private_folder(folder.resolve()) / "prefect"
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
        os.environ["PREFECT_HOME"] = str(home)
    _keep_loopback_off_the_proxy()


def _keep_loopback_off_the_proxy() -> None:
    """A company's proxy cannot reach this machine's loopback."""
    from urllib.request import getproxies

    proxies = getproxies()
    if not proxies.keys() - {"no"} or LOOPBACK in proxies.get("no", ""):
        return
    # Once any variable is set, Windows and macOS ignore the system's proxy: a webhook needs it.
    for scheme, address in proxies.items():
        os.environ[f"{scheme}_proxy"] = address
    os.environ["no_proxy"] = ",".join(filter(None, [proxies.get("no"), LOOPBACK]))
