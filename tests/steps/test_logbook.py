"""logbook.csv, after people and spreadsheets have had it."""

import csv
import os
import re
import stat
import sys
from datetime import date

import pytest

from pipeline.errors import InputError
from pipeline.project.folder import load_project
from pipeline.steps.logbook import append_event
from pipeline.tabular.spreadsheet_text import protected, unprotected
from tests.flows.small_utility import query
from tests.small_utility import write_project

SECTORS = "sector,connections,mains_km\nA,400,8\n054,400,8\nMAR1,400,8\n"
HEADER = "sector,start,kind,note\n"
DAY = date(2025, 4, 3)


@pytest.fixture
def folder(tmp_path):
    return write_project(tmp_path, sectors=SECTORS)


def log(folder, sector="054", **more):
    append_event(folder, {"sector": sector, "start": DAY, "kind": "survey", **more})


def logged(folder):
    events = load_project(folder).events.values()
    return [(event.sector, event.first_day, event.note) for own in events for event in own]


def save_from_excel(path, separator, day):
    def typed(cell):
        cell = re.sub(r"^(\d{4})-(\d\d)-(\d\d)$", day, cell)
        cell = (
            re.sub(r"^0+(\d+)$", r"\1", cell).replace("MAR1", "01-mar") if cell[:1] != "'" else cell
        )
        return cell.replace(".", ",") if separator == ";" and cell[:1].isdigit() else cell

    rows = list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
    with path.open("w", encoding="cp1252", newline="") as file:
        csv.writer(file, delimiter=separator).writerows([map(typed, row) for row in rows])


@pytest.mark.parametrize(("separator", "day"), [(";", r"\3/\2/\1"), (",", r"\2/\3/\1")])
def test_it_survives_being_saved_by_excel(folder, separator, day):
    log(folder, surveyed_km=1.125, end=date(2025, 4, 5), note="007")
    log(folder, "MAR1", note='Peñón, 6" main')
    save_from_excel(folder / "logbook.csv", separator, day)
    log(folder, "A", surveyed_km=2.25)
    assert logged(folder) == [
        ("A", DAY, None),
        ("054", DAY, "007"),
        ("MAR1", DAY, 'Peñón, 6" main'),
    ]
    events = load_project(folder).events
    assert (events["054"][0].last_day.day, events["054"][0].surveyed_km) == (5, 1.125)
    assert events["A"][0].surveyed_km == 2.25


@pytest.mark.parametrize("text", ["054", "1-2", "=A1", "'054", "MAR1", "true", "'t Zand", "DMA01"])
def test_protected_text_reads_back_as_it_was(text):
    assert unprotected(protected(text)) == text
    assert (protected(text) == text) == (text in ("'t Zand", "DMA01"))


def test_a_row_that_cannot_be_read_costs_that_row_and_exit_3(folder, nightflow):
    rows = [
        "54,2025-04-03,survey,",
        "A,03/04/2025,survey,",
        "Z,2025-04-03,survey,",
        "A,2025-04-03,survey,one,too many",
        "A,2062-04-03,survey,",
        '"A,2025-04-03,repair,""in one cell"""',
    ]
    (folder / "logbook.csv").write_text(HEADER + "\n".join(rows))
    said = nightflow("run", "--no-html", "--project", folder, status=3).stderr
    assert sorted(re.findall(r"logbook.csv, row (\d)", said)) == ["3", "4", "5", "6"]
    events = query(folder, "SELECT sector, kind, note FROM events ORDER BY 1")
    assert events == [("054", "survey", None), ("A", "repair", "in one cell")]
    assert "row 3" in nightflow("log", "repair", "--sector", "A", "--project", folder).stderr


@pytest.mark.parametrize("content", [b"what,when\n1,2\n", bytes(range(256)) * 9])
def test_a_logbook_that_cannot_be_read_at_all_does_not_stop_the_night(folder, content):
    (folder / "logbook.csv").write_bytes(content)
    (fault,) = load_project(folder).unread_logbook
    assert "logbook.csv" in fault
    with pytest.raises(InputError):
        log(folder)
    assert (folder / "logbook.csv").read_bytes() == content


@pytest.mark.parametrize("above", ["sep=;\n", "Work done, 2025\n\n", "# kept by the crews\n"])
def test_a_title_or_a_line_for_excel_stays_above_the_header(folder, above):
    path = folder / "logbook.csv"
    path.write_text(f"{above}sector;start;kind\nA;2025-04-03;repair\n")
    log(folder, note="new; with a column")
    assert path.read_text(encoding="utf-8-sig").startswith(f"{above}sector;start;kind;note\n")
    assert logged(folder) == [("A", DAY, None), ("054", DAY, "new; with a column")]


def test_an_open_quote_swallows_no_row(folder):
    path, rows = folder / "logbook.csv", 'A,2025-04-03,repair,"Quay St\nMAR1,2025-04-03,repair,\n'
    path.write_text(HEADER + rows)
    log(folder)
    assert rows in path.read_text(encoding="utf-8-sig")
    assert [sector for sector, *_ in logged(folder)] == ["A", "054", "MAR1"]
    path.write_text(f'{HEADER}{rows}A,2025-04-03,burst,main of 6"\n')
    assert "a quote in it was not closed" in load_project(folder).unread_logbook[0]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes")
def test_the_file_keeps_its_owner_and_mode(folder):
    log(folder)
    path, owner = folder / "logbook.csv", os.geteuid() or 4321
    path.chmod(0o660)
    os.chown(path, owner, -1)
    log(folder)
    assert (stat.S_IMODE(path.stat().st_mode), path.stat().st_uid) == (0o660, owner)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [("--until 2062-01-01", "over a year ahead"), ("--km 5000", "not in metres")],
)
def test_a_slip_of_the_keys_is_refused(folder, nightflow, flags, cause):
    done = nightflow("log", "survey", "--sector", "A", *flags.split(), cwd=folder, status=2)
    assert cause in done.stderr
    assert not (folder / "logbook.csv").exists()
