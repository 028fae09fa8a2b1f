"""A run prints what is new, and `status` all that stands."""

from datetime import date
from html import unescape

import pytest

from flows.cli import console
from flows.cli.running import print_results, run_in_terminal
from flows.cli.status import status
from pipeline.message import msg
from pipeline.steps.context import Job
from pipeline.steps.new_warnings import new_cautions, not_among
from tests.small_utility import FLOW, SECTORS, demand, times, write_export, write_project

SILENT = "No export has readings for the channel 'lost'"
SMALL = "UARL is doubtful in so small a sector."


def doubt(sector, ili, day=date(2025, 1, 1)):
    return sector + ": " + msg("Its ILI is {ili:.0f} on {day}.", ili=ili, day=day)


def test_a_figure_or_a_date_that_moves_is_not_new_but_a_name_is():
    now = [doubt("A1", 121, date(2025, 1, 2)), doubt("A2", 120)]
    assert not_among([doubt("A1", 120)], now) == [doubt("A2", 120)]


def test_one_more_of_a_kind_is_new():
    assert not_among([doubt("A", 1)], [doubt("A", 1), doubt("A", 2)]) == [doubt("A", 2)]


def test_the_english_of_an_older_store_is_recognised():
    assert not_among(["A: Its ILI is 120 on 2025-01-01."], [doubt("A", 120)]) == []


def test_a_caution_is_new_for_another_sector_and_when_it_comes_back(tmp_path):
    (tmp_path / ".nightflow").mkdir()
    (tmp_path / ".nightflow" / "cautions.json").write_text("[cut sho")
    a, moved, b = ("A", doubt("", 1)), ("A", doubt("", 2)), ("B", doubt("", 1))
    assert new_cautions(tmp_path, [a]) == ([a], [])
    assert new_cautions(tmp_path, [moved, b]) == ([b], [moved])
    assert new_cautions(tmp_path, [b]) == ([], [b])
    assert new_cautions(tmp_path, [a, b]) == ([a], [b])


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    """Does a job on a project with a standing warning, and gives all that it printed."""
    monkeypatch.setattr(console, "_words", console.Language("en", "EUR"))
    write_project(tmp_path, FLOW + "lost,A,pressure,m\n")
    write_export(tmp_path, "first.csv", times(3), {"q": demand(times(3))})

    def printed(command="run"):
        if command == "status":
            status(tmp_path)
        else:
            outcome = run_in_terminal(Job(tmp_path, command, html=False))
            if command == "run":
                print_results(tmp_path, outcome)
        return " ".join("".join(capsys.readouterr()).split())

    return printed


def test_what_stands_is_printed_once_then_counted_and_status_lists_it(run, tmp_path):
    first = run()
    assert SILENT in first
    assert f"A: {SMALL}" in first
    assert "still stand" not in first

    (tmp_path / "sectors.csv").write_text(SECTORS + "B,400,8,1000,400,1\n")
    assert "Sector B: pressure_m is 400" in run("ell")
    second = run()
    assert SILENT not in second
    assert "Sector B: pressure_m is 400" in second
    assert f"B: {SMALL}" in second
    assert "1 earlier warning still stands: `nightflow status` lists it." in second
    assert "on sectors still stand" in second

    listed = run("status")
    for fact in (SILENT, "Sector B: pressure_m is 400", f"All sectors: {SMALL}"):
        assert fact in listed


def test_what_happened_in_a_run_is_printed_though_it_happened_before(run, tmp_path):
    (tmp_path / "logbook.csv").write_text("day,sector,what\nnever,A,repair\n")
    for night in range(3):
        flows = demand(times(3), 11 + night)
        write_export(tmp_path, "again.csv", times(3), {"q": flows, "spare": flows})
        printed = run()
        for fact in ("Overlapping exports differ", "Unmapped columns", "logbook.csv"):
            assert fact in printed


def test_faults_and_remarks_on_files_just_read_are_always_new(run, tmp_path, monkeypatch):
    with (tmp_path / "nightflow.toml").open("a") as settings:
        settings.write('[[sources]]\nname = "scada"\nurl = "sqlite:///no.db"\nquery = "SELECT"\n')
    monkeypatch.setattr("pipeline.steps.alarms.watch_nights", lambda *_, **__: 1 / 0)
    ts = times(3, start="2025-03-06")
    run()
    for is_delivered in (True, True, False):
        if is_delivered:
            path = write_export(tmp_path, "odd.csv", ts, {"q": demand(ts)})
            path.write_text(
                path.read_text().replace("03-06 01:00", f"03-#6 {path.stat().st_ctime}")
            )
        printed = run()
        assert "could not be pulled" in printed
        assert "ZeroDivisionError" in printed
        assert ("unreadable row" in printed, SILENT in printed) == (is_delivered, False)


def test_a_lost_store_is_spoken_of_in_every_run(run, tmp_path):
    run()
    run()
    (tmp_path / "nightflow.duckdb").unlink()
    assert "The store was missing" in run()
    assert "The store was missing" in run()


def test_the_pages_keep_what_stands_after_a_command_that_reads_no_export(run, tmp_path):
    run_in_terminal(Job(tmp_path))
    run_in_terminal(Job(tmp_path, "ell"))
    page = (tmp_path / "reports" / "latest" / "index.html").read_text(encoding="utf-8")
    assert unescape(page).count(SILENT) == 1
