"""A plain file is read by a shorter way, which must agree with the search on every file."""

import random
from datetime import datetime, timedelta

import pytest

from pipeline.errors import UnreadableFileError
from pipeline.project.settings.exports import ExportRule
from pipeline.readers import assemble
from pipeline.readers.job import ReadRequest
from pipeline.readers.plain import plain_track
from pipeline.readers.read import read_export

ZONE = "Europe/Madrid"
DATES = ["%d/%m/%Y", "%m/%d/%Y", "%Y-%m-%d", "%d.%m.%Y", "%d-%m-%y"]
STARTS = [datetime(2025, *day) for day in ((1, 2), (3, 29), (6, 20), (10, 25), (12, 31))]
NAMES = ["Caudal (l/s)", "Presión", "P2 [bar]", "Value", "Level m", "Total", "m3/h", "Flow max"]
OTHER_NAMES = ["Meter", "Quality", "Record", "Unit", "UTC offset", "12", "", "Value", "End time"]
ODD_CELLS = ["", " ", "1.234", "1,234", "1.234,5", "n/a", "NaN", "inf", "1e3", "-9999", " 7", "+3"]
ODD_CELLS += ['"5"', "5 l/s", "20250101", "12:30", "1;2", "1 234", "--", "7\n", "1e99", "３", "1_0"]


def export(chance):
    """A plain file, or one with a flaw in a name, a cell, a row or its ending."""
    separator = chance.choice(";;,\t|")
    mark = "." if separator == "," else chance.choice(",.")
    is_split = chance.random() < 0.3
    form = chance.choice(DATES) + (separator if is_split else " ") + "%H:%M"
    form += chance.choice(["", "", ":%S", ":%S+01:00"])
    times = ["Fecha", "Hora"] if is_split else [chance.choice(["Time", "Time (UTC)", "End time"])]
    names, digits = chance.sample(NAMES, chance.randint(1, 3)), chance.choice([0, 1, 2, 2, 3, 4])
    start, step = chance.choice(STARTS), timedelta(minutes=chance.choice([15, 60, 720]))
    rows = [
        [(start + n * step).strftime(form)]
        + [f"{chance.uniform(-2, 90):.{digits}f}".replace(".", mark) for _ in names]
        for n in range(chance.choice([10, 96, 96, 800]))
    ]
    at, flaw = chance.randrange(len(rows)), chance.randrange(12)
    if flaw < 3:
        rows[at][chance.randrange(len(rows[at]))] = chance.choice(ODD_CELLS)
    elif flaw == 3:
        names[-1] = chance.choice(OTHER_NAMES)
    elif flaw == 4:
        rows.insert(at, chance.choice([[], rows[0], rows[at][:-1], times + names]))
    elif flaw == 5:
        rows[at - 1].append(rows[at].pop())
    elif flaw == 6:
        rows.reverse()
    text = "".join(f"{separator.join(row)}\n" for row in [times + names, *rows])
    text = text[: -2 if flaw == 7 else None].replace("\n", chance.choice(["\n", "\r\n"]))
    return text.encode(chance.choice(["utf-8", "utf-8-sig", "cp1252", "utf-16"]), "replace")


def outcome(content):
    try:
        read = read_export("logger.csv", content, ZONE, ExportRule())
    except UnreadableFileError as error:
        return str(error)
    series = [
        (s.name, s.unit, s.aliases, s.ts_s.tolist(), s.raw.tolist(), s.bad.tolist())
        for s in read.series
    ]
    read.description["times"] = read.description["times"].partition(",")[2]  # less its example
    return vars(read) | {"series": series}


@pytest.mark.parametrize("seed", range(4))
def test_the_short_way_and_the_search_agree(seed, monkeypatch):
    chance = random.Random(seed)
    files = [export(chance) for _ in range(150)]
    short = list(map(outcome, files))
    monkeypatch.setattr(assemble, "plain_track", lambda content, job: None)
    for content, found in zip(files, short, strict=True):
        assert found == outcome(content), content[:200]


@pytest.mark.parametrize(
    ("cell", "is_plain"), [("7,5", True), ("", True), ("7.5", False), ("x", False), ("7;5", False)]
)
def test_one_odd_cell_deep_in_a_file_makes_it_not_plain(cell, is_plain):
    start = datetime(2025, 1, 1)
    rows = [
        f"{start + timedelta(hours=n):%d/%m/%Y %H:%M};{cell if n == 900 else '1,25'}\n"
        for n in range(1000)
    ]
    content = f"Fecha;Caudal\n{''.join(rows)}".encode()
    assert bool(plain_track(content, ReadRequest("a.csv", ZONE, ExportRule()))) == is_plain
