from datetime import date, datetime, time

import pytest

from pipeline.errors import InputError
from pipeline.hydraulics.tables import PressureRow
from pipeline.project.billing import BilledMonth
from pipeline.project.channels import Channel
from pipeline.project.events import Event
from pipeline.project.sectors import Sector
from pipeline.tabular.records import read_records
from tests.readers.reading import EXCEL_97, workbook

HEADER = "sector,connections,mains_km"
PLAIN = f"{HEADER}\n054,1250,12.5\nPeñón,980,8.125\n"
COMMAS = "sector;connections;mains_km\n054;1.250;12,5\nPeñón;980;8,125\n"


@pytest.fixture
def read(tmp_path):
    def records(content, model=Sector):
        path = tmp_path / "register.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_records(path, model)

    return records


@pytest.fixture
def fault(read):
    def message(*arguments):
        with pytest.raises(InputError) as caught:
            read(*arguments)
        return str(caught.value)

    return message


SAME_SECTORS = {
    **{name: PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "cp1252", "cp850")},
    "decimal commas": COMMAS,
    "tabs, old line ends": COMMAS.replace(";", "\t").replace("\n", "\r"),
    "thousands in quotes": PLAIN.replace("1250", '"1,250"'),
    "titles": "sep=;\nSectors of the city;;\nsector: all\n\n" + COMMAS,
    "blanks and remarks": PLAIN.replace("\n", "\n\n,,\n# to check\n"),
    "total": PLAIN + "Total,2230,20.625\nSource: the GIS\n",
    "repeated header": PLAIN.replace("\nP", f"\n{HEADER}\nP"),
    "spelling": PLAIN.replace(HEADER, " Sector , CONNECTIONS ,Mains (km)"),
    "Spanish": PLAIN.replace(HEADER, "Sector,Nº acometidas,Longitud de red (km)"),
    "stand-in": PLAIN.replace("sector", "DMA"),
    "unit row": PLAIN.replace("\n", "\n,-,km\n", 1),
    "units in cells": PLAIN.replace("12.5", "12.5 km"),
    "guarded id": PLAIN.replace("054", '="054"'),
    "own columns": PLAIN.replace(HEADER, f"{HEADER},name,pressure_zone,_populaton"),
    "workbook": workbook(
        {
            "Notes": [["About the sectors"]],
            "Data": [["2025"], HEADER.split(","), ["054", 1250, "12,5"], ["Peñón", 980, 8.125]],
        }
    ),
    "xls": EXCEL_97,
    "workbook in one column": workbook({"A": [[line] for line in PLAIN.split()]}),
}


@pytest.mark.parametrize("content", SAME_SECTORS.values(), ids=SAME_SECTORS)
def test_forms_of_one_register(read, content):
    rows = [(row.sector, row.connections, row.mains_km) for row in read(content)]
    assert rows == [("054", 1250, 12.5), ("Peñón", 980, 8.125)]


def test_a_row_knows_its_place_below_titles(read):
    assert read("Title\n\n" + PLAIN)[1].where == "register.csv, row 5"


def test_empty_cells_and_files(read):
    (row,) = read(f"{HEADER},flexible_share\nNA,n/a,-,40 %\n")
    assert (row.sector, row.connections, row.mains_km, row.flexible_share) == (
        "NA",
        None,
        None,
        0.4,
    )
    assert read("") == read(HEADER) == []


@pytest.mark.parametrize(
    ("header", "meant"),
    [
        ("populaton", "population"),
        ("presure_m", "pressure_m"),
        ("pressure", "pressure_m"),
        ("Pressure (bar)", "pressure_m"),
        ("night_use_lps", "night_use_m3h"),
        ("population (2021)", "population"),
    ],
)
def test_a_near_miss_of_a_header_is_an_error(fault, header, meant):
    assert f"'{header}'. Did you mean '{meant}'?" in fault(f"{HEADER},{header}\nA,1,1,1\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sector,mains_km\nA,1\n", "row 1: there is no column 'connections'"),
        (f"{HEADER},Mains km\nA,1,1,2\n", "both give mains_km"),
        (
            f"{HEADER}\nA,1,1\nB,many,1\n",
            "register.csv, row 3, connections: 'many' is not a number",
        ),
        (f"{HEADER}\nA,1.5,1\n", "not a whole number"),
        (f"{HEADER}\nA,1,-2\n", "mains_km: it should be greater than 0, not '-2'"),
        (f"{HEADER}\nA,1,1200 m\n", "in the unit of the column's name"),
        (f"{HEADER}\n,1,1\n", "sector: it needs a value"),
        (f"{HEADER}\nA,1,12,5\n", "more cells than the header"),
        ("sector;connections;mains_km\nA;1;1.234\n", "Write 1.2340 or 1234"),
        (f"{HEADER}\n" + "A,x,1\n" * 15, "And 5 more rows"),
        (f"{HEADER}\nВосточный район,1,1\n".encode("cp1251"), "CSV UTF-8"),
        (b"PK\x03\x04broken", "damaged"),
    ],
)
def test_faults(fault, text, message):
    assert message in fault(text)


def test_choices_in_spanish_and_misspelt(read, fault):
    header = "Canal;Sector;Función;Unidad;Tipo\n"
    (row,) = read(header + "Q;A;Gran consumidor;m3;CONTADOR\n", Channel)
    assert (row.role, row.kind) == ("large_user", "counter")
    assert "Did you mean 'inflow'?" in fault(header + "Q;A;inflo;l/s;\n", Channel)


@pytest.mark.parametrize(
    "cells",
    [
        "03/04/2025,25/04/2025",
        "4/3/25,4/25/25",
        "03.04.2025,",
        "3 abril 2025,",
        "45750,",
        "20250403,",
    ],
)
def test_dates_are_read_in_the_order_of_the_whole_file(read, cells):
    assert read(f"sector,kind,start,end\nA,survey,{cells}\n", Event)[0].start == datetime(
        2025, 4, 3
    )


def test_an_ambiguous_date_is_refused_unless_the_header_tells(read, fault):
    text = "sector,kind,start\nA,burst,03/04/2025\n"
    assert "Write 2025-04-03 or 2025-03-04" in fault(text, Event)
    assert read(text.replace("start", "start (mm/dd/yyyy)"), Event)[0].start.month == 3


def test_a_time_in_utc_is_not_taken_for_local(fault):
    assert "utility's clock" in fault("sector,kind,start\nA,burst,2025-03-01T23:30Z\n", Event)


@pytest.mark.parametrize(
    "month", ["2025-03", "3/2025", "202503", "mar-25", "Marzo 2025", "31/03/2025", "01/03/2025"]
)
def test_months(read, month):
    rows = read(f"sector,month,billed_m3\nA,{month},1\nA,01/04/2025,1\n", BilledMonth)
    assert [row.month for row in rows] == [date(2025, 3, 1), date(2025, 4, 1)]


@pytest.mark.parametrize("cell", ["2:20", "2.20 am", time(2, 20)])
def test_times_of_day_and_a_models_own_aliases(read, cell):
    (row,) = read(workbook({"A": [["Nudo", "Presión (m)", "Hora"], [7, 30, cell]]}), PressureRow)
    assert (row.node, row.pressure_m, row.at) == ("7", 30, time(2, 20))
