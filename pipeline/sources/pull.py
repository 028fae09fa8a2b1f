"""Pulls each source in turn. One that fails is reported, and the rest go on."""

import shutil
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote

from pipeline.errors import NightflowError
from pipeline.message import Message, msg
from pipeline.sources.fetch import Fetch


@dataclass
class Pulled:
    source: str
    files: list[Path] = field(default_factory=list)
    fault: str | None = None


def pull_source(fetch: Fetch) -> Pulled:
    pulled = Pulled(fetch.source.name)
    try:
        shutil.rmtree(fetch.scratch, ignore_errors=True)
        fetch.scratch.mkdir(parents=True)
        for path in _fetch(fetch):
            pulled.files.append(path)
    except Exception as error:  # Each driver has errors of its own.
        pulled.fault = _fault(fetch.source.name, _cause(error, fetch))
    finally:
        shutil.rmtree(fetch.scratch, ignore_errors=True)
    return pulled


def _fault(source: str, cause: str) -> str:
    return msg("The source '{source}' could not be pulled. {cause}", source=source, cause=cause)


def failed_source(warning: str) -> tuple[str, str] | None:
    """The source and the cause, if the warning is of one that could not be pulled."""
    values = warning.values if isinstance(warning, Message) else {}
    found = values.get("source", ""), values.get("cause", "")
    return found if warning == _fault(*found) else None


def _fetch(fetch: Fetch) -> Iterator[Path]:
    if fetch.source.query:
        from pipeline.sources.database import fetch_rows

        return fetch_rows(fetch)
    from pipeline.sources.files import fetch_files

    return fetch_files(fetch)


def _cause(error: Exception, fetch: Fetch) -> str:
    if isinstance(error, NightflowError):
        return str(error)
    if isinstance(error, TimeoutError):
        return msg("It timed out. If it is only slow, raise timeout_seconds or time_limit_minutes.")
    said = str(getattr(error, "orig", error)).strip().partition("\n")[0]
    if password := fetch.password:
        said = said.replace(password, "***").replace(quote(password, safe=""), "***")
    elif "password" in said.lower() or "authentication" in said.lower():
        return msg(
            "It wants a password. Put it in the environment variable {password_variable}.",
            password_variable=fetch.source.password_variable,
        )
    return f"{type(error).__name__}: {said}"
