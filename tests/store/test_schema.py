import subprocess

import duckdb
import pytest

from flows.night import run_job
from pipeline.errors import NightflowError
from pipeline.steps.context import Job
from pipeline.store import schema, working_copy
from tests.small_utility import demand, times, write_export, write_project

OLD_CLIENT = """
import duckdb, sys
store = duckdb.connect(sys.argv[1], read_only=True)
for (view,) in store.execute("SELECT view_name FROM duckdb_views() WHERE NOT internal").fetchall():
    store.execute(f"FROM {view} LIMIT 5000").fetchall()
    print(view, store.execute(f"SELECT count(*) FROM {view}").fetchone()[0])
"""


@pytest.fixture
def folder(tmp_path):
    write_export(write_project(tmp_path), "a.csv", times(2), {"q": demand(times(2))})
    run_job(Job(tmp_path, html=False))
    return tmp_path


def execute(path, sql):
    with duckdb.connect(path) as store:
        return store.execute(sql).fetchall()


def test_a_newer_store_is_refused_untouched(folder, nightflow):
    path = folder / "nightflow.duckdb"
    execute(path, "UPDATE internal.format SET format_version = 999, written_by = '9.0'")
    before = path.read_bytes()
    with pytest.raises(NightflowError, match=r"newer nightflow \(9.0"):
        run_job(Job(folder))
    assert "newer" in nightflow("query", "FROM ell", "--project", folder, status=1).stderr
    assert path.read_bytes() == before


def test_an_older_store_is_migrated_after_a_backup(folder, monkeypatch):
    path, version = folder / "nightflow.duckdb", max(schema.migrations())
    before = path.read_bytes()
    (folder / "next.sql").write_text("CREATE TABLE internal.added AS SELECT 1 AS one;")
    later = schema.migrations() | {version + 1: folder / "next.sql"}
    for module in (schema, working_copy):
        monkeypatch.setattr(module, "migrations", lambda: later)
    (folder / "inbox/a.csv").unlink()
    run_job(Job(folder, html=False))
    assert (folder / f"nightflow-format-{version}-backup.duckdb").read_bytes() == before
    query = "SELECT (FROM internal.added), format_version, (SELECT count(*) FROM readings)"
    assert execute(path, f"{query} FROM internal.format") == [(1, version + 1, 192)]


def test_every_view_opens_in_duckdb_1_1(demo_project, old_duckdb_python):
    path = demo_project / "nightflow.duckdb"
    printed = subprocess.check_output([old_duckdb_python, "-c", OLD_CLIENT, path], text=True)
    with duckdb.connect(path, read_only=True) as store:
        expected = {
            f"{view} {store.execute(f'SELECT count(*) FROM {view}').fetchone()[0]}"
            for view in schema.views()
        }
    assert set(printed.splitlines()) == expected
