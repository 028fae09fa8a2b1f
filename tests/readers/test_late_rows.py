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
    is_a_days_report = (days, late) == (1, [0]) and place != "start of the file"
    for day in range(days):
        moved = {24 * day + hour for hour in late}
        at = {"end of its day": 24 * day + 23.5, "end of the file": 99, "start of the file": -1}
        hours = sorted(range(24 * days), key=lambda h: at[place] if h in moved else h)
        assert read(hours)[0] != is_a_days_report, hours


REPORTS = {
    "midnight under the day before": (range(1, 73), lambda h: h - 24 * (h % 24 == 0), "01:00"),
    "one whole day": (range(1, 25), lambda h: h - 24 * (h % 24 == 0), "01:00"),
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
    hours, written, _ = REPORTS["a day from 06:00"]
    is_right, doubts = read(hours[:24], written)
    assert not is_right
    assert 'day_starts = "06:00"' in doubts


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


def at(hour):
    return f"2025-03-30 {hour:02}:00:00"


DAYS_OF_A_QUERY = {
    "one row a meter": (
        ["tag,ts,value", f"101,{at(0)},5.5", f"102,{at(0)},6.5"],
        {"101": [5.5], "102": [6.5]},
    ),
    "one meter": (["meter,ts,flow", f"101,{at(0)},5.5", f"101,{at(1)},6.5"], {"101": [5.5, 6.5]}),
    "one meter with a name": (["punto,ts,q", f"N1,{at(0)},5.5"], {"N1": [5.5]}),
    "a meter that stands still": (
        ["ts,DMA,pressure", *(f"{at(hour)},0.0,4.5" for hour in range(4))],
        {"DMA": [0] * 4, "pressure": [4.5] * 4},
    ),
    "rows with no tag": (
        ["tag,ts,value", f"A,{at(0)},5.5", *(f",{at(hour)},900.5" for hour in range(1, 5))],
        {"A": [5.5]},
    ),
    "a second column of times": (
        [
            "tag,read_at,load_date,value",
            *(f"A,{at(h)},2025-03-31 06:0{h}:00,{h}.5" for h in (0, 1)),
        ],
        {"A": [0.5, 1.5]},
    ),
    "no rows": (["tag,ts,value"], {}),
}


@pytest.mark.parametrize(("lines", "expected"), DAYS_OF_A_QUERY.values(), ids=DAYS_OF_A_QUERY)
def test_a_thin_day_of_a_query_is_read_as_its_other_days_are(lines, expected):
    export = pulled("\n".join([*lines, ""]))
    assert {series.name: series.raw.tolist() for series in export.series} == expected
    midnight_s = (datetime(2025, 3, 30) - datetime(1970, 1, 1)).total_seconds()
    assert all(series.ts_s[0] == midnight_s for series in export.series)
