"""A real PostgreSQL and a real OpenSSH server, each on a free loopback port."""

import getpass
import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace

import pytest

PASSWORD = "pa55/w@rd"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def serving(command, is_ready, **options):
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as server:
        try:
            for _ in range(300):
                with suppress(Exception):
                    is_ready().close()
                    break
                time.sleep(0.1)
            yield
        finally:
            server.terminate()


@pytest.fixture(scope="module")
def postgres():
    programs = max(Path("/usr/lib/postgresql").glob("*/bin"), default=None)
    if os.name != "posix" or not programs:
        pytest.skip("PostgreSQL is not installed; .ci/run installs it")
    import psycopg

    user = "nobody" if os.geteuid() == 0 else None  # It refuses to run as root.
    port = free_port()

    def connect():
        return psycopg.connect(
            host="127.0.0.1", port=port, user="reader", password=PASSWORD, dbname="postgres",
            autocommit=True,
        )  # fmt: skip

    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)
        Path(folder, "password").write_text(PASSWORD)
        init = [programs / "initdb", "-N", "-Ureader", "-Ascram-sha-256", "--pwfile=password", "db"]
        subprocess.run(init, cwd=folder, user=user, check=True, capture_output=True)
        start = [programs / "postgres", "-Ddb", "-F", "-h127.0.0.1", f"-p{port}", "-k", ""]
        with serving(start, connect, cwd=folder, user=user), connect() as connection:
            url = f"postgresql://reader@127.0.0.1:{port}/postgres"
            yield SimpleNamespace(url=url, execute=connection.execute, password=PASSWORD)


@pytest.fixture(scope="module")
def sftp(tmp_path_factory):
    if os.name != "posix" or not Path("/usr/sbin/sshd").exists():
        pytest.skip("OpenSSH's server is not installed; .ci/run installs it")
    keys, port = tmp_path_factory.mktemp("keys"), free_port()
    for name in ("host", "user"):
        subprocess.run(["ssh-keygen", "-qted25519", "-N", "", "-f", keys / name], check=True)
    (keys / "config").write_text(
        f"ListenAddress 127.0.0.1:{port}\nHostKey {keys}/host\nAuthorizedKeysFile {keys}/user.pub\n"
        "StrictModes no\nPidFile none\nPasswordAuthentication no\nSubsystem sftp internal-sftp\n"
        "UsePAM yes\n"
    )
    if os.geteuid() == 0:
        Path("/run/sshd").mkdir(exist_ok=True)
    listed = subprocess.check_output(["ssh-keygen", "-lf", keys / "host.pub"], text=True)
    command = ["/usr/sbin/sshd", "-De", "-f", keys / "config"]
    with serving(command, lambda: socket.create_connection(("127.0.0.1", port))):
        url = f"sftp://{getpass.getuser()}@127.0.0.1:{port}"
        yield SimpleNamespace(url=url, keys=keys, port=port, fingerprint=listed.split()[1])
