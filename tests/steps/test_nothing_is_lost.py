"""Overwritten exports, dismissal, a missing store and `rebuild`, as a user meets them."""

import os
import shlex
import shutil
import sqlite3
from contextlib import closing
from datetime import date

import duckdb
import pytest

from flows.night import run_job
from pipeline.errors import NightflowError
from pipeline.steps.context import Job
from tests.flows.small_utility import query, results
from tests.small_utility import FLOW, demand, times, write_export, write_project

TS = times(21)
Q = demand(TS)
WEEK = 7 * 96
USABLE_DAYS = "SELECT count(*) FROM daily WHERE status = 'ok'"


def run(folder, command="run"):
    return run_job(Job(folder, command, html=False))


def overwrite(folder, rows, name="north.csv", added=0):
    write_export(folder, name, TS[rows], {"q": Q[rows] + added})
    return run(folder)


def values(folder):
    return pytest.approx([raw for (raw,) in query(folder, "SELECT raw FROM readings ORDER BY ts")])


@pytest.fixture(scope="module")
def two_weeks(tmp_path_factory):
    """north.csv has had one week, and then the next."""
    folder = write_project(tmp_path_factory.mktemp("two_weeks"))
    overwrite(folder, slice(WEEK))
    overwrite(folder, slice(WEEK, 2 * WEEK))
    return folder


@pytest.fixture
def folder(two_weeks, tmp_path):
    return shutil.copytree(two_weeks, tmp_path / "town")


def test_dismissing_an_error_text_keeps_what_the_file_held_before(folder, nightflow):
    (folder / "inbox" / "north.csv").write_text("ERROR 503: the logger did not answer\n")
    assert list(run(folder).rejected) == ["north.csv"]
    nightflow("dismiss", "--rejected", "--project", folder)
    assert query(folder, USABLE_DAYS) == [(14,)]
    assert overwrite(folder, slice(2 * WEEK, None)).rejected == {}
    assert list(Q) == values(folder)


def test_a_file_too_large_to_read_is_dismissed_by_its_content_too(folder, nightflow, monkeypatch):
    monkeypatch.setattr("pipeline.steps.ingest.reading.MAX_FILE_BYTES", 100)
    assert list(overwrite(folder, slice(None)).rejected) == ["north.csv"]
    nightflow("dismiss", "--rejected", "--project", folder)
    assert list(Q[: 2 * WEEK]) == values(folder)


def test_undo_brings_back_readings_whose_file_is_gone(folder, nightflow):
    before = results(folder)["daily"]
    said = nightflow("dismiss", "north.csv", "--earlier", "--project", folder).stdout
    assert f"hidden: {WEEK:,}" in said
    assert list(Q[WEEK : 2 * WEEK]) == values(folder)
    nightflow("dismiss", "north.csv", "--project", folder)
    assert values(folder) == []
    (folder / "inbox" / "north.csv").unlink()
    run(folder, "rebuild")
    said = nightflow("dismiss", "north.csv", "--undo", "--project", folder).stdout
    assert f"brought back: {2 * WEEK:,}" in said
    assert results(folder)["daily"] == before


def test_a_growing_export_that_is_dismissed_leaves_its_earlier_days(folder, nightflow):
    overwrite(folder, slice(2 * WEEK + 96))
    overwrite(folder, slice(None))
    nightflow("dismiss", "north.csv", "--project", folder)
    assert list(Q[: 2 * WEEK + 96]) == values(folder)


def test_a_growing_export_is_stored_once(tmp_path):
    folder = write_project(tmp_path)
    for days in (15, 16, 17):
        overwrite(folder, slice(days * 96))
    sizes = "SELECT (SELECT count(*) FROM internal.superseded), count(*) FROM internal.repeats"
    assert query(folder, sizes) == [(0, 2)]


def test_a_dismissed_content_stays_so_when_renamed_unless_it_serves_another_channel(
    folder, nightflow
):
    write_project(
        folder,
        "channel,sector,role,unit,file,column\nq,A,inflow,m3/h,north*,q\nr,,monitor,,south*,q\n",
    )
    nightflow("dismiss", "north.csv", "--project", folder)
    renamed = (folder / "inbox" / "north.csv").rename(folder / "inbox" / "north (1).csv")
    assert "same as the dismissed north.csv" in " ".join(run(folder).warnings)
    assert list(Q[:WEEK]) == values(folder)
    renamed.rename(folder / "inbox" / "south.csv")
    run(folder)
    counts = query(folder, "SELECT channel, count(*) FROM readings GROUP BY 1 ORDER BY 1")
    assert counts == [("q", WEEK), ("r", WEEK)]


def test_a_new_rule_takes_nothing_from_a_file_that_is_overwritten_that_night(folder):
    write_project(folder, settings="[[exports]]\nmissing = [-1]")
    overwrite(folder, slice(2 * WEEK, None))
    assert list(Q) == values(folder)


OWN = """
    CREATE SCHEMA "our work"; CREATE TYPE state AS ENUM ('open', 'it''s shut'); CREATE SEQUENCE ids;
    CREATE TABLE valves (
        id INTEGER PRIMARY KEY DEFAULT nextval('ids'), state state, tag UUID, twice AS (2 * id));
    INSERT INTO valves (state, tag) VALUES ('it''s shut', uuid()), ('open', uuid());
    CREATE TABLE "our work".checks (valve INTEGER, at_time TIMESTAMPTZ);
    INSERT INTO "our work".checks VALUES (2, '2025-03-03 10:00Z');
    CREATE MACRO ls(m3h) AS m3h / 3.6; CREATE INDEX by_state ON valves (state);
    CREATE VIEW b_nights AS SELECT day, ls(mnf_m3h) AS mnf_ls FROM daily;
    CREATE VIEW a_first AS FROM b_nights ORDER BY day LIMIT 1;
    COMMENT ON COLUMN valves.state IS 'As last seen';
    INSERT INTO internal.excluded_days VALUES ('A', '2025-03-05', 'step_test');
"""


def add_own_objects(folder):
    with duckdb.connect(folder / "nightflow.duckdb") as store:
        store.execute(OWN)
    run(folder)


def own_rows(folder):
    comment = "SELECT comment FROM duckdb_columns() WHERE column_name = 'state'"
    tables = ("FROM valves", 'FROM "our work".checks', "FROM a_first", comment)
    return [query(folder, sql) for sql in tables]


def test_rebuild_carries_overwritten_and_removed_files_and_users_own_tables(folder, nightflow):
    overwrite(folder, slice(WEEK - 96, None), "more.csv", added=1)
    (folder / "inbox" / "more.csv").unlink()
    add_own_objects(folder)
    before, own = results(folder), own_rows(folder)
    done = nightflow("rebuild", "--no-html", "--project", folder)
    assert "UserWarning" not in done.stderr
    after = results(folder)
    assert [view for view in before if before[view] != after[view]] == ["files"]  # Their run_id.
    assert own_rows(folder) == own
    with duckdb.connect(folder / "nightflow.duckdb") as store:
        assert store.sql("SELECT nextval('ids')").fetchall() == [(3,)]


@pytest.mark.parametrize("leaves_an_empty_one", [False, True])
def test_the_backup_of_a_missing_store_is_kept_and_rebuild_brings_it_back(
    folder, leaves_an_empty_one
):
    add_own_objects(folder)
    own = own_rows(folder)
    (folder / "nightflow.duckdb").unlink()
    if leaves_an_empty_one:
        duckdb.connect(folder / "nightflow.duckdb").close()
    run(folder)
    overwrite(folder, slice(2 * WEEK, None))
    (backup,) = folder.glob(".nightflow/lost-store-*.duckdb")
    assert backup.name in run(folder).warnings[0]
    assert list(Q[WEEK:]) == values(folder)
    (warning,) = run(folder, "rebuild").warnings
    assert ("one run older" in warning, run(folder).warnings) == (True, [])
    assert list(Q) == values(folder)
    assert own_rows(folder) == own
    assert query(folder, "SELECT day FROM daily WHERE status <> 'ok'") == [(date(2025, 3, 5),)]
    runs = query(folder, "SELECT run_id FROM runs ORDER BY started_at")
    assert runs == [(number,) for number in range(1, 8)]


def spoil(store, table, row_group):
    """Overwrites the block on the disk that has these values."""
    with duckdb.connect(store, read_only=True) as opened:
        (block,) = opened.execute(
            f"SELECT max(block_id) FROM pragma_storage_info('{table}') "
            "WHERE column_name = 'raw' AND segment_type = 'DOUBLE' AND row_group_id = ?",
            [row_group],
        ).fetchone()
    with store.open("rb+") as file:
        file.seek(3 * 4096 + block * 262_144 + 1000)
        file.write(b"\xa5" * 1000)


@pytest.mark.parametrize("has_backup", [True, False])
def test_rebuild_reads_around_damage_and_names_what_is_lost(tmp_path, has_backup):
    folder, ts = write_project(tmp_path, FLOW.replace("inflow", "monitor")), times(200, minutes=1)
    paths = [
        write_export(folder, f"{name}.csv", part, {"q": demand(part) / 7})
        for name, part in (("early", ts[:100_000]), ("late", ts[100_000:]))
    ]
    run(folder)
    for path in paths:
        path.unlink()
    run(folder)
    spoil(folder / "nightflow.duckdb", "internal.readings", 1)
    if not has_backup:
        (folder / ".nightflow" / "last-good.duckdb").unlink()
    warnings = " ".join(run(folder, "rebuild").warnings)
    assert "could not be read whole: readings" in warnings
    ((count,),) = query(folder, "SELECT count(DISTINCT ts) FROM readings")
    if has_backup:
        assert (count, "are lost" in warnings) == (len(ts), False)
    else:
        kept = dict(query(folder, "SELECT file, count(*) FROM readings GROUP BY 1"))
        assert 0 < count < len(ts)
        assert "late.csv." in warnings
        assert ("early.csv" in warnings) == (kept.get("early.csv") != 100_000)


def test_rebuild_refuses_the_store_of_a_newer_version(folder):
    with duckdb.connect(folder / "nightflow.duckdb") as store:
        store.execute("UPDATE internal.format SET format_version = 99")
    with pytest.raises(NightflowError, match="newer nightflow"):
        run(folder, "rebuild")


SELECT = "SELECT tag, ts, value FROM samples WHERE ts >= :since"


def with_query(folder, select):
    source = f'[[sources]]\nname = "scada"\nurl = "sqlite:///scada.db"\nquery = "{select}"'
    return write_project(folder, FLOW + "old,A,monitor,m3/h\n", settings=source)


def change_source(folder, statement, rows=((),)):
    with closing(sqlite3.connect(folder / "scada.db")) as database, database:
        database.execute("CREATE TABLE IF NOT EXISTS samples (tag, ts, value)")
        database.executemany(statement, rows)


@pytest.mark.parametrize(
    ("select", "change"),
    [
        (f"{SELECT} AND tag <> 'old'", "DELETE FROM samples WHERE false"),
        (f"{SELECT} AND true", "DELETE FROM samples WHERE ts < '2025-03-05 12:00'"),
        (SELECT, "DELETE FROM samples WHERE ts > '2025-03-06 20:00'"),
        (SELECT, "UPDATE samples SET value = NULL WHERE ts LIKE '2025-03-06 03%'"),
        (SELECT, "UPDATE samples SET value = NULL WHERE ts LIKE '2025-03-05%'"),
        (SELECT, "DELETE FROM samples WHERE ts LIKE '2025-03-05%'"),
    ],
    ids=["narrowed", "purged", "deleted", "null", "a day of null", "a day deleted"],
)
def test_rows_that_a_source_no_longer_gives_stay_even_without_the_store(tmp_path, select, change):
    folder, days = with_query(tmp_path / "nightly", SELECT), slice(4 * 96)
    rows = [
        (tag, str(ts).replace("T", " "), q)
        for ts, q in zip(TS[days], Q[days], strict=True)
        for tag in ("q", "old")
    ]
    change_source(folder, "INSERT INTO samples VALUES (?, ?, ?)", rows)
    run(folder)
    with_query(folder, select)
    change_source(folder, change)
    change_source(
        folder, "UPDATE samples SET value = 50 WHERE ts = '2025-03-06 12:00:00' AND tag = 'q'"
    )
    outcome = run(folder)
    assert outcome.rejected == {}
    assert "no longer gives" in " ".join(outcome.warnings)

    fresh = shutil.copytree(folder, tmp_path / "fresh", ignore=shutil.ignore_patterns("*.duckdb"))
    for copy in fresh.glob("inbox/scada/* (1).csv"):
        os.utime(copy)  # As a copy of the folder may leave them.
    run(fresh)
    expected = [(t, ts, 50 if (t, ts) == ("q", "2025-03-06 12:00:00") else q) for t, ts, q in rows]
    for each in (folder, fresh):
        found = query(each, "SELECT channel, timezone('UTC', ts)::TEXT, raw FROM readings")
        assert sorted(found) == sorted(expected)


def test_the_remedy_for_retracted_rows_drops_them_and_no_others(tmp_path, nightflow):
    folder, rows = with_query(tmp_path, SELECT), [(str(t), q) for t, q in zip(TS, Q, strict=True)]
    for part in (rows[:20], rows[20:192]):
        change_source(folder, "INSERT INTO samples VALUES ('q', ?, ?)", part)
        run(folder)
    change_source(folder, "DELETE FROM samples WHERE ts = ?", [rows[5][:1]])
    (warning,) = (text for text in run(folder).warnings if "no longer gives 1 of" in text)
    nightflow(*shlex.split(warning.partition(": nightflow ")[2]), "--project", folder)
    assert [*Q[:5], *Q[6:192]] == values(folder)
    change_source(folder, "INSERT INTO samples VALUES ('q', ?, ?)", [rows[5]])
    run(folder)
    assert list(Q[:192]) == values(folder)


@pytest.mark.parametrize("corrected", [0.25, 100.25])
def test_a_correction_that_is_added_as_a_second_row_wins(tmp_path, corrected):
    folder, rows = with_query(tmp_path, SELECT), [(str(t), q) for t, q in zip(TS, Q, strict=True)]
    change_source(
        folder, "INSERT INTO samples VALUES ('q', ?, ?)", [*rows[:96], (rows[0][0], corrected)]
    )
    run(folder)
    assert [corrected, *Q[1:96]] == values(folder)


def test_dismissing_a_duplicate_leaves_the_original(folder, nightflow):
    shutil.copyfile(folder / "inbox" / "north.csv", folder / "inbox" / "north - Copy.csv")
    run(folder)
    said = nightflow("dismiss", "north - Copy.csv", "--project", folder).stdout
    assert "stays in use in north.csv" in said
    assert list(Q[: 2 * WEEK]) == values(folder)


def test_rebuild_dates_a_copied_file_by_when_it_was_first_seen(tmp_path):
    folder, path = write_project(tmp_path), tmp_path / "inbox" / "b.csv"
    path.write_text("time,q\n" + "".join(f"05/04/2025 {h:02}:00,{h}.5\n" for h in range(24)))
    os.utime(path, (1_743_940_000,) * 2)  # 6 April 2025
    run(folder)
    os.utime(path)
    assert run(folder, "rebuild").rejected == {}
    assert query(folder, "SELECT day FROM daily") == [(date(2025, 4, 5),)]
