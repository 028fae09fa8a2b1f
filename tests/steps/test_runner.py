"""A run is all or nothing, and gets along with whoever else has the store."""

import errno
import shutil
import subprocess
import sys
from contextlib import contextmanager

import duckdb
import pytest

from flows.night import run_job
from pipeline.errors import NightflowError, StoreBusyError
from pipeline.steps.context import Job
from pipeline.steps.runner import Hooks
from pipeline.store.journal import unfinished_runs
from pipeline.store.lock import run_lock, silently
from tests.small_utility import contents, demand, times, write_export, write_project

IS_WINDOWS = sys.platform == "win32"
TS = times(20)

# Calls the named function as usual, then dies as in a power cut.
KILLED_RUN = """
import os, pathlib, pkgutil, sys
from flows.night import Job, run_job
owner, _, name = sys.argv[2].rpartition(".")
owner = pkgutil.resolve_name(owner)
real = getattr(owner, name)
def fatal(*arguments):
    real(*arguments)
    os._exit(9)
setattr(owner, name, fatal)
run_job(Job(pathlib.Path(sys.argv[1]), html=False))
"""
CLIENT = """
import duckdb, sys
store = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "reader")
for line in sys.stdin:
    print(store.execute(line).fetchall(), flush=True)
"""


def run(folder, **hooks):
    return run_job(Job(folder, html=False), Hooks(**hooks))


def ask(folder, sql):
    with duckdb.connect(folder / "nightflow.duckdb", read_only=True) as store:
        return store.execute(sql).fetchall()


def stored(folder):
    with duckdb.connect(folder / "nightflow.duckdb", read_only=True) as store:
        return contents(store, ("readings", "daily", "nrr_history", "ell_history", "files"))


def reports(folder):
    paths = (folder / "reports").glob("[!.]*/*")
    return {path.relative_to(folder): path.read_bytes() for path in paths}


@contextmanager
def client(folder, kind):
    """An analyst's program in a process of its own."""
    command = [sys.executable, "-c", CLIENT, folder / "nightflow.duckdb", kind]
    with subprocess.Popen(command, stdin=-1, stdout=-1, text=True) as process:

        def execute(sql):
            print(sql, file=process.stdin, flush=True)
            return process.stdout.readline().strip()

        execute("SELECT 1")
        yield execute, process


@pytest.fixture(scope="module")
def last_night(tmp_path_factory):
    """A project after one good run, with a new export waiting."""
    folder = write_project(tmp_path_factory.mktemp("last"), settings="store.wait_seconds = 0")
    write_export(folder, "old.csv", TS[:960], {"q": demand(TS)[:960]})
    run(folder)
    write_export(folder, "new.csv", TS[960:], {"q": demand(TS)[960:]})
    return folder


@pytest.fixture(scope="module")
def complete(last_night, tmp_path_factory):
    folder = shutil.copytree(last_night, tmp_path_factory.mktemp("complete") / "project")
    run(folder)
    return stored(folder)


@pytest.fixture
def folder(last_night, tmp_path):
    return shutil.copytree(last_night, tmp_path / "project")


def kill_after(folder, function):
    done = subprocess.run([sys.executable, "-c", KILLED_RUN, folder, function])
    assert done.returncode == 9


@pytest.mark.parametrize(
    "function",
    [
        "pipeline.steps.ingest.merge._load",
        "pipeline.steps.daily.step.clear",
        "pipeline.steps.parquet.write_parquet",
        "pipeline.store.working_copy:WorkingCopy.seal",
        "pipeline.report.folders._exchange",
    ],
)
def test_a_kill_leaves_the_last_good_state_and_the_next_run_completes(folder, complete, function):
    before = (folder / "nightflow.duckdb").read_bytes(), reports(folder)
    kill_after(folder, function)
    assert (folder / "nightflow.duckdb").read_bytes() == before[0]
    assert before[1].items() <= reports(folder).items()
    run(folder)
    assert stored(folder).keys() == complete.keys()
    assert stored(folder)["daily"] == complete["daily"]
    assert stored(folder)["readings"] == complete["readings"]
    assert ask(folder, "SELECT status FROM runs ORDER BY run_id") == [
        ("ok",),
        ("interrupted",),
        ("ok",),
    ]
    assert not (folder / "reports/.new").exists()


def test_a_kill_just_after_the_swap_has_done_the_work(folder, complete):
    kill_after(folder, "pipeline.store.working_copy:WorkingCopy.swap_in")
    assert stored(folder) == complete
    assert duckdb.execute(
        f"SELECT count(*) FROM '{folder}/reports/latest/daily.parquet'"
    ).fetchall() == [(20,)]
    run(folder)
    assert ask(folder, "SELECT DISTINCT status FROM runs") == [("ok",)]


@pytest.mark.skipif(IS_WINDOWS, reason="it has no limit on the size of files")
@pytest.mark.parametrize("limit_share", [0.5, 1.0])
def test_a_full_disk_changes_nothing(folder, complete, nightflow, limit_share):
    """A limit on the size of files stands in for it: in the copy, and then in DuckDB's writing."""
    import resource

    before = (folder / "nightflow.duckdb").read_bytes(), reports(folder)
    limit = int(len(before[0]) * limit_share)
    done = nightflow(
        *("run", "--no-html", "--project", folder),
        status=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert "nothing was changed" in done.stderr
    assert ((folder / "nightflow.duckdb").read_bytes(), reports(folder)) == before
    assert "failed" in nightflow("status", "--project", folder).stdout
    run(folder)
    assert stored(folder)["daily"] == complete["daily"]


def test_reports_go_back_if_the_store_cannot_be_replaced(folder, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "as on Windows, under an open reader")

    before = reports(folder)
    monkeypatch.setattr("pathlib.Path.replace", refuse)
    with pytest.raises(StoreBusyError, match="Close it"):
        run(folder)
    assert reports(folder) == before


@pytest.mark.skipif(IS_WINDOWS, reason="it cannot replace an open file")
def test_a_run_succeeds_under_an_open_reader(folder, complete):
    with client(folder, "reader") as (execute, _):
        run(folder)
        assert execute("SELECT count(*) FROM daily") == "[(10,)]"
    assert stored(folder) == complete


def test_a_writer_is_named_and_its_tables_survive_even_its_crash(folder):
    with client(folder, "writer") as (execute, process):
        execute("CREATE TABLE mine AS SELECT 42 AS answer; CREATE VIEW my_days AS FROM daily")
        holder = "is held by" if IS_WINDOWS else f"PID {process.pid}"  # Wine cannot tell who.
        with pytest.raises(StoreBusyError, match=holder):
            run(folder)
        process.kill()
    run(folder)
    assert ask(folder, "SELECT answer, (SELECT count(*) FROM my_days) FROM mine") == [(42, 20)]


def test_a_second_run_is_told_who_holds_the_store(folder):
    with (
        run_lock(folder, "backfill", 0, silently),
        pytest.raises(StoreBusyError, match="held by `nightflow backfill`"),
    ):
        run(folder)


def test_ctrl_c_during_a_query_is_an_interrupt(folder):
    def long_query(context):
        raise RuntimeError("Query interrupted")  # As DuckDB reports it.

    with pytest.raises(KeyboardInterrupt):
        run_job(Job(folder, html=False), first=long_query)
    assert [each.status for each in unfinished_runs(folder)] == ["interrupted"]


@pytest.mark.skipif(IS_WINDOWS, reason="it allows no such names")
def test_an_awkward_path_works_or_is_refused_for_its_cause(folder, complete):
    folder = folder.rename(folder.with_name("it's [a] año *%#"))
    run(folder)
    assert stored(folder) == complete
    with pytest.raises(NightflowError, match="a path with a '\\?'"):
        run(folder.rename(folder.with_name("why?")))


def test_a_damaged_store_is_left_alone(folder):
    (folder / "nightflow.duckdb").write_bytes(b"not a store" * 2000)
    with pytest.raises(NightflowError, match="left as it is"):
        run(folder)
    assert (folder / "nightflow.duckdb").read_bytes() == b"not a store" * 2000


def test_a_run_is_recorded_with_its_settings_counts_and_timings(folder):
    run(folder)
    query = (
        "SELECT settings::JSON ->> 'timezone', counts['readings_added'], timings_s['daily'] > 0, "
        "as_of::TEXT FROM runs WHERE run_id = 2"
    )
    assert ask(folder, query) == [("UTC", 960, True, "2025-03-22")]
    assert (folder / "reports/2025-03-22/ell.parquet").exists()
