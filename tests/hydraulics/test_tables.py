from datetime import time

import pytest

from pipeline.errors import InputError
from pipeline.hydraulics.tables import read_observations, read_zones

TWO_TIMES = "node,pressure_m,time\nA,40,02:00\nA,30,10:00\nB,35,10:00\n"


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "p.csv").write_text(text, encoding="cp1252")
        return tmp_path / "p.csv"

    return write


def test_a_spanish_excel_table_is_read_and_ids_stay_text(table):
    path = table("Nudo;Presión (m);Antes (m)\n007;41,25;41,5\nPeñón;38,125;\nC;;40\n")
    observed = read_observations(path, None)
    found = [(r.node, r.pressure_m, r.baseline_m) for r in observed.readings]
    assert found == [("007", 41.25, 41.5), ("Peñón", 38.125, None)]
    assert observed.at == time(3)
    assert observed.warnings == ["p.csv, row 4: 'C' has no pressure and is left out."]


def test_one_of_several_times_is_chosen(table):
    observed = read_observations(table(TWO_TIMES), time(10))
    assert [reading.pressure_m for reading in observed.readings] == [30, 35]


@pytest.mark.parametrize(
    ("text", "at", "fault"),
    [
        (TWO_TIMES, None, "Choose one with --at"),
        (TWO_TIMES, time(4), "no readings at 04:00"),
        ("node,pressure_m\nA,-9999\n", None, "row 2, pressure_m"),
        ("node,pressure_bar\nA,4\n", None, "pressure_m"),
        ("node,pressure_m\n", None, "no rows"),
    ],
)
def test_bad_pressures_are_refused(table, text, at, fault):
    with pytest.raises(InputError, match=fault):
        read_observations(table(text), at)


def test_a_zone_row_needs_two_cells(table):
    with pytest.raises(InputError, match="row 3: a row needs"):
        read_zones(table("pipe,zone,weight\nP1,A,\nP2,,\n"))
