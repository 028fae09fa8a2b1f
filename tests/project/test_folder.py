import runpy
from pathlib import Path

import pytest

from pipeline.errors import InputError
from pipeline.project.folder import load_project
from pipeline.project.units import parse_unit
from tests.small_utility import FLOW, SECTORS, write_project


@pytest.mark.parametrize(
    ("project", "message"),
    [
        ({"settings": "[night]\nwindwo = 1"}, "line 7, night.windwo: .* Did you mean 'window'"),
        ({"settings": "bridge_minutes = 5"}, r"belongs under \[quality\]"),
        ({"settings": 'night.window = ["01:00", "01:30"]'}, "from 1 to 12 hours"),
        ({"settings": "night.active_share = 0,06"}, "decimals take a point"),
        ({"timezone": "Europe/Madird"}, "Did you mean 'Europe/Madrid'"),
        ({"sectors": SECTORS + "A,1,1,,,\n"}, "sectors.csv, row 3, sector: 'A' is listed already"),
        ({"sectors": SECTORS + "B,1,-2,,,\n"}, "sectors.csv, row 3, mains_km"),
        ({"sectors": SECTORS + "054,1,1,,,\n", "channels": FLOW + "r,54,inflow,l/s\n"}, "zeros"),
        ({"channels": FLOW + "r,A,inflow,bar\n"}, "channels.csv, row 3.*not one of flow"),
        ({"channels": FLOW + "r,A,inflow,m3\n"}, "set kind to counter"),
        ({"channels": FLOW + "q,,monitor,l/s\n"}, "row 3, unit: differs"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, project, message):
    with pytest.raises(InputError, match=message):
        load_project(write_project(tmp_path, **project))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_settings_are_read_as_notepad_saves_them(tmp_path, encoding):
    text = 'timezone = "UTC"\r\nname = "Cañar"\r\n'
    (write_project(tmp_path) / "nightflow.toml").write_bytes(text.encode(encoding))
    assert load_project(tmp_path).settings.name == "Cañar"


@pytest.mark.parametrize(
    ("written", "stored", "factor"),
    [
        ("L/S", "m3/h", 3.6),
        ("l s-1", "m3/h", 3.6),
        ("m³/día", "m3/h", 1 / 24),
        ("Ml/d", "m3/h", 41.667),
        ("gpm", "m3/h", 0.22712),
        ("MGD", "m3/h", 157.73),
        ("cfs", "m3/h", 101.94),
        ("m.c.a.", "m", 1),
        ("mWS", "m", 1),
        ("bar", "m", 10.197),
        ("psi", "m", 0.70307),
        ("litros", "m3", 0.001),
    ],
)
def test_units(written, stored, factor):
    unit = parse_unit(written)
    assert (unit.stored, unit.factor) == (stored, pytest.approx(factor, rel=1e-4))


def test_the_page_of_settings_is_current():
    # By path: on Windows, epanet-plus installs a package named docs.
    made = runpy.run_path(str(Path(__file__).parents[2] / "docs" / "make_settings.py"))
    PAGE, page = made["PAGE"], made["page"]  # noqa: N806

    assert PAGE.read_text(encoding="utf-8") == page(), "run `make docs`"


@pytest.mark.parametrize(
    ("register", "rows", "names"),
    [
        (
            "sectors",
            "sector,connections,mains_km,from,to\n{},9,9,,2025-03-14\n{},9,9,2025-03-15,",
            n,
        )
        for n in (("NORTH", "North"), ("Peñón", "Penon"), ("054", "54"))
    ]
    + [
        (
            "channels",
            "channel,sector,role,unit,from,to\n{},A,inflow,l/s,,2025-03-14\n{},A,inflow,l/s,2025-03-15,",
            ("INLET", "Inlet"),
        )
    ],
)
def test_dated_rows_under_two_spellings_are_refused_with_both(tmp_path, register, rows, names):
    write_project(tmp_path, **{register: rows.format(*names)})
    with pytest.raises(InputError, match=f"'{names[1]}' takes turns with '{names[0]}'"):
        load_project(tmp_path)


def test_sectors_side_by_side_may_differ_in_case_alone(tmp_path):
    write_project(tmp_path, sectors="sector,connections,mains_km\nA,9,9\na,9,9")
    assert list(load_project(tmp_path).sectors) == ["A", "a"]
