from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from pipeline.readers.export import interval_starts
from tests.readers.reading import archive, read, refusal, times, values, workbook

ROME = "Europe/Rome"
SPRING, AUTUMN = datetime(2025, 3, 30, 1, tzinfo=UTC), datetime(2025, 10, 26, 1, tzinfo=UTC)


def file(stamps, header="Time"):
    return f"{header};Flow\n" + "".join(f"{stamp};{n + 1}\n" for n, stamp in enumerate(stamps))


def around(change, minutes=15, hours=4):
    steps = hours * 60 // minutes
    return [change + timedelta(minutes=minutes * n) for n in range(-steps, steps)]


def wall(instants, zone=ROME):
    return [f"{instant.astimezone(ZoneInfo(zone)):%Y-%m-%d %H:%M}" for instant in instants]


@pytest.mark.parametrize(
    "stamp",
    [
        "14/03/2025 13:05",
        "3/14/2025 1:05:00 PM",
        "14/3/2025 1:05 p. m.",
        "14.03.25 13:05",
        "14/03/2025 13.05.00",
        "14-Mar-25 13:05",
        "14MAR2025:13:05:00",
        "14 de marzo de 2025 13:05",
        "14 März 2025 13:05 Uhr",
        "14 mars 2025 13h05",
        "Friday, March 14, 2025 1:05 PM",
        "Fri Mar 14 13:05:00 2025",
        "Fri, 14 Mar 2025 13:05:00 GMT",
        "13:05 14/03/2025",
        "2025-03-14T13:05:00.000Z",
        "2025-03-14T13:04:59.9999999",
        "2025-03-14 08:05:00-05:00",
        "2025-03-14 18:35 +0530",
        "2025-03-14 14:05:00 CET",
        "2025/03/14-13:05",
        "20250314T130500Z",
        "20250314 1305",
        "202503141305",
        "45730,545138889",
        "45730.5451",
        "1741957500",
        "1741957500000",
    ],
)
def test_forms_of_one_instant(stamp):
    assert times(read(file([stamp]))) == ["2025-03-14 13:05"]


def test_twelve_hour_midnight_and_noon():
    export = read(file(["3/14/2025", "3/14/2025 12:15 AM", "3/14/2025 12:15 PM"]))
    assert times(export) == ["2025-03-14 00:00", "2025-03-14 00:15", "2025-03-14 12:15"]


def test_a_twelve_hour_clock_with_no_am_or_pm_is_refused():
    assert "no AM or PM" in refusal(file(f"14/03/2025 {h % 12 or 12}:00" for h in range(24)))


def test_dates_that_lost_their_times_are_refused():
    assert "no time of day" in refusal(file(["14/03/2025"] * 24))


def test_a_form_of_its_own_takes_a_date_format():
    text = file(["14032025_1305"])
    assert "date_format" in refusal(text)
    assert times(read(text, date_format="%d%m%Y_%H%M")) == ["2025-03-14 13:05"]


ONE_DAY = ["03/04/2025 00:00", "03/04/2025 12:00"]


def test_an_ambiguous_day_is_refused_with_lines_that_settle_it():
    message = refusal(file(ONE_DAY), name="scada/a.csv")
    assert "3 April 2025 or 4 March 2025" in message
    assert '[[exports]]\nfiles = "scada/a.csv"\ndate_format = "%d/%m/%Y"' in message
    assert times(read(file(ONE_DAY), date_format="%m/%d/%Y %H:%M"))[0] == "2025-03-04 00:00"


@pytest.mark.parametrize(
    ("text", "options", "day"),
    [
        (file([*ONE_DAY, "04/04/2025 00:00"]), {}, "04-03"),
        (file([*ONE_DAY, "03/05/2025 00:00"]), {}, "03-04"),
        (file(ONE_DAY), {"name": "flow_20250305.csv"}, "03-04"),
        (file(ONE_DAY), {"name": "2025-04/flow.csv"}, "04-03"),
        (file(ONE_DAY), {"name": "abril 2025.csv"}, "04-03"),
        (file(ONE_DAY), {"saved_on": date(2025, 3, 5)}, "03-04"),
        (file(ONE_DAY, "Date (MM/DD/YYYY)"), {}, "03-04"),
        ("Exported;25/06/2025\n" + file(ONE_DAY), {}, "04-03"),
        (file(ONE_DAY).replace("/", "."), {}, "04-03"),
        (archive({"a.csv": file(ONE_DAY), "b.csv": file(["03/05/2025 01:00"])}), {}, "03-04"),
    ],
)
def test_evidence_on_day_and_month(text, options, day):
    assert times(read(text, **options))[0] == f"2025-{day} 00:00"


@pytest.mark.parametrize(
    "options",
    [{"name": "03-04-2025.csv"}, {"name": "San Marco.csv"}, {"saved_on": date(2025, 9, 1)}],
)
def test_what_is_no_evidence(options):
    assert "may be" in refusal(file(ONE_DAY), **options)


def test_bare_dates_that_may_be_monthly_are_refused():
    assert "may be" in refusal(file(f"01/{month:02}/2025" for month in range(1, 7)))


def test_a_date_format_that_the_file_contradicts_is_refused():
    text = file(f"{day}/03/2025 01:00" for day in range(1, 15))
    assert "does not fit" in refusal(text, date_format="%m/%d/%Y")


def test_mixed_orders_are_refused():
    assert "mixes" in refusal(file(["14/03/2025 01:00", "03/15/2025 01:00"]))


def test_days_and_months_that_excel_swapped_are_put_back():
    stamps = [datetime(2025, 11, 3), datetime(2025, 12, 3), "13/03/2025 00:00", "14/03/2025 00:00"]
    export = read(workbook({"A": [["Time", "Flow"], *([stamp, 1] for stamp in stamps)]}))
    assert times(export) == [f"2025-03-{day} 00:00" for day in range(11, 15)]


@pytest.mark.parametrize(
    "stray", ["1900-01-01", "1970-01-01", "2000-01-01", "2052-03-14", "2099-01-01"]
)
def test_a_stray_year_is_an_unreadable_row(stray):
    stamps = [f"2025-03-14 {h:02}:00" for h in range(12)]
    export = read(file([*stamps[:3], f"{stray} 00:00", *stamps[3:]]))
    assert (times(export), export.unreadable_lines) == (stamps, (5,))


def test_a_short_campaign_years_earlier_is_kept_but_a_clock_reset_is_not():
    recent = wall(around(SPRING, 1), "UTC")
    for day, kept in (("2021-06-14", 8), ("2000-01-01", 0)):
        earlier = [f"{day} 0{hour}:00" for hour in range(8)]
        assert times(read(file(earlier + recent))) == earlier[:kept] + recent


def test_a_span_beyond_the_limit_is_refused():
    assert "limit of 30 years" in refusal(file(f"{year}-01-01" for year in range(1985, 2025)))


def test_midnight_as_24_00():
    export = read(file(["14/03/2025 23:45", "14/03/2025 24:00", "15/03/2025 00:15"]))
    assert times(export)[1] == "2025-03-15 00:00"
    assert not export.stamps_close_interval
    assert 'stamp = "end"' in export.doubts[0]


def test_stamps_that_close_their_interval():
    whole_day = file(f"14/03/2025 {hour}:00" for hour in range(1, 25))
    assert read(whole_day).stamps_close_interval
    assert not read(whole_day, stamp="start").stamps_close_interval
    assert read(file(["2025-03-14 01:00"], "Interval end")).stamps_close_interval


def test_interval_starts_follow_a_step_that_changes_and_bridge_no_gap():
    ends = np.array([15, 30, 45, 60, 300, 315, 330, 345, 360, 420, 480, 540, 600, 660])
    starts = [0, 15, 30, 45, 285, 300, 315, 330, 345, 360, 420, 480, 540, 600]
    assert interval_starts(ends).tolist() == starts


@pytest.mark.parametrize(
    ("header", "utc"),
    [
        ("Time (UTC)", "12:00"),
        ("timestamp_utc", "12:00"),
        ("Date Time, GMT-05:00", "17:00"),
        ("Time (America/Guayaquil)", "17:00"),
        ("Time zone;UTC+03:00\nTime", "09:00"),
        ("# All times in UTC\nTime", "12:00"),
        ("Zona horaria: Europe/Lisbon\nFecha", "11:00"),
        ("Time zone: (UTC+01:00) Amsterdam, Berlin, Rome\nTime", "10:00"),
        ("Time zone: GMT Standard Time\nTime", "11:00"),
        ("Exported 2025-07-20 08:00 UTC\nTime", "10:00"),
    ],
)
def test_a_zone_in_the_header(header, utc):
    assert times(read(file(["2025-07-14 12:00"], header), ROME)) == [f"2025-07-14 {utc}"]


@pytest.mark.parametrize("minutes", [5, 15, 30, 60])
@pytest.mark.parametrize("change", [SPRING, AUTUMN])
@pytest.mark.parametrize("order", ["rising", "falling", "sorted on the wall"])
def test_the_clock_changes(change, minutes, order):
    instants = around(change, minutes)
    lines = [f"{stamp};{n}\n" for n, stamp in enumerate(wall(instants))]
    lines = lines[::-1] if order == "falling" else lines
    lines = sorted(lines, key=lambda line: line[:16]) if "wall" in order else lines
    export = read("Time;Flow\n" + "".join(lines), ROME)
    assert times(export) == wall(instants, "UTC")
    assert (values(export)["Flow"], export.doubts) == (list(range(len(instants))), ())


def test_the_repeated_hour_in_a_long_file_newest_first():
    instants = around(AUTUMN)
    lines = [f"{tag};{t};{n}\n" for n, t in enumerate(wall(instants)) for tag in "AB"]
    export = read("Tag;Time;Value\n" + "".join(reversed(lines)), ROME)
    assert times(export, 0) == times(export, 1) == wall(instants, "UTC")
    assert values(export)["A"] == list(range(len(instants)))


@pytest.mark.parametrize(
    "lost", [[12], [15], [16], [19], [12, 13, 14], [17, 18, 19], [*range(16)], [*range(16, 32)]]
)
def test_readings_lost_around_the_repeated_hour(lost):
    instants = [instant for n, instant in enumerate(around(AUTUMN)) if n not in lost]
    assert times(read(file(wall(instants)), ROME)) == wall(instants, "UTC")


def test_an_empty_first_hour_leaves_the_second_in_its_place():
    instants = around(AUTUMN, 60)
    lines = [f"{stamp};{'' if n == 3 else n}\n" for n, stamp in enumerate(wall(instants))]
    export = read("Time;Flow\n" + "".join(lines), ROME)
    assert times(export) == wall(instants[:3] + instants[4:], "UTC")


def test_joined_exports_that_both_hold_the_repeated_hour():
    instants = around(AUTUMN)
    lines = [f"{stamp};{n}\n" for n, stamp in enumerate(wall(instants))]
    export = read("Time;Flow\n" + "".join(lines[:24] + lines[8:]), ROME)
    assert (times(export), export.doubts) == (wall(instants, "UTC"), ())


@pytest.mark.parametrize("change", [SPRING, AUTUMN])
@pytest.mark.parametrize("minutes", [15, 60])
def test_the_moment_of_the_change_written_on_the_old_clock(change, minutes):
    instants = around(change, minutes)
    second = timedelta(seconds=1)
    stamps = [
        (i - second).astimezone(ZoneInfo(ROME)).replace(tzinfo=None) + second for i in instants
    ]
    assert times(read(file(stamps), ROME)) == wall(instants, "UTC")


def test_a_logger_that_never_changes_its_clock_is_detected_in_spring():
    instants = around(SPRING) + around(AUTUMN)
    export = read(file(wall(instants, "Etc/GMT-1")), ROME)
    assert times(export) == wall(instants, "UTC")
    assert 'timezone = "Etc/GMT-1"' in export.doubts[0]


def test_a_lone_autumn_hour_is_refused_unless_the_clock_is_known():
    text = file(wall(around(AUTUMN), "Etc/GMT-1"))
    assert 'timezone = "Etc/GMT-1"' in refusal(text, ROME)
    assert times(read(text, ROME, timezone="Etc/GMT-1")) == wall(around(AUTUMN), "UTC")
    local = [i for i in around(AUTUMN) if not AUTUMN <= i < AUTUMN + timedelta(hours=1)]
    assert times(read(text, ROME, timezone=ROME, date_format="%Y-%m-%d"))[-1] == "2025-10-26 04:45"
    with_spring = around(SPRING) + local
    assert times(read(file(wall(with_spring)), ROME)) == wall(with_spring, "UTC")


def test_a_clock_that_changes_at_midnight():
    instants = around(datetime(2025, 4, 6, 3, tzinfo=UTC)) + around(
        datetime(2025, 9, 7, 4, tzinfo=UTC)
    )
    zone = "America/Santiago"
    assert times(read(file(wall(instants, zone)), zone)) == wall(instants, "UTC")


@pytest.mark.parametrize(("day", "hours"), [("30/03/2025", 23), ("26/10/2025", 25)])
def test_hours_counted_from_midnight_on_the_days_of_change(day, hours):
    header = ";".join(["Date", *map(str, range(1, max(hours, 24) + 1))])
    export = read(f"{header}\n{day};{';'.join(['5'] * hours)}\n", ROME)
    assert np.diff(export.series[0].ts_s).tolist() == [3600] * (hours - 1)
