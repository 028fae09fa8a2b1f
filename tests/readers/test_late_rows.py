"""Rows that came late stay on their day. Those of a report that files them otherwise move."""

from datetime import datetime, timedelta

import pytest

from pipeline.project.settings import Settings
from pipeline.project.settings.exports import ExportRule
from pipeline.readers.read import read_export

START = datetime(2025, 3, 14)
SOURCE = {"name": "scada", "url": "sqlite:///scada.db", "query": "SELECT"}


def read(hours, written=lambda hour: hour, rule=None):
    """Each row's value is its true hour, so a row that is misplaced shows."""
    rows = "".join(f"FT1,{START + timedelta(hours=written(h))},{h}.5\n" for h in hours)
    export = read_export("a.csv", f"tag,ts,value\n{rows}".encode(), "UTC", rule or ExportRule())
    (series,) = export.series
    found = (series.ts_s - (START - datetime(1970, 1, 1)).total_seconds()) / 3600
    is_right = (
        sorted(hours) == found.tolist()
        and [float(f"{h}.5") for h in sorted(hours)] == series.raw.tolist()
    )
    return is_right, " ".join(export.doubts)


@pytest.mark.parametrize("days", [1, 2, 3])
@pytest.mark.parametrize("late", [[0], [2, 3], [0, 1, 2, 3], [23], [22, 23]])
@pytest.mark.parametrize("place", ["end of its day", "end of the file", "start of the file"])
def test_late_rows_stay_on_their_own_day(days, late, place):
    for day in range(days):
        moved = {24 * day + hour for hour in late}
        at = {"end of its day": 24 * day + 23.5, "end of the file": 99, "start of the file": -1}
        hours = sorted(range(24 * days), key=lambda h: at[place] if h in moved else h)
        assert read(hours)[0], hours


REPORTS = {
    "midnight under the day before": (range(1, 73), lambda h: h - 24 * (h % 24 == 0), "01:00"),
    "in the first row too": (range(72), lambda h: h - 24 * (h % 24 == 0), "01:00"),
    "a day from 06:00": (range(6, 78), lambda h: h - 24 * (h % 24 < 6), "06:00"),
    "a day from 22:00": (range(-2, 70), lambda h: h + 24 * (h % 24 >= 22), "22:00"),
    "with a gap": ([*range(1, 30), *range(48, 97)], lambda h: h - 24 * (h % 24 == 0), "01:00"),
}


@pytest.mark.parametrize(("hours", "written", "start"), REPORTS.values(), ids=REPORTS)
def test_a_report_that_files_them_so_throughout_is_mended_with_a_warning(hours, written, start):
    is_right, doubts = read(hours, written)
    assert is_right
    assert f'day_starts = "{start}"' in doubts
    assert read(hours, written, ExportRule(day_starts=start)) == (True, "")


def test_one_day_cannot_show_it_and_asks():
    hours, written, _ = REPORTS["midnight under the day before"]
    is_right, doubts = read(hours[:24], written)
    assert not is_right
    assert 'day_starts = "01:00"' in doubts


@pytest.mark.parametrize("name", ["late_rows.csv", "midnight_in_first_row.csv"])
def test_the_files_from_the_field(data, name):
    content = (data / "more_inputs" / name).read_bytes()
    (series,) = read_export(name, content, "Europe/Madrid", ExportRule()).series
    first_s = (datetime(2025, 3, 13, 23) - datetime(1970, 1, 1)).total_seconds()
    assert series.ts_s.tolist() == [first_s + 3600 * hour for hour in range(72)]
    assert series.raw.tolist() == [10 + 0.25 * (hour % 24) for hour in range(72)]


def pulled(text, timezone="UTC", exports=()):
    name = "scada/2025-03-30.csv"
    rule = Settings(timezone=timezone, sources=[SOURCE], exports=exports).rule_for(name)
    return read_export(name, text.encode(), timezone, rule)


def test_a_databases_rows_take_no_guess_and_no_other_files_rules():
    rules = [{"decimal": ",", "separator": ";", "day_starts": "01:00", "date_format": "%d/%m/%Y"}]
    rows = [f"FT1,2025-03-30 {hour:02}:00:00,1.250\n" for hour in (*range(2, 24), 0)]
    export = pulled(f"tag,ts,value\n{''.join(rows)}FT1,2025-03-30 01:00:00,9999\n", exports=rules)
    (series,) = export.series
    assert (series.ts_s // 3600 % 24).tolist() == list(range(24))
    assert series.raw.tolist() == [1.25, 9999, *[1.25] * 22]
    assert (series.bad.tolist(), export.doubts) == ([False, True, *[False] * 22], ())


@pytest.mark.parametrize(("day", "count", "noon"), [("2025-03-30", 23, 10), ("2025-10-26", 24, 11)])
def test_a_databases_day_keeps_the_clock_of_its_other_days(day, count, noon):
    rows = "".join(f"FT1,{day} {hour:02}:00:00,{hour}.5\n" for hour in range(24))
    export = pulled(f"tag,ts,value\n{rows}", "Europe/Madrid")
    (series,) = export.series
    assert (len(series.raw), series.ts_s[series.raw == 12.5] // 3600 % 24) == (count, noon)
    assert len(export.doubts) == 1
