"""Wrong clocks, a damaged store, files that are open, and other users."""

import os
import sys
from datetime import date
from pathlib import Path

import pytest

from flows.night import run_job
from pipeline.errors import NightflowError, StoreBusyError
from pipeline.report import folders
from pipeline.steps.context import Job
from tests.flows.small_utility import deliver, query, results, write_project

DAYS = 40


@pytest.fixture
def folder(tmp_path):
    run_job(Job(write_project(tmp_path, days=DAYS), html=False))
    return tmp_path


def run(folder, **options):
    return run_job(Job(folder, html=False, **options))


def test_an_export_far_ahead_moves_no_date_and_can_be_withdrawn(folder, nightflow):
    before = results(folder)["daily"]
    deliver(folder, "North", range(DAYS + 300, DAYS + 302))
    outcome = run(folder)
    assert outcome.as_of == date(2024, 2, 9)
    assert "held back" in " ".join(outcome.warnings)
    assert (folder / "reports" / "2024-02-09").exists()
    assert results(folder)["daily"] == before
    nightflow("dismiss", f"North-{DAYS + 300}.csv", "--project", folder)
    assert query(folder, "SELECT count(*) FROM readings") == [(3 * DAYS * 24,)]


def test_readings_from_the_future_are_held_back(folder):
    for sector in ("North", "South", "054"):
        deliver(folder, sector, range(20_000, 20_002))
    assert run(folder).as_of == date(2024, 2, 9)


def test_a_rejected_file_is_dismissed_with_one_command(folder, nightflow):
    (folder / "inbox" / "\x1b[31mjunk.csv"[os.name == "nt" :]).write_text("a;b\n1;2\n")
    assert "\x1b" not in nightflow("run", "--no-html", "--project", folder, status=3).stderr
    nightflow("dismiss", "--rejected", "--project", folder)
    assert run(folder).rejected == {}


@pytest.mark.parametrize("start", [0, 20_000])
def test_a_damaged_store_is_named_and_rebuilt(folder, nightflow, start):
    run(folder, command="backfill", first_day=date(2024, 1, 1), last_day=date(2024, 2, 9))
    run(folder)
    before, store = results(folder), folder / "nightflow.duckdb"
    with store.open("rb+") as file:
        for offset in range(start, store.stat().st_size - 100_000, 262_144):
            file.seek(offset)
            file.write(b"\xa5" * 100_000)
    store.with_suffix(".duckdb.wal").write_bytes(b"left over")
    for command in ("status", "run"):
        assert "nightflow rebuild" in nightflow(command, "--project", folder, status=1).stderr
    nightflow("rebuild", "--no-html", "--project", folder)
    after = results(folder)
    for view in ("readings", "daily", "ell", "ell_history", "nrr_history"):
        assert after[view] == before[view]
    assert len(list(folder.glob(".nightflow/before-rebuild-*.duckdb"))) == 1


def test_a_wal_that_outlived_its_store_is_put_aside(folder):
    (folder / "nightflow.duckdb").unlink()
    (folder / "nightflow.duckdb.wal").write_bytes(b"left over")
    run(folder)
    assert not (folder / "nightflow.duckdb.wal").exists()
    assert query(folder, "SELECT count(*) FROM daily") == [(3 * DAYS,)]


def test_a_busy_store_is_busy_in_any_language(folder, monkeypatch):
    import duckdb

    def refuse(*arguments):
        raise duckdb.IOException('IO Error: Cannot open file "x": Der Prozess kann nicht zugreifen')

    monkeypatch.setattr("pipeline.store.access.connect", refuse)
    with pytest.raises(StoreBusyError):
        run(folder)


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege on Windows")
def test_an_inbox_that_leads_nowhere_fails_the_run(folder):
    (folder / "inbox").rename(folder / "away")
    (folder / "inbox").symlink_to(folder / "not mounted")
    with pytest.raises(NightflowError, match="mounted"):
        run(folder)


def test_a_file_that_memory_was_short_for_is_tried_again(folder, monkeypatch):
    def exhaust(*arguments):
        raise MemoryError

    deliver(folder, "North", range(DAYS, DAYS + 1))
    with monkeypatch.context() as patch:
        patch.setattr("pipeline.steps.ingest.reading.read_export", exhaust)
        assert run(folder).rejected == {}
    assert run(folder).counts["readings_added"] == 24


def test_one_endless_line_is_refused(folder):
    (folder / "inbox" / "line.csv").write_bytes(b"1," * 10_000_000)
    assert "a line of over" in run(folder).rejected["line.csv"]


def test_a_workbook_that_is_open_costs_a_warning(folder, monkeypatch):
    run_job(Job(folder))
    deliver(folder, "North", range(DAYS, DAYS + 1))
    replace = Path.replace

    def refuse(path, target):
        if path.is_dir() or path.suffix == ".xlsx":
            raise PermissionError
        return replace(path, target)

    monkeypatch.setattr(folders, "_exchange", refuse)  # As Windows does, and Wine does not.
    if os.name != "nt":
        monkeypatch.setattr(Path, "replace", refuse)
    with (folder / "reports" / "latest" / "nightflow.xlsx").open("rb"):
        outcome = run_job(Job(folder))
    assert "nightflow.xlsx" in outcome.warnings[-1]
    daily = (folder / "reports" / "latest" / "daily.parquet").as_posix()
    assert query(folder, f"SELECT max(day) FROM '{daily}'") == [(date(2024, 2, 10),)]


def test_a_workbook_that_cannot_be_made_costs_a_warning(folder, monkeypatch):
    monkeypatch.setattr("pipeline.steps.html.WORKBOOK", "no such folder/nightflow.xlsx")
    assert "workbook could not be written" in run_job(Job(folder)).warnings[-1]


@pytest.mark.skipif(sys.platform == "win32" or os.geteuid() != 0, reason="needs root")
def test_a_run_as_root_leaves_the_project_its_owners(tmp_path, nightflow):
    write_project(tmp_path, days=2)
    for path in (tmp_path, *tmp_path.rglob("*")):
        os.chown(path, 4321, 4321)
    nightflow("run", "--no-html", "--project", tmp_path)
    assert {path.stat().st_uid for path in tmp_path.rglob("*")} == {4321}


def test_an_accented_path_under_the_c_locale(tmp_path, nightflow):
    folder = write_project(tmp_path / "Logroño", days=2)
    (folder / "inbox" / "North-0.csv").rename(folder / "inbox" / "Peñón.csv")
    bare = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    nightflow("run", "--project", folder, env=os.environ | bare)
    assert ("Peñón.csv",) in query(folder, "SELECT file FROM files")
