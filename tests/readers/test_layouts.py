"""Invented exports in the styles of real systems, each with the same three flows."""

from datetime import date, datetime, time

import pytest

from tests.readers.reading import EXCEL_97, archive, find, read, refusal, times, values, workbook

FLOWS = [1.5, 2.5, 3.5]
TIMES = ["2025-03-14 00:00", "2025-03-14 00:15", "2025-03-14 00:30"]


def rows(form, **columns):
    """Three lines. `t` is the stamp, `c` its clock alone, `v` the flow and `n` the row's number."""
    return "".join(
        form.format(t=t, c=t[11:], v=v, n=n, **{k: c[n] for k, c in columns.items()}) + "\n"
        for n, (t, v) in enumerate(zip(TIMES, FLOWS, strict=True))
    )


BODY = rows("{t},{v}")
ONE_FLOW = {
    "titles": "Flow report\nSite:,North\nFrom,14/03/2025 00:00\nRows,3\n\nTime,Flow\n" + BODY,
    "date among titles": "14/03/2025,3\nNorth\nTime,Flow\n" + BODY,
    "decoy header": "Date,Operator\n13/03/2025,on call\n\nDate,Flow\n" + BODY,
    "unknown time header": "Report,North\nWhen,Flow\n" + BODY,
    "empty time header": ",Flow\n" + BODY,
    "commented header": "# logger 7\n# time,Flow\n" + BODY,
    "unit row": "Time,Flow\nUTC,l/s\n" + BODY,
    "statistics under the header": "Time,Flow\nMin,1.5\nMax,3.5\n" + BODY,
    "rule under the header": "Time,Flow\n-----,-----\n" + BODY,
    "footer": "Time,Flow\n" + BODY + "\nTotal,7.5\nEnd of report\n3 rows",
    "remarks and blanks": "Time,Flow\n" + rows("{t},{v}\n\n,\n# checked"),
    "header on each page": rows("Page {n}\nTime,Flow\n{t},{v}"),
    "declared separator": "sep=;\nTime;Flow\n" + rows("{t};{v}"),
    "padding": " Time , Flow \n" + rows(" {t} ,   {v} "),
    "trailing separators": "Time;Flow;\n" + rows("{t};{v};"),
    "separator after the rows only": "Time;Flow\n" + rows("{t};{v};"),
    "spaces": "Time Flow\n" + rows("{t} {v}"),
    "spaces, date apart": "Date Time Flow\n" + rows("{t} {v}"),
    "aligned": "Date and time       Flow\n" + rows("{t}     {v}"),
    "framed": "| Time | Flow |\n|---|---|\n" + rows("| {t} | {v} |"),
    "quotes": '"Time", "Flow"\n' + rows('"{t}", "{v}"'),
    "quoted lines": '"Time,Flow"\n' + rows('"{t},{v}"'),
    "stray quote": 'Main of 6" at "North\nTime,Flow\n' + BODY,
    "note over two lines": "Time,Flow,Note\n" + rows("{t},{v},{x}", x=["", '"valve,\nshut"', ""]),
    "row numbers": "#,Time,Flow\n" + rows("{n},{t},{v}"),
    "row names, as R writes them": "Time,Flow\n" + rows("r{n},{t},{v}"),
    "one header for date and time": "Time,Flow\n" + rows("14/03/2025,{c},{v}"),
    "comma in the stamp": "Time;Flow\n" + rows("14/03/2025, {c};{n2},5", n2=[1, 2, 3]),
    "a setting above an unknown header": "Interval,15\nWhen,Flow\n" + BODY,
    "weekday and remark": "Day,Time,Flow,Comment\n" + rows("Fri,{t},{v},{x}", x="aba"),
    "time last": "Flow,Time\n" + rows("{v},{t}"),
    "time before date": "Uhrzeit;Datum;Flow\n" + rows("{c};14.03.2025;{v}"),
    "date once": "Date,Time,Flow\n" + rows("{d},{c},{v}", d=["14/03/2025", "", ""]),
    "start and end": "End,Start,Flow\n" + rows("2025-03-15 0{n}:00,{t},{v}"),
    "time of receipt": "Received,Time,Flow\n" + rows("2025-03-15 06:00,{t},{v}"),
    "local and UTC": "Local time,Time (UTC),Flow\n" + rows("2025-03-14 05:{n}0,{t},{v}"),
    "interval": "Date,Period,Flow\n" + rows("14/03/2025,{c} - 00:{e},{v}", e=[15, 30, 45]),
    "parts": "Año;Mes;Día;Hora;Minuto;Flow\n" + rows("2025;3;14;0;{m};{v}", m=[0, 15, 30]),
    "hhmm": "Date,Time,Flow\n" + rows("20250314,{m},{v}", m=["0000", "0015", "0030"]),
    "zone column": "Time,tz,Flow\n" + rows("2025-03-13 19:{m},EST,{v}", m=["00", 15, 30]),
    "am column": "Date Time Half Flow\n" + rows("3/14/2025 12:{m} AM {v}", m=["00", 15, 30]),
    "unit in the cells": "Time,Flow\n" + rows("{t},{v} l/s"),
    "times along a row": f"Time,{','.join(TIMES)}\nFlow,1.5,2.5,3.5\n",
    "one tag": "Tag,Time,Value\n" + rows("Flow,{t},{v}"),
    "html": "<html><table><tr><th>Time<th>Flow</tr>"
    + rows("<tr><td>{t}</td><td><b>{v}</b></td></tr>"),
    "xml": '<?xml version="1.0"?><Worksheet ss:Name="A"><Table><Row><Cell>Time</Cell>'
    + "<Cell>Flow</Cell></Row>"
    + rows("<Row><Cell><Data>{t}:00.000</Data></Cell><Cell><Data>{v}</Data></Cell></Row>"),
    "sli": "_title,North\n_ch,1,Flow,l/s\n_time,14/03/25,00:00,15,min,3\n1.5\n2.5\n3.5\n",
}


@pytest.mark.parametrize("text", ONE_FLOW.values(), ids=ONE_FLOW)
def test_one_flow(text):
    export = read(text)
    assert values(export) == {"Flow": FLOWS}
    assert times(export) == TIMES
    assert (export.unreadable_rows, export.doubts) == (0, ())


TWO_SERIES = {
    "long": "Tag,Time,Value\n" + rows("A,{t},{v}\nB,{t},7"),
    "long, unknown headers": "Was,Wann,Wieviel\n" + rows("A,{t},{v}\nB,{t},7"),
    "long, no header": rows("A,{t},{v}\nB,{t},7"),
    "long, times apart": "Señal;Fecha;Valor\n" + rows("A;{t};{v}\nB;{t}:30;7"),
    "long, with more": "Id,Tag,Description,Time,Value,Unit,Lat\n"
    + rows("1{n},A,In,{t},{v},l/s,4.5\n2{n},B,Out,{t},7,m,4.5"),
    "long, mean and extremes": "Tag,Time,Min,Avg\n" + rows("A,{t},0,{v}\nB,{t},0,7"),
    "long, unknown headers, times apart": "Was,Wann,Wieviel\n" + rows("A,{t},{v}\nB,{t}:30,7"),
    "long, likewise in turn": "Was,Wann,Wieviel\n" + rows("A,{t},{v}") + rows("B,{t}:30,7"),
    "side by side": "Time,A,Time,B\n" + rows("{t},{v},{t}:30,7"),
    "side by side, tags above": "A,,,B,\nTime,Value,,Time,Value\n" + rows("{t},{v},,{t},7"),
    "tags above": ",A,B\nTime,Value,Value\n" + rows("{t},{v},7"),
    "one below the other": "Site: A\nTime,Flow\n" + BODY + "Site: B\nTime,Flow\n" + rows("{t},7"),
    "another header": "Time,A\n" + BODY + "\nTime,B\n" + rows("{t},7"),
    "columns change places": f"Time,A,B\n{TIMES[0]},1.5,7\nTime,B,A\n"
    + f"{TIMES[1]},7,2.5\n{TIMES[2]},7,3.5\n",
    "sli": "'ch',1,'A','l/s'\n'ch',2,'B','m'\n'time',14/03/25,00:00,15,'min',3\n" + rows("{v} 7"),
}


@pytest.mark.parametrize("text", TWO_SERIES.values(), ids=TWO_SERIES)
def test_two_series(text):
    export = read(text)
    first, second = (find(export, n) or find(export, f"{n} Flow") for n in "AB")
    assert len(export.series) == 2
    assert (first.raw.tolist(), second.raw.tolist()) == (FLOWS, [7, 7, 7])
    assert find(export, "Flow") is find(export, "Value") is None


def test_ids_in_a_long_file_stay_text():
    for first, second in (("054", "54"), ("01-02-03", "01-02-04"), ("m", "l")):
        export = read("DMA,Time,Flow\n" + rows(first + ",{t},{v}\n" + second + ",{t},7"))
        assert values(export) == {first: FLOWS, second: [7, 7, 7]}


def test_a_site_and_a_parameter_name_a_series_even_when_one_would_do():
    both = read("Site,Parameter,Time,Value\n" + rows("N,Flow,{t},{v}\nN,Head,{t},7\nS,Flow,{t},8"))
    alone = read("Site,Parameter,Time,Value\n" + rows("N,Flow,{t},{v}"))
    assert set(values(both)) == {"N Flow", "N Head", "S Flow"}
    assert find(alone, "n flow").raw.tolist() == FLOWS


def test_a_site_column_beside_several_quantities():
    export = read("Site,Time,Flow (l/s),Head (m)\n" + rows("N,{t},{v},40\nS,{t},7,50"))
    assert find(export, "N Flow").raw.tolist() == FLOWS
    assert find(export, "S Head").unit == "m"


def test_a_tag_that_changes_its_unit_is_two_series():
    export = read("Tag,Time,Value,Unit\n" + rows("A,{t},{v},{u}", u=["l/s", "l/s", "m3/h"]))
    assert values(export) == {"A (l/s)": [1.5, 2.5], "A (m3/h)": [3.5]}


@pytest.mark.parametrize(
    "header",
    [",North,,South,\nTime,Flow,Head,Flow,Head", "Time,North,,South,\n,Flow,Head,Flow,Head"],
)
def test_merged_headers(header):
    export = read(f"{header}\n" + rows("{t},{v},40,7,50"))
    assert list(values(export)) == ["North Flow", "North Head", "South Flow", "South Head"]


def test_twin_headers_both_lose_the_plain_name():
    export = read("Time,Flow,Flow\n" + rows("{t},{v},7"))
    assert list(values(export)) == ["Flow #1", "Flow #2"]
    assert "2 columns are headed 'Flow'" in export.doubts[0]


def test_a_header_over_two_lines_keeps_the_line_numbers():
    export = read('Time,"Flow\n(l/s)"\n' + BODY + "2025-03-14 00:45,oops\n")
    assert (export.series[0].unit, export.unreadable_lines) == ("l/s", (6,))


def test_a_file_with_no_header_names_columns_by_their_place():
    assert values(read(rows("{t},{v},7"))) == {"column 2": FLOWS, "column 3": [7, 7, 7]}


def test_series_that_nothing_tells_apart_are_refused_until_the_tag_is_named():
    text = "Time,Nr7,Flow\n" + rows("{t},1,{v}\n{t},2,7")
    assert "tag_columns" in refusal(text)
    assert values(read(text, tag_columns=["nr7"])) == {"1": FLOWS, "2": [7, 7, 7]}


def test_decimal_commas_between_commas_are_refused():
    assert "more cells than the header" in refusal("Time,Flow\n" + rows("{t},{n},5"))


def test_one_slipped_row_is_unreadable():
    export = read("Time,Flow,Head\n" + rows("{t},{x},40", x=[1.5, "2,5", 3.5]))
    assert values(export) == {"Flow": [1.5, 3.5], "Head": [40, 40]}
    assert export.unreadable_lines == (3,)


def test_toa5_averages_close_their_interval():
    head = '"TOA5","North","CR300"\n"TIMESTAMP","RECORD","Q_Avg"\n"TS","RN","l/s"\n"","","Avg"\n'
    export = read(head + rows('"{t}:00",{n},{x}', x=[1.5, '"NAN"', "oops"]))
    assert values(export) == {"Q_Avg": [1.5]}
    assert (export.series[0].unit, export.stamps_close_interval) == ("l/s", True)
    assert export.unreadable_lines == (7,)


HOURS = {
    "clock": ([f"{h:02}:00" for h in range(24)], False),
    "to 24:00": ([f"{h}:00" for h in range(1, 25)], True),
    "to midnight": ([f"{h % 24}:00" for h in range(1, 25)], True),
    "ranges": ([f"{h:02}:00-{h + 1:02}:00" for h in range(24)], False),
    "from 0": (list(map(str, range(24))), False),
    "from 1": ([f"H{h}" for h in range(1, 25)], True),
}


@pytest.mark.parametrize(("headers", "closes"), HOURS.values(), ids=HOURS)
@pytest.mark.parametrize("days", [(14, 15), (15, 14)])
def test_a_row_a_day(headers, closes, days):
    lines = [["Meter", "Date", *headers, "Total"]]
    lines += [["A", f"{d}/03/2025", *(str(d * 24 + h) for h in range(24)), "9"] for d in days]
    export = read("".join(";".join(line) + "\n" for line in lines))
    assert values(export) == {"A": list(range(14 * 24, 16 * 24))}
    assert times(export)[0] == f"2025-03-14 0{closes:d}:00"
    assert export.stamps_close_interval == closes


def test_hours_that_run_backwards_or_past_midnight():
    export = read("Date;02:00;01:00;00:00\n14/03/2025;3;2;1\n")
    assert (values(export), times(export)[0]) == ({"value": [1, 2, 3]}, "2025-03-14 00:00")
    assert times(read("Date;23:00;00:00;01:00\n14/03/2025;1;2;3\n"))[-1] == "2025-03-15 01:00"


def test_daily_values_that_look_like_times_stay_values():
    export = read("Date;Data;Hours\n14/03/2025;45000;7\n15/03/2025;45100;9\n")
    assert values(export) == {"Data": [45000, 45100], "Hours": [7, 9]}


def test_a_column_named_n_is_read_unless_it_counts_the_rows():
    assert values(read("Time,n\n" + BODY)) == {"n": FLOWS}


def test_a_column_a_day():
    text = "Hora;14/03/2025;15/03/2025;16/03/2025\n"
    text += "".join(f"{h}:00;{h};{24 + h};{48 + h}\n" for h in range(24))
    assert values(read(text)) == {"value": list(range(72))}


def sheet(day, *flows):
    return [["Time", "Flow"], *([datetime(2025, 3, day, h), v] for h, v in enumerate(flows))]


def test_sheets_of_periods_are_one_series():
    export = read(
        workbook({"Notes": [["By", "SCADA"]], "Sheet1": sheet(1, 1, 2), "Sheet2": sheet(2, 3)})
    )
    assert (values(export), export.doubts) == ({"Flow": [1, 2, 3]}, ())


def test_sheets_of_places_are_told_apart():
    content = workbook({"North": sheet(1, 1, 2), "South": sheet(1, 7, 8)})
    assert values(read(content)) == {"North Flow": [1, 2], "South Flow": [7, 8]}
    assert find(read(content), "Flow") is None
    assert find(read(content, sheet="south"), "South Flow").raw.tolist() == [7, 8]
    assert "Did you mean 'South'" in refusal(content, sheet="Suoth")


def test_typed_dates_and_times_in_separate_cells():
    cells = [[date(2025, 3, 14), time(0, 15 * n), v] for n, v in enumerate(FLOWS)]
    export = read(workbook({"A": [[], ["Fecha", "Hora", "Flow"], *cells]}))
    assert (values(export), times(export)) == ({"Flow": FLOWS}, TIMES)


def test_the_old_xls_format():
    assert (values(read(EXCEL_97)), times(read(EXCEL_97))) == ({"Flow": FLOWS}, TIMES)


def test_a_csv_file_opened_into_one_column():
    lines = [[line] for line in ("Time,Flow\n" + BODY).splitlines()]
    assert values(read(workbook({"A": lines}))) == {"Flow": FLOWS}


def test_members_of_a_zip_join_by_place_across_days():
    members = {
        f"{place}_202503{day}.csv": f"Time,Flow\n2025-03-{day} 00:00,{day + more}\n"
        for day in (14, 15)
        for place, more in (("north", 0), ("south", 100))
    }
    export = read(archive(members | {"readme.txt": "From the portal", "__MACOSX/._a": "x"}))
    assert values(export) == {"north Flow": [14, 15], "south Flow": [114, 115]}
    assert "readme.txt" in export.doubts[0]
