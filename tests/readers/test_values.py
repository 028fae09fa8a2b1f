import pytest

from tests.readers.reading import read, refusal, values, workbook


def file(cells, header="Time;Flow", separator=";"):
    lines = [f"2025-03-14 {n // 4:02}:{n % 4 * 15:02};{cell}" for n, cell in enumerate(cells)]
    return "".join(f"{line}\n" for line in [header, *lines]).replace(";", separator)


def flows(*arguments, **options):
    return read(*arguments, **options).series[0].raw.tolist()


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234,5", "987,25", "1.002"], [1234.5, 987.25, 1002]),
        (["1,234.5", "987.25", "1,002"], [1234.5, 987.25, 1002]),
        (["1 234,5", "1\u00a0234,5", "1'234,5"], [1234.5] * 3),
        (["1.234.567", "1.234"], [1234567, 1234]),
        (["-1,5", "−1,5", "+1,5", ",5", "1,5E+02"], [-1.5, -1.5, 1.5, 0.5, 150]),
        (["7,322", "7,144"], [7.322, 7.144]),
        (["7.322", "7.1"], [7.322, 7.1]),
        (["1,5", "2.5", "3,5"], [1.5, 2.5, 3.5]),
        (["987", "1.023"] * 6, [987, 1023] * 6),
    ],
)
def test_numbers(cells, expected):
    assert flows(file(cells)) == expected


def test_a_number_that_reads_either_way_is_refused_with_the_remedy():
    text = file(["1.234", "1.250"])
    assert 'decimal = "."' in refusal(text)
    assert flows(text, decimal=",") == [1234, 1250]
    assert flows(text, decimal=".") == [1.234, 1.25]


def test_a_totaliser_with_three_digits_after_its_point_is_refused():
    assert "decimal" in refusal(file(f"123.{400 + n}" for n in range(24)))


def test_other_columns_and_units_settle_the_mark():
    assert flows(file(["1.234;3,5"], "Time;Volume;Head")) == [1234]
    assert flows(file(["1.234;3.5"], "Time;Volume;Head")) == [1.234]
    assert flows(file(["3.456"], "Time;Pressure (bar)")) == [3.456]
    assert flows(file(["3.456;1,5"], "Time;Pressure (bar);Flow")) == [3.456]
    assert flows(file(["1.234"], separator=",")) == [1.234]


def test_a_point_typed_among_commas_is_not_a_thousand():
    export = read(file([*["7,3"] * 20, "7.322"]))
    assert (max(values(export)["Flow"]), export.unreadable_lines) == (7.3, (22,))


def test_a_workbooks_own_numbers_keep_their_value_beside_text_with_commas():
    cells = [["2025-03-14 00:00", 1.234], ["2025-03-14 01:00", "2,5"], ["2025-03-14 02:00", "3,5"]]
    assert flows(workbook({"A": [["Time", "Flow"], *cells]})) == [1.234, 2.5, 3.5]


@pytest.mark.parametrize(
    "mark",
    [
        "",
        "-",
        "NaN",
        "inf",
        "null",
        "#-1",
        "#N/A",
        "Bad",
        "I/O Timeout",
        "s/d",
        "-9999",
        "-999,9",
        "9999",
        "65535",
        "-32768",
        "3,4028235E+38",
        "-9.999,0",
        "1.#INF",
    ],
)
def test_marks_for_no_value(mark):
    export = read(file(["1,5", mark, "-2,5"]))
    assert (values(export), export.unreadable_rows) == ({"Flow": [1.5, -2.5]}, 0)


def test_a_counter_may_pass_through_a_sentinel():
    assert flows(file([9998, 9999, 0, 1])) == [9998, 9999, 0, 1]


def test_a_mostly_silent_logger_keeps_its_few_values():
    assert flows(file([*["Off"] * 40, 5, *["Off"] * 40])) == [5]


def test_junk_is_counted_by_line_until_it_is_declared_missing():
    text = file([1.5, "dry", -1, "2.5.1"])
    assert (flows(text), read(text).unreadable_lines) == ([1.5, -1], (3, 5))
    declared = read(text, missing=["dry", -1])
    assert (values(declared), declared.unreadable_lines) == ({"Flow": [1.5]}, (5,))


@pytest.mark.parametrize(
    "time", ["", "########", "#VALUE!", "Mar 32 2025 00:00", "2025-03-14 25:00"]
)
@pytest.mark.parametrize("line", [2, 3, 4])
def test_a_reading_with_a_broken_time_is_counted_wherever_it_stands(time, line):
    lines = file([1.5, 2.5]).splitlines(keepends=True)
    lines.insert(line - 1, f"{time};9.5\n")
    export = read("".join(lines))
    assert (values(export), export.unreadable_lines) == ({"Flow": [1.5, 2.5]}, (line,))


def test_a_days_total_does_not_replace_its_midnight_reading():
    assert flows(file([1.5, 2.5]) + "2025-03-14;4\n") == [1.5, 2.5]


def test_a_file_with_many_broken_times_is_refused():
    assert "have no date and time" in refusal(file([1] * 10) + "2025-03-32 00:00;1\n" * 10)


def test_of_two_values_for_one_time_the_later_line_is_kept():
    export = read(file([1, 2, 3]) + "2025-03-14 00:15;7\n2025-03-14 00:30;3\n")
    assert values(export) == {"Flow": [1, 7, 3]}
    assert "line 5 (1 in all)" in export.doubts[0]


@pytest.mark.parametrize(
    ("codes", "rule"),
    [
        (["Good", "Bad", "Uncertain"], {}),
        (["Buena", "Mala", "Dudosa"], {}),
        ([192, 0, 24], {}),
        ([0, 2147483648, 1073741824], {}),
        (["", "E", "X"], {"bad_quality": ["e", "X"]}),
        ([1, 2, 3], {"good_quality": [1]}),
    ],
)
def test_quality_codes(codes, rule):
    export = read(file([f"A;5;{code}" for code in codes], "Time;Tag;Value;Quality"), **rule)
    assert (values(export), export.doubts) == ({"A": [5, 5, 5]}, ())
    assert export.series[0].bad.tolist() == [False, True, True]


def test_unknown_quality_codes_raise_a_doubt():
    assert 'bad_quality = ["7"]' in read(file(["5;0", "5;7"], "Time;Flow;Status")).doubts[0]


def test_each_column_has_its_own_quality():
    export = read(file(["1;OK;2;Bad;1"], "Time;A;A status;B;B status;Pump status"))
    assert {s.name: s.bad[0] for s in export.series} == {
        "A": False,
        "B": True,
        "Pump status": False,
    }


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Q (l/s)", "l/s"),
        ("Q [m³/h]", "m³/h"),
        ("P mca", "mca"),
        ("flow_m3h", "m3h"),
        ("Q (north)", None),
    ],
)
def test_the_unit_in_a_header(header, unit):
    assert read(file([1], f"Time;{header}")).series[0].unit == unit


@pytest.mark.parametrize(
    "text",
    [
        file(["12.25;40.5", "12.75;41.5", "13.25;42.5"], "Time;A;B"),
        file([1210, 1220, 1230]),
        file(['"12,25"', '"12,75"', '"13,25"'], separator=","),
        file(["1.25E+01", "1.35E+01", "1.45E+01"]),
        "Flow;Time\n1;2025-03-14 10:00\n2;2025-03-14 10:15\n3;2025-03-14 10:30\n",
        "Time;Value;Tag\n"
        + "".join(f"2025-03-14 0{h}:00;{n};F{n}\n" for h in (1, 2) for n in (1, 12)),
    ],
)
def test_a_file_cut_anywhere_in_its_last_line_gives_no_wrong_reading(text):
    def readings(content):
        return {
            (s.name, *pair)
            for s in read(content).series
            for pair in zip(s.ts_s, s.raw, strict=True)
        }

    whole = readings(text)
    start = text.rindex("\n", 0, -1) + 1
    assert readings(text[:-1]) == whole
    for end in range(start, len(text)):
        assert readings(text[:start]) <= readings(text[:end]) <= whole, text[start:end]
