"""Real instruments' files. The expected figures are their first and last lines, as printed."""

import pytest

from tests.readers.reading import find, read, refusal, times

REAL = {
    "exports/BulkMeterOne.sli": (
        ("Flow", "l/s", 2112),
        ("2020-02-16 00:00", 22.578, "2020-03-08 23:45", 26.767),
    ),
    "exports/ECO66G20_AW_20140728_20141013.csv": (
        ("Abs Pres", "psi", 3693),
        ("2014-07-28 16:00", 14.1187, "2014-10-13 14:00", 14.2308),
    ),
    "exports/PNNL_23_WaterLevel600.dat": (
        ("Pressure600", "PSI", 5),
        ("2022-07-12 00:00", 17.413, "2022-07-12 01:00", 17.402),
    ),
    "exports/example_FLEXIM_F601.txt": (
        ("MEASURE", "m3/h", 3194),
        ("2013-09-09 12:25:25", 122.76, "2013-09-09 13:18:38", 151.24),
    ),
    "exports/example_InSituInc_Aquatroll_600.csv": (  # on Central European summer time
        ("Temperature", "C", 124),
        ("2016-05-23 13:31:50", 21.989, "2016-05-24 10:05:12", 20.463),
    ),
    "exports/example_NIVUS_PCM4.TXT": (
        ("Fullstand", "m", 904),
        ("2014-03-27 10:04", 0.032, "2014-03-28 16:16", 0.028),
    ),
    "exports/example_STS_DLN70_H.txt": (
        ("Pressure", "mWS", 1868),
        ("2013-09-09 10:05:06", 10.189, "2013-09-09 10:36:13", 10.188),
    ),
    "yorkshire/inbox/dma054.csv": (
        ("Flow", None, 35_030),
        ("2016-04-01 00:00", 7.322, "2017-03-31 23:45", 4.344),
    ),
}


@pytest.mark.parametrize("name", REAL)
def test_read_with_no_settings(data, name):
    (column, unit, count), ends = REAL[name]
    export = read((data / name).read_bytes())
    series = find(export, column)
    stamps = times(export, [each.name for each in export.series].index(series.name))
    assert (series.unit, len(series.raw)) == (unit, count)
    assert (stamps[0], series.raw[0], stamps[-1], series.raw[-1]) == ends
    assert (export.unreadable_rows, export.doubts) == (0, ())


def test_vega_is_refused_for_having_no_dates(data):
    assert "no dates" in refusal((data / "exports/example_VEGA_BAR54.txt").read_bytes())


def test_a_workbook_on_the_local_clock_has_whole_hours_through_its_changes(data):
    stamps = times(read((data / "bwdf/inbox/InflowData.xlsx").read_bytes(), "Europe/Rome"), 2)
    for day in ("2021-03-28", "2021-10-31", "2022-03-27", "2022-10-30", "2023-03-26"):
        assert {f"{day} {hour:02}:00" for hour in range(4)} <= set(stamps)
