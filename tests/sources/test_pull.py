"""Sources, from the server to the store."""

import socket
import sqlite3
import sys
from contextlib import closing
from pathlib import PureWindowsPath

import pytest

from flows.night import run_job
from pipeline.errors import InputError
from pipeline.project.settings_file import read_settings
from pipeline.sources.files import local_name
from pipeline.steps.context import Job
from tests.flows.small_utility import query
from tests.small_utility import demand, times, write_export, write_project

SELECT = "SELECT tag, ts, value FROM samples WHERE ts >= :since"
CHANNELS = "channel,sector,role,unit\nFT101,A,inflow,m3/h\nPT101,A,pressure,m\n"


def with_source(folder, url, **more):
    lines = "".join(f"{name} = {value!r}\n" for name, value in more.items())
    settings = f"[[sources]]\nname = 'scada'\nurl = '{url}'\n{lines}"
    return write_project(folder, CHANNELS, settings=settings, timezone="Europe/Madrid")


def run(folder):
    return run_job(Job(folder, html=False))


def flows(folder):
    return query(folder, "SELECT count(*), sum(value) FROM readings WHERE channel = 'FT101'")[0]


def test_postgresql_across_a_clock_change_with_late_and_corrected_rows(
    postgres, tmp_path, monkeypatch, nightflow
):
    postgres.execute(
        """CREATE TABLE samples AS SELECT tag, ts, 10.125::numeric AS value
        FROM generate_series(timestamptz '2024-10-15 00:00Z', '2024-10-28 23:45Z', '15 min') AS ts,
            unnest(ARRAY['FT101', 'PT101']) AS tag ORDER BY random()"""
    )
    folder = with_source(tmp_path, postgres.url, query=SELECT)
    assert "NIGHTFLOW_SCADA_PASSWORD" in nightflow("pull", "--project", folder, status=3).stderr
    monkeypatch.setenv("NIGHTFLOW_SCADA_PASSWORD", postgres.password)
    assert run(folder).rejected == {}
    assert flows(folder) == (14 * 96, 14 * 96 * 10.125)
    assert run(folder).counts["files_pulled"] == 0

    postgres.execute("UPDATE samples SET value = value + 1 WHERE ts = '2024-10-28 12:00Z'")
    postgres.execute("INSERT INTO samples VALUES ('FT101', '2024-10-29 00:00Z', 7)")
    assert run(folder).counts["files_pulled"] == 2
    assert flows(folder) == (14 * 96 + 1, 14 * 96 * 10.125 + 1 + 7)
    written = (path.read_bytes() for path in folder.rglob("*") if path.is_file())
    assert not any(postgres.password.encode() in content for content in written)


def test_a_slow_query_times_out_and_lands_nothing(postgres, tmp_path, monkeypatch):
    monkeypatch.setenv("NIGHTFLOW_SCADA_PASSWORD", postgres.password)
    slow = "SELECT now() AS ts, pg_sleep(2)"
    outcome = run(with_source(tmp_path, postgres.url, query=slow, timeout_seconds=0.5))
    assert "timed out" in outcome.warnings[0]
    assert list((tmp_path / "inbox" / "scada").iterdir()) == []


def test_sqlite_and_a_row_from_a_wrong_clock(tmp_path):
    def add(ts):
        with closing(sqlite3.connect(tmp_path / "scada.db")) as database, database:
            database.execute("CREATE TABLE IF NOT EXISTS samples (tag, ts, value)")
            rows = [(tag, str(at).replace("T", " "), 5) for at in ts for tag in ("FT101", "PT101")]
            database.executemany("INSERT INTO samples VALUES (?, ?, ?)", rows)

    add([*times(6), "2099-01-01 00:00:00"])
    folder = with_source(tmp_path, "sqlite:///scada.db", query=SELECT)
    run(folder)
    add(times(2, start="2025-03-09"))
    assert run(folder).counts["files_pulled"] == 2
    assert flows(folder) == (8 * 96, 8 * 96 * 5)


def test_a_source_that_is_silent_does_not_stop_the_night(tmp_path, nightflow):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"sftp://water@127.0.0.1:{silent.getsockname()[1]}/*.csv"
        folder = with_source(tmp_path, url, timeout_seconds=0.5)
        write_export(folder, "a.csv", times(2), {"FT101": demand(times(2))})
        done = nightflow("run", "--no-html", "--project", folder, status=3)
    assert "The source 'scada' could not be pulled" in done.stderr
    assert flows(folder)[0] == 2 * 96


def test_sftp_checks_the_host_and_keeps_an_export_that_is_overwritten(sftp, tmp_path):
    remote, folder, ts = tmp_path / "remote", tmp_path / "project", times(4)
    export = write_export(remote, "a.csv", ts[:192], {"FT101": demand(ts[:192])}, "2025-03-05")
    url, key = f"{sftp.url}{export.parent}/*.csv", str(sftp.keys / "user")

    unknown = run(with_source(folder, url, key_file=key))
    assert f'host_key = "{sftp.fingerprint}"' in unknown.warnings[0]
    wrong = run(with_source(folder, url, key_file=key, host_key="SHA256:other"))
    assert (wrong.sources_failed, wrong.counts["files_found"]) == (1, 0)

    with_source(folder, url, key_file=key, host_key=sftp.fingerprint)
    assert [run(folder).counts["files_pulled"] for _ in range(2)] == [1, 0]
    write_export(remote, "a.csv", ts[192:], {"FT101": demand(ts[192:])}, "2025-03-07")
    (folder / "hosts").write_text(f"[127.0.0.1]:{sftp.port} {(sftp.keys / 'host.pub').read_text()}")
    run(with_source(folder, url, key_file=key, known_hosts="hosts"))
    assert sorted(p.name for p in folder.glob("inbox/scada/*.csv")) == ["a (1).csv", "a.csv"]
    assert flows(folder)[0] == 4 * 96


@pytest.mark.parametrize("name", ["../a.csv", "/etc/a", "..\\..\\a.csv", "C:a.csv", "x/../../nul"])
def test_a_remote_name_stays_in_the_folder(name):
    path = PureWindowsPath(local_name(name))
    assert not path.anchor
    assert not {"..", "nul"} & set(path.parts)


def test_a_password_in_the_address_is_refused_and_not_repeated(tmp_path):
    with pytest.raises(InputError, match="NIGHTFLOW_SCADA_PASSWORD") as caught:
        read_settings(with_source(tmp_path, "postgresql://a:s3cret@127.0.0.1/db", query=SELECT))
    assert "s3cret" not in str(caught.value)


def test_a_missing_driver_names_its_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pymysql", None)
    outcome = run(with_source(tmp_path, "mysql://reader@127.0.0.1:1/db", query=SELECT))
    assert "nightflow[mysql]" in outcome.warnings[0]
