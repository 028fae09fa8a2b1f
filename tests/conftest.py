"""Fixtures for every test: the outside data, and the command as a user runs it."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from pipeline.project.folder import load_project
from pipeline.steps.context import Context, latest_scope
from pipeline.steps.registers import store_registers
from pipeline.store.connection import connect
from pipeline.store.schema import bring_up_to_date

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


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
def context_for():
    """Gives a step's context for a project folder: a store in memory, with the registers in it."""

    def context(folder, overrides=()):
        project = load_project(folder, overrides)
        store = connect(None, project.settings.timezone)
        bring_up_to_date(store)
        made = Context(project, store)
        store_registers(made, latest_scope(made))
        return made

    return context
