"""An SFTP server whose key is checked. fsspec's own class would trust any."""

import base64
import hashlib
from pathlib import Path
from typing import Any

import paramiko
from fsspec.implementations.sftp import SFTPFileSystem

from pipeline.errors import NightflowError
from pipeline.message import msg
from pipeline.sources.fetch import Fetch


class CheckedSftp(SFTPFileSystem):  # type: ignore[misc]
    cachable = False

    def __init__(self, fetch: Fetch, host: str, port: int, username: str | None) -> None:
        self._fetch, source = fetch, fetch.source
        super().__init__(
            host,
            port=port,
            username=username,
            password=fetch.password,
            key_filename=source.key_file and self._file(source.key_file),
            timeout=source.timeout_seconds,
        )

    def _file(self, name: str) -> str:
        return str(self._fetch.project_folder / Path(name).expanduser())

    def _connect(self) -> None:
        source, self.client = self._fetch.source, paramiko.SSHClient()
        if not source.host_key:
            self.client.load_system_host_keys()
            if source.known_hosts:
                self.client.load_system_host_keys(self._file(source.known_hosts))
        self.client.set_missing_host_key_policy(self)
        try:
            self.client.connect(self.host, **self.ssh_kwargs)
        except Exception:
            self.client.close()
            raise
        self.ftp = self.client.open_sftp()

    def missing_host_key(self, client: Any, hostname: str, key: Any) -> None:
        """paramiko asks this about a server that no known_hosts file lists."""
        digest = base64.b64encode(hashlib.sha256(key.asbytes()).digest()).decode().rstrip("=")
        expected = self._fetch.source.host_key
        if not expected:
            raise NightflowError(
                msg(
                    "Its host key is not known. If the server's owner confirms this "
                    'fingerprint, add to the source: host_key = "SHA256:{digest}"',
                    digest=digest,
                )
            )
        if expected.removeprefix("SHA256:").rstrip("=") != digest:
            raise NightflowError(
                msg(
                    "Its host key is SHA256:{digest}, which is not the one in host_key. "
                    "Ask the server's owner why, before you change the setting.",
                    digest=digest,
                )
            )
