from datetime import date
from zoneinfo import ZoneInfo

import pytest

from pipeline.errors import InputError
from pipeline.steps.field.sheet import read_sheet
from tests.steps.field.site import sheet

MADRID = ZoneInfo("Europe/Madrid")
NIGHT = date(2025, 12, 10)


def read(folder, *times, night=None):
    rows = [f"S{number};{text};1,5" for number, text in enumerate(times)]
    path = sheet(folder, "\n".join(["Section;Closed at;mains_km", *rows]))
    day, sections = read_sheet(path, MADRID, night)
    return day, [each.closed_at.isoformat(" ", "minutes") for each in sections]


@pytest.mark.parametrize(
    "text",
    [
        "2025-12-10 02:20",
        "10/12/2025 2:20",
        "12/10/2025 2:20 AM",
        "10 dic 2025 02:20",
        "2025-12-10T01:20Z",
        "02:20",
        "2.20",
        "2h20",
        "1899-12-31 02:20:00",
    ],
)
def test_times_as_crews_write_them(tmp_path, text):
    assert read(tmp_path, text, night=NIGHT) == (NIGHT, ["2025-12-10 02:20+01:00"])


def test_a_test_over_midnight_belongs_to_the_morning(tmp_path):
    expected = NIGHT, ["2025-12-09 23:40+01:00", "2025-12-10 00:10+01:00"]
    assert read(tmp_path, "00:10", "23:40", night=NIGHT) == expected
    assert read(tmp_path, "2025-12-09 23:40", "00:10") == expected


def test_an_offset_tells_the_two_autumn_hours_apart(tmp_path):
    _, times = read(tmp_path, "2025-10-26 02:10+01:00", "2025-10-26 02:40+02:00")
    assert times == ["2025-10-26 02:40+02:00", "2025-10-26 02:10+01:00"]


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (["02:20"], "row 2, closed_at: '02:20' has no date. Add --night"),
        (["10/12/2025 02:20"], "Add --night 2025-10-12 or 2025-12-10"),
        (["2025-12-10"], "is not a time"),
        (["soon"], "is not a time"),
        (["2025-02-30 02:20"], "no such date"),
        (["2025-10-26 02:20"], "came twice"),
        (["2025-03-30 02:20"], "was skipped"),
        (["2025-12-10 02:20", "2025-12-11 02:40"], "row 3.*ended on 2025-12-11, not on 2025-12-10"),
        (["2025-12-10 02:20", "02:20"], "cannot be told apart"),
        ([], "has no sections"),
    ],
)
def test_an_unclear_sheet_is_refused(tmp_path, times, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, *times)


@pytest.mark.parametrize(
    ("rows", "message"),
    [("A,2:00,1,\nA,2:20,1,", "twice"), ("A,2:00,1,1:50", "not after"), ("A,2:00,0,", "mains_km")],
)
def test_a_wrong_row_is_named(tmp_path, rows, message):
    path = sheet(tmp_path, f"section,closed_at,mains_km,opened_at\n{rows}")
    with pytest.raises(InputError, match=f"sheet.csv, row .*{message}"):
        read_sheet(path, MADRID, NIGHT)
