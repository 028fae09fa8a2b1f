import os
import sys
import threading
import time
from datetime import date
from pathlib import Path

import pytest

from pipeline.store.tables import fetch_rows
from tests.small_utility import (
    FLOW,
    FLOW_AND_PRESSURE,
    contents,
    days_of,
    demand,
    times,
    update,
    write_export,
    write_project,
)

TS = times(3)
Q = demand(TS)


@pytest.fixture
def context(tmp_path, context_for):
    return context_for(write_project(tmp_path))


def values(context, channel="q"):
    query = "SELECT value FROM readings WHERE channel = ? ORDER BY ts"
    return pytest.approx([value for (value,) in context.store.execute(query, [channel]).fetchall()])


def files(context):
    return {row["file"]: row for row in fetch_rows(context.store, "FROM files")}


def test_an_unchanged_file_is_not_opened(tmp_path, context, monkeypatch):
    write_export(tmp_path, "deep/down/a.csv", TS, {"q": Q})
    assert update(context)[0]["readings_added"] == 288
    before, opened, real_open = contents(context.store), [], Path.open
    monkeypatch.setattr(
        Path, "open", lambda p, *a, **k: opened.append(p.name) or real_open(p, *a, **k)
    )
    counts, _ = update(context)
    assert "a.csv" not in opened
    assert "channels.csv" in opened
    assert (counts["files_read"], counts["days_computed"]) == (0, 0)
    assert contents(context.store) == before


def test_the_later_export_wins_even_if_it_came_first(tmp_path, context):
    write_export(tmp_path, "a.csv", TS[96:], {"q": Q[96:] + (TS[96:] == TS[100])}, "2025-04-02")
    update(context)
    write_export(tmp_path, "b.csv", TS[:192], {"q": Q[:192]}, "2025-04-01")
    counts, warnings = update(context)
    assert (counts["readings_added"], counts["readings_differing"]) == (96, 1)
    assert "superseded" in warnings
    assert list(Q + (TS[100] == TS)) == values(context)
    record = context.store.sql("SELECT value, file, winning_file FROM superseded").fetchall()
    assert record == [(pytest.approx(Q[100]), "b.csv", "a.csv")]


def test_touching_an_old_export_does_not_make_it_win(tmp_path, context):
    old = write_export(tmp_path, "a.csv", TS, {"q": Q}, "2025-04-01")
    write_export(tmp_path, "b.csv", TS, {"q": Q + 1}, "2025-04-02")
    update(context)
    os.utime(old)
    assert update(context)[0]["files_read"] == 0
    assert list(Q + 1) == values(context)


def test_readings_outlive_a_file_that_is_overwritten_or_removed(tmp_path, context):
    write_export(tmp_path, "latest.csv", TS[:96], {"q": Q[:96]})
    update(context)
    path = write_export(tmp_path, "latest.csv", TS[96:], {"q": Q[96:]})
    update(context)
    path.unlink()
    update(context)
    assert list(Q) == values(context)
    assert files(context)["latest.csv"]["in_inbox"] is False
    assert context.store.sql("SELECT DISTINCT file FROM readings").fetchall() == [("latest.csv",)]


def test_a_bad_file_is_rejected_whole_and_read_once_mended(tmp_path, context):
    write_export(tmp_path, "good.csv", TS[:96], {"q": Q[:96]})
    (tmp_path / "inbox/bad.csv").write_bytes(bytes(range(256)) * 9)
    write_export(tmp_path, "clock.csv", times(1, start="2099-01-01"), {"q": Q[:96]})
    update(context)
    statuses = {name: row["status"] for name, row in files(context).items()}
    assert statuses == {"good.csv": "read", "bad.csv": "rejected", "clock.csv": "rejected"}
    assert "2099" in files(context)["clock.csv"]["reason"]
    write_export(tmp_path, "bad.csv", TS[96:], {"q": Q[96:]})
    update(context)
    assert list(Q) == values(context)


def test_unreadable_rows_are_shown_with_their_lines(tmp_path, context):
    path = write_export(tmp_path, "a.csv", TS, {"q": Q})
    path.write_text(path.read_text().replace("2025-03-03 01:00:00", "2025-03-#3 01:00:00"))
    assert "1 unreadable row was left out, at line 6" in update(context)[1]
    assert files(context)["a.csv"]["unreadable_lines"] == [6]


def test_an_unmapped_column_is_reported_and_read_once_mapped(tmp_path, context):
    write_export(tmp_path, "a.csv", TS, {"q": Q, "Presión 1 (bar)": Q / 10 + 2})
    assert "'Presión 1 (bar)' (a.csv)" in update(context)[1]
    assert files(context)["a.csv"]["unmapped_columns"] == ["Presión 1 (bar)"]
    write_project(tmp_path, FLOW + "PRESION1,A,pressure,bar\n")
    assert update(context)[1] == ""
    assert list((Q / 10 + 2) * 10.197162) == values(context, "PRESION1")


def test_mending_a_unit_mends_history_without_the_file(tmp_path, context):
    path = write_export(tmp_path, "a.csv", TS, {"q (l/s)": Q})
    assert "gives 'q' in l/s, but channels.csv says m3/h" in update(context)[1]
    path.unlink()
    write_project(tmp_path, FLOW.replace("m3/h", "l/s"))
    update(context)
    assert days_of(context)["2025-03-04"]["mnf_m3h"] == pytest.approx(36)


def test_a_channel_that_fits_two_columns_takes_neither(tmp_path, context):
    write_export(tmp_path, "a.csv", TS, {"q (l/s)": Q, "q (m3)": Q})
    assert "matches both" in update(context)[1]
    assert values(context) == []


def test_a_channel_follows_a_header_that_changed(tmp_path, context):
    write_project(tmp_path, "channel,sector,role,unit,column\nq,A,inflow,m3/h,Old | New\n")
    write_export(tmp_path, "a.csv", TS[:96], {"Old": Q[:96]})
    write_export(tmp_path, "b.csv", TS[96:], {"New": Q[96:]})
    update(context)
    assert list(Q) == values(context)


@pytest.mark.parametrize(
    "mended",
    [
        {"settings": '[[exports]]\nfiles = "b.csv"\ntimezone = "Asia/Tokyo"'},
        {"settings": '[[exports]]\nfiles = "b.csv"\nstamp = "end"'},
        {"settings": '[[exports]]\nfiles = "b.csv"\nignore = true'},
        {"timezone": "America/Lima"},
        {"channels": "channel,sector,role,unit,column\nq,A,inflow,m3/h,p\n"},
        {"channels": "channel,sector,role,unit,file\nq,A,inflow,m3/h,a.csv\n"},
        {"channels": FLOW_AND_PRESSURE.replace("q,A", "Q,A")},
    ],
)
def test_a_change_of_mind_and_its_undoing_equal_a_run_from_nothing(
    tmp_path, context, context_for, mended
):
    write_export(tmp_path, "a.csv", TS[:192], {"q": Q[:192], "p": Q[:192] + 30}, "2025-04-01")
    write_export(tmp_path, "b.csv", TS[96:], {"q": Q[96:] + (TS[96:] > TS[150])}, "2025-04-02")
    update(context)
    at_first = contents(context.store)
    write_project(tmp_path, **mended)
    fresh = context_for(tmp_path)
    for each in (context, fresh):
        update(each)
    assert contents(context.store) == contents(fresh.store) != at_first
    assert update(context)[0]["files_read"] == 0
    write_project(tmp_path)
    update(context)
    assert contents(context.store) == at_first


@pytest.mark.parametrize("written", ["%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y"])
def test_a_night_that_cannot_tell_day_from_month_follows_its_loggers_other_exports(
    tmp_path, context, written
):
    def export(name, header, day, form=written):
        rows = "".join(f"{day:{form}} {hour:02}:00,{Q[4 * hour]:.2f}\n" for hour in range(24))
        (tmp_path / "inbox" / name).write_text(f"time,{header}\n{rows}")

    write_project(tmp_path, FLOW_AND_PRESSURE)
    export("night.csv", "q", date(2025, 3, 2))
    export("another-logger.csv", "p", date(2025, 2, 27))
    update(context)
    assert "date_format" in files(context)["night.csv"]["reason"]
    (tmp_path / "inbox/month.csv").write_text(
        "time,q\n" + "".join(f"{date(2025, 2, day):{written}} 03:00,9\n" for day in range(1, 29))
    )
    update(context)
    assert files(context)["night.csv"]["first_ts"].date() == date(2025, 3, 2)
    export("next-night.csv", "q", date(2025, 3, 4))
    assert update(context)[0]["files_read"] == 1
    assert max(days_of(context)) == "2025-03-04"


def test_closing_stamps_move_flows_but_not_counters(tmp_path, context):
    channels = "channel,sector,role,unit,kind\nq,A,inflow,m3/h,\nc,A,monitor,m3,counter\n"
    write_project(tmp_path, channels, settings='[[exports]]\nstamp = "end"')
    write_export(tmp_path, "a.csv", TS + (TS[1] - TS[0]), {"q": Q, "c": 100 + Q.cumsum() / 4})
    update(context)
    query = "SELECT channel, strftime(min(ts), '%H:%M') FROM readings GROUP BY 1 ORDER BY 1"
    assert context.store.sql(query).fetchall() == [("c", "00:15"), ("q", "00:00")]


def test_a_growing_file_waits(tmp_path, context):
    settings = tmp_path / "nightflow.toml"
    settings.write_text(settings.read_text().replace("settle_seconds = 0", "settle_seconds = 1"))
    path, done = write_export(tmp_path, "a.csv", TS, {"q": Q}), threading.Event()

    def keep_writing():
        while not done.wait(0.02):
            with path.open("a") as file:
                file.write("\n")

    writer = threading.Thread(target=keep_writing)
    writer.start()
    try:
        warnings = update(context)[1]
    finally:
        done.set()
        writer.join()
    assert "still being written" in warnings
    assert values(context) == []
    os.utime(path, (time.time() - 5,) * 2)
    update(context)
    assert list(Q) == values(context)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells that a file is open")
def test_a_file_whose_writer_has_paused_waits(tmp_path, context):
    with write_export(tmp_path, "a.csv", TS, {"q": Q}).open("a"):
        assert update(context)[0]["files_waiting"] == 1
    assert update(context)[0]["files_read"] == 1
