"""A server's new and changed files, copied into the source's folder."""

import json
import logging
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

import fsspec

from pipeline.sources.fetch import Fetch, missing_extra
from pipeline.tabular.limits import MAX_FILE_BYTES

BLOCK_BYTES = 2**18
# What could leave the folder or hide a file, and what Windows does not allow in a name.
_UNSAFE = re.compile(r'[\x00-\x1f\\:*?"<>|%]|^\.|[. ]$|(?i:^(?=(con|prn|aux|nul|com\d|lpt\d)\b).)')


class _Whole(NamedTuple):
    """Follows the blocks of a file. With no name, the file changed meanwhile and has to wait."""

    name: str | None
    version: str
    modified_s: float | None


def local_name(remote: str) -> str:
    """A remote path as a path that stays inside the source's folder on any system."""
    parts = filter(None, remote.split("/"))
    return "/".join(_UNSAFE.sub(lambda found: f"%{ord(found[0]):02X}", part) for part in parts)


def fetch_files(fetch: Fetch) -> Iterator[Path]:
    """Each file as it lands. One that was fetched is not fetched again unless it changes."""
    record, draft = fetch.folder / ".fetched.json", fetch.scratch / "file"
    try:
        fetched = {} if fetch.everything else dict(json.loads(record.read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        fetched = {}
    try:
        draft.touch()
        for item in fetch.in_time(partial(_blocks, fetch, dict(fetched))):
            if isinstance(item, bytes):
                with draft.open("ab") as file:
                    file.write(item)
                continue
            if item.name:
                if item.modified_s:
                    os.utime(draft, (item.modified_s, item.modified_s))
                yield from fetch.deliver(draft, fetch.folder / item.name)
                fetched[item.name] = item.version
                fetch.advance(1)
            draft.write_bytes(b"")
    finally:
        draft.write_text(json.dumps(fetched), encoding="utf-8")
        fetch.land(draft, record)


def _blocks(fetch: Fetch, fetched: dict[str, str]) -> Iterator[bytes | _Whole]:
    with ExitStack() as stack:
        server, pattern = _connect(fetch, stack)
        if not re.search(r"[*?[]", pattern) and server.isdir(pattern):
            pattern = pattern.rstrip("/") + "/**"
        base = re.split(r"[*?[]", pattern)[0].rpartition("/")[0]
        server.info(base or "/")  # A wrong folder must not pass for an empty one.
        for path, facts in sorted(server.glob(pattern, detail=True).items()):
            name, version = local_name(path.removeprefix(base)), _version(facts)
            is_hidden = path.rpartition("/")[2].startswith(".")
            if facts["type"] != "file" or is_hidden or fetched.get(name) == version:
                continue
            size_bytes = 0
            with server.open(path, "rb") as file:
                while block := file.read(BLOCK_BYTES):
                    size_bytes += len(block)
                    yield block
                    if size_bytes > MAX_FILE_BYTES:  # Enough for ingest to reject it by name.
                        break
            is_whole = size_bytes == facts["size"] == server.info(path)["size"]
            is_kept = is_whole or size_bytes > MAX_FILE_BYTES
            yield _Whole(name if is_kept else None, version, _modified_s(facts))


def _connect(fetch: Fetch, stack: ExitStack) -> tuple[Any, str]:
    url = fetch.source.url
    parts = urlsplit(url)
    if parts.scheme not in ("sftp", "ssh"):
        options = {"password": fetch.password} if fetch.password else {}
        server, pattern = fsspec.url_to_fs(url, skip_instance_cache=True, **options)
        return server, pattern
    try:
        from pipeline.sources.sftp import CheckedSftp
    except ImportError:
        raise missing_extra("sftp") from None
    logging.getLogger("paramiko").setLevel(logging.CRITICAL)
    user = parts.username and unquote(parts.username)
    server = CheckedSftp(fetch, parts.hostname or "", parts.port or 22, user)
    stack.callback(server.client.close)
    return server, unquote(url.partition(parts.netloc)[2]) or "/"


def _modified_s(facts: dict[str, Any]) -> float | None:
    modified = facts.get("mtime")
    return modified.timestamp() if isinstance(modified, datetime) else modified


def _version(facts: dict[str, Any]) -> str:
    changed = _modified_s(facts) or facts.get("modify") or facts.get("LastModified")
    return f"{facts['size']} {changed}"
