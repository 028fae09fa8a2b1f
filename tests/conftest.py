"""Fixtures for every test: the outside data, and the command as a user runs it."""

import os
import shutil
import signal
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest
from filelock import FileLock

from pipeline.project.folder import load_project
from pipeline.steps.context import Context, latest_scope
from pipeline.steps.registers import store_registers
from pipeline.store.connection import connect
from pipeline.store.schema import bring_up_to_date

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data"


def pytest_configure():
    """A shell starts a background job with Ctrl-C ignored, and the commands would inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def data():
    """The folder of real and published data, which is not part of the repository."""
    if not DATA.is_dir():
        pytest.skip("../shared/data is absent")
    return DATA


@pytest.fixture(scope="session")
def copy_project(data, tmp_path_factory):
    """Makes a writable copy of a project in ../shared/data."""

    def copy(name):
        folder = tmp_path_factory.mktemp(name)
        for source in (data / name).rglob("*"):
            if source.is_file():
                target = folder / source.relative_to(data / name)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, target)
        return folder

    return copy


@pytest.fixture(scope="session")
def nightflow():
    """Runs the command in a process of its own, and checks its exit status."""

    def run(*arguments, status=0, **options):
        done = subprocess.run(
            [sys.executable, "-m", "flows", *map(str, arguments)],
            capture_output=True,
            encoding="utf-8",
            **options,
        )
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def context_for(tmp_path_factory):
    """Gives a step's context for a project folder: a store of its own, with the registers in it."""
    empty = tmp_path_factory.mktemp("stores") / "empty.duckdb"
    with connect(empty) as store:
        bring_up_to_date(store)
    numbers = count()

    def context(folder, overrides=()):
        project = load_project(folder, overrides)
        path = shutil.copyfile(empty, empty.with_stem(f"store{next(numbers)}"))
        store = connect(path, project.settings.timezone)
        made = Context(project, store)
        store_registers(made, latest_scope(made))
        return made

    return context


@pytest.fixture(scope="session")
def demo_project(nightflow, tmp_path_factory):
    """The demo after its first run, made once for all test processes. Copy it to change it."""
    shared = tmp_path_factory.getbasetemp()
    folder = (shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared) / "demo"
    with FileLock(folder.with_suffix(".lock")):
        if not (folder / "nightflow.duckdb").exists():
            nightflow("demo", folder)
    return folder


@pytest.fixture(scope="session")
def old_duckdb_python():
    """A Python with DuckDB 1.1, the oldest client that must open the store."""
    program = "Scripts/python.exe" if os.name == "nt" else "bin/python"
    python = Path(os.environ.get("OLD_DUCKDB_PYTHON", ROOT / ".venv/old-duckdb" / program))
    if not python.exists():
        pytest.skip("there is no DuckDB 1.1 to try; `make test` installs one")
    return python
