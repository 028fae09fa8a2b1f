"""The same readings in any form give the same table, and any bytes give a table or a refusal."""

import gzip
import io
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from random import Random
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from pipeline.errors import UnreadableFileError
from pipeline.readers.export import interval_starts
from tests.readers.reading import archive, find, read, workbook
from tests.readers.test_layouts import ONE_FLOW, TWO_SERIES

ZONE = ZoneInfo("Europe/Madrid")
NAMES = ("Caudal Peñón", "Presión")
SEEDED = settings(
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.generate],
    suppress_health_check=HealthCheck,
)

HEADERS = {
    "en": ("Timestamp", "Date", "Time", "Tag", "Value", "Quality"),
    "es": ("Fecha y hora", "Fecha", "Hora", "Señal", "Valor", "Calidad"),
    "pt": ("Data/Hora", "Data", "Hora", "Ponto", "Valor", "Qualidade"),
    "it": ("Data e ora", "Data", "Ora", "Sensore", "Valore", "Qualità"),
    "fr": ("Horodatage", "Date", "Heure", "Capteur", "Valeur", "Qualité"),
    "de": ("Zeitstempel", "Datum", "Uhrzeit", "Messstelle", "Wert", "Qualität"),
}
DATES = ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%y/%m/%d", "%d-%b-%y", "%B %d %Y")
CLOCKS = ("%H:%M", "%H:%M:%S", "%I:%M:%S %p", "%H:%M:%S.000", "%H:%M:%S%z", "24:00")
WHOLE_STAMPS = {
    "Z": lambda instant: f"{instant:%Y-%m-%dT%H:%M:%SZ}",
    "epoch": lambda instant: str(int(instant.timestamp())),
    "serial": lambda instant: (local(instant) - datetime(1899, 12, 30)) / timedelta(days=1),
}
ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850")


def local(instant):
    return instant.astimezone(ZONE).replace(tzinfo=None)


@dataclass
class Readings:
    instants: list
    columns: list
    """For each of NAMES, a value or None at each instant."""


@st.composite
def readings(draw, even=False):
    """Three days or so, often over a change of the clocks, with gaps and a step that may change."""
    start = draw(st.sampled_from([(2025, 3, 29), (2025, 10, 25), (2024, 2, 2), (2023, 12, 30)]))
    first = datetime(*start, tzinfo=ZONE).astimezone(UTC)
    random = Random(draw(st.integers(0, 10_000)))
    steps = [60] * 72 if even else [60] * 48 + draw(st.sampled_from([[60] * 24, [15] * 30]))
    steps += [] if even else [random.randint(1, 40) for _ in range(draw(st.integers(0, 5)))]
    instants = [first + timedelta(minutes=int(m)) for m in np.cumsum([0, *steps[:-1]])]
    columns = [
        [round(random.uniform(low, high), 2) if random.random() > 0.05 else None for _ in instants]
        for low, high in ((-20, draw(st.sampled_from([50, 5000]))), (30, 60))
    ]
    return Readings(instants, columns)


def stamp_cells(instant, date, clock):
    moment = instant.astimezone(ZONE)
    if clock == "24:00" and f"{moment:%H:%M}" == "00:00":
        return [f"{moment - timedelta(days=1):{date}}", clock]
    return [f"{moment:{date}}", f"{moment:{'%H:%M' if clock == '24:00' else clock}}"]


def table(draw, truth, whole_stamp=None):
    """The header and the rows, in a layout and a form of time drawn at random."""
    stamp, date, time, tag, value, quality = HEADERS[draw(st.sampled_from(sorted(HEADERS)))]
    form = draw(st.sampled_from(["joined", "joined", "apart", "time first", *WHOLE_STAMPS]))
    whole_stamp = whole_stamp or WHOLE_STAMPS.get(form)
    if whole_stamp:
        header, stamps = [stamp], [[whole_stamp(instant)] for instant in truth.instants]
    else:
        forms = draw(st.sampled_from(DATES)), draw(st.sampled_from(CLOCKS))
        header, stamps = [date, time], [stamp_cells(i, *forms) for i in truth.instants]
        if form == "joined":
            header, stamps = [stamp], [[" ".join(cells)] for cells in stamps]
        elif form == "time first":
            header, stamps = header[::-1], [cells[::-1] for cells in stamps]
    layout = draw(st.sampled_from(["wide", "long by tag", "long by time"]))
    if layout == "wide":
        header, rows = (
            [*header, *NAMES],
            [[*s, *v] for s, *v in zip(stamps, *truth.columns, strict=True)],
        )
    else:
        by_tag = [
            [[name, *cells, v, "Good"] for cells, v in zip(stamps, column, strict=True)]
            for name, column in zip(NAMES, truth.columns, strict=True)
        ]
        groups = by_tag if layout == "long by tag" else zip(*by_tag, strict=True)
        header, rows = [tag, *header, value, quality], [row for group in groups for row in group]
    return header, rows[::-1] if draw(st.booleans()) else rows


def with_clutter(draw, header, rows):
    titles = [["Logger report"], ["Exported", "2025-11-20 08:00"], [], ["Date", "Operator"], []]
    between = draw(st.sampled_from([[], [[]], [["# checked"]], [header], [[], ["Page 2"], header]]))
    place = draw(st.integers(1, len(rows) - 1))
    footer = draw(st.sampled_from([[], [[], ["End of report"]], [["Total", 7.5]]]))
    return [
        *titles[: draw(st.integers(0, 5))],
        header,
        *rows[:place],
        *between,
        *rows[place:],
        *footer,
    ]


def as_text(draw, rows):
    separator, mark = draw(st.sampled_from([",", ";", "\t", "|"])), draw(st.sampled_from(".,"))
    grouping = draw(st.sampled_from(["", " ", ".,".replace(mark, "")]))
    missing = draw(st.sampled_from(["", "NaN", "#-1", "-9999", "Bad"]))
    quotes_all, line_end = draw(st.booleans()), draw(st.sampled_from(["\n", "\r\n", "\r"]))

    def written(cell):
        if isinstance(cell, float):
            cell = f"{cell:_}" if cell < 10_000 else f"{cell:.6f}"
            cell = cell.replace(".", mark).replace("_", grouping)
        cell = missing if cell is None else cell
        return f'"{cell}"' if quotes_all or separator in cell else cell

    text = "".join(separator.join(map(written, row)) + line_end for row in rows)
    return text.encode(draw(st.sampled_from(ENCODINGS)))


def assert_same(export, truth):
    assert (len(export.series), export.unreadable_rows) == (len(NAMES), 0)
    for name, column in zip(NAMES, truth.columns, strict=True):
        series = find(export, name)
        starts = interval_starts(series.ts_s) if export.stamps_close_interval else series.ts_s
        expected = [
            (i.timestamp(), v) for i, v in zip(truth.instants, column, strict=True) if v is not None
        ]
        assert list(zip(starts.tolist(), series.raw.tolist(), strict=True)) == expected


@settings(SEEDED, max_examples=300)
@given(readings(), st.data())
def test_text_in_any_form(truth, data):
    content = as_text(data.draw, with_clutter(data.draw, *table(data.draw, truth)))
    pack = data.draw(st.sampled_from([bytes, gzip.compress, lambda text: archive({"a.txt": text})]))
    assert_same(read(pack(content), ZONE.key), truth)


@settings(SEEDED, max_examples=40)
@given(readings(), st.data())
def test_workbooks_in_any_form(truth, data):
    header, rows = table(data.draw, truth, data.draw(st.sampled_from([None, local])))
    sheets = {"Notes": [["From the portal"]], "Sheet1": with_clutter(data.draw, header, rows[:-9])}
    assert_same(read(workbook(sheets | {"Sheet2": [header, *rows[-9:]]}), ZONE.key), truth)


@settings(SEEDED, max_examples=15)
@given(readings(), st.sampled_from([local, lambda instant: instant]), st.data())
def test_parquet(truth, stamp, data):
    header, rows = table(data.draw, truth, stamp)
    file = io.BytesIO()
    pl.DataFrame(rows, schema=header, orient="row").write_parquet(file)
    assert_same(read(file.getvalue(), ZONE.key), truth)


def as_sli(truth):
    head = [f"'ch',{number},'{name}','l/s'" for number, name in enumerate(NAMES, start=1)]
    head.append(f"'time',{local(truth.instants[0]):%d/%m/%y,%H:%M},60,'min',72")
    return [*head, *(f"{cell(a)},{cell(b)}" for a, b in zip(*truth.columns, strict=True))], {}


def as_toa5(truth):
    """On winter time all year, each average stamped at its end."""
    head = ["TOA5,North", f"TIMESTAMP,RECORD,{','.join(NAMES)}", "TS,RN,l/s,m", ",,Avg,Avg"]
    rows = [
        f'"{instant + timedelta(hours=2):%F %T}",{number},{cell(a)},{cell(b)}'
        for number, (instant, a, b) in enumerate(zip(truth.instants, *truth.columns, strict=True))
    ]
    return head + rows, {"timezone": "Etc/GMT-1"}


def as_day_rows(truth):
    days = [
        ",".join(
            [name, f"{local(truth.instants[n + 12]):%d/%m/%Y}", *map(cell, column[n : n + 24])]
        )
        for name, column in zip(NAMES, truth.columns, strict=True)
        for n in (0, 24, 48)
    ]
    zone = f"Time zone: UTC{truth.instants[0].astimezone(ZONE):%z}"
    return [zone, ",".join(["Tag", "Date", *(f"{hour}:00" for hour in range(24))]), *days], {}


def cell(value):
    return "NAN" if value is None else str(value)


@pytest.mark.parametrize("write", [as_sli, as_toa5, as_day_rows])
@settings(SEEDED, max_examples=10)
@given(truth=readings(even=True))
def test_formats_of_their_own(write, truth):
    lines, rule = write(truth)
    assert_same(read("\n".join(lines) + "\n", ZONE.key, **rule), truth)


def assert_read_or_refused(content):
    """A refusal must be one that we meant, not an exception of ours caught at the end."""
    try:
        export = read(content, ZONE.key)
    except UnreadableFileError as error:
        fault = str(error)
    else:
        for series in export.series:
            assert len(series.raw) == len(series.ts_s) == len(series.bad) > 0
            assert np.isfinite(series.raw).all()
            assert (np.diff(series.ts_s) > 0).all()
        assert len({series.name for series in export.series}) == len(export.series)
        return
    assert not fault.startswith("The file is damaged"), content


SAMPLES = [text.encode() for text in (*ONE_FLOW.values(), *TWO_SERIES.values())]
SAMPLES += [
    workbook({"A": [["Time", "Flow"], [datetime(2025, 3, 14), 1]]}),
    gzip.compress(SAMPLES[0]),
]
SPLINTERS = [b"", b'"', b"\n", b",", b";", b"\t", b" ", b"\0", b"\xff", b"9999", b"-", b":", b"e9"]


@settings(SEEDED, max_examples=150)
@given(
    st.sampled_from([b"", b"PK\3\4", b"\x1f\x8b", b"PAR1", b"\xd0\xcf\x11\xe0", b"\xff\xfe"]),
    st.binary(),
)
def test_arbitrary_bytes(start, rest):
    with pytest.raises(UnreadableFileError) as caught:
        read(start + rest)
    assert not str(caught.value).startswith("The file is damaged")


def damaged(random):
    content = bytearray(random.choice(SAMPLES))
    for _ in range(random.randint(1, 5)):
        start = random.randrange(len(content) + 1)
        other = random.choice(SAMPLES)
        piece = other[(place := random.randrange(len(other))) : place + random.randint(1, 60)]
        content[start : start + random.choice([0, 1, 3, 20])] = random.choice([*SPLINTERS, piece])
    return bytes(content)


def test_damaged_exports():
    random = Random(3)
    for _ in range(300):
        assert_read_or_refused(damaged(random))
