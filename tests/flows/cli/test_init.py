import csv

import pytest
from typer.testing import CliRunner

from flows.cli.app import build_app
from pipeline.errors import InputError
from pipeline.project.folder import load_project


def init(*arguments):
    done = CliRunner().invoke(
        build_app(["init"]), ["init", *map(str, arguments)], catch_exceptions=False
    )
    assert done.exit_code == 0
    return done.output


def export(folder, name, header, day=14, row=lambda hour: "5"):
    path = folder / "inbox" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    lines = [f"Time;{header}", *(f"2025-03-{day} {hour:02}:00;{row(hour)}" for hour in range(24))]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def channels(folder):
    return [(c.sector, c.role, c.unit, c.kind, c.file) for c in load_project(folder).channels]


def test_an_empty_folder_becomes_a_project(tmp_path):
    assert "inbox/" in init(tmp_path / "new", "--timezone", "Europe/Madrid")
    assert load_project(tmp_path / "new").settings.timezone == "Europe/Madrid"


def test_a_wrong_zone_writes_nothing(tmp_path):
    with pytest.raises(InputError, match="Did you mean 'Europe/Madrid'"):
        init(tmp_path, "--timezone", "Europe/Madird")
    assert not list(tmp_path.iterdir())


def test_roles_units_and_sectors_come_from_the_headers(tmp_path):
    header = "Caudal Peñón (l/s);Presión Peñón [mca];Peñón salida (m3);Nivel (m)"
    init(tmp_path)
    export(tmp_path, "scada.csv", header, row=lambda hour: f"5;40;{100 + hour};2")
    init(tmp_path)
    assert channels(tmp_path) == [
        ("Peñón", "inflow", "l/s", "rate", None),
        ("Peñón", "pressure", "mca", "rate", None),
        ("Peñón", "outflow", "m3", "counter", None),
        (None, "monitor", "m", "rate", "scada.csv"),
    ]


def test_files_that_all_say_flow_are_told_apart_and_then_run(tmp_path, nightflow):
    for place in ("054", "north"):
        for day in (14, 15):
            export(tmp_path, f"{place}_2025-03-{day}.csv", "Flow (l/s)", day)
    (tmp_path / "inbox" / "letter.txt").write_text("Dear colleague")
    assert "letter.txt cannot be read" in init(tmp_path, "--timezone", "UTC")
    assert [(sector, file) for sector, *_, file in channels(tmp_path)] == [
        ("054", "054_*.csv"),
        ("north", "north_*.csv"),
    ]
    assert "letter.txt" in nightflow("run", "--no-html", "--project", tmp_path, status=3).stderr
    sql = "SELECT count(*), round(avg(value), 6) FROM readings GROUP BY channel"
    counts = nightflow("query", sql, "--format", "csv", "--project", tmp_path).stdout.split()[-2:]
    assert counts == ["48,18.0"] * 2


def test_a_unit_is_never_guessed(tmp_path):
    export(tmp_path, "a.csv", "North flow")
    assert "Fill in the unit of 1 channel" in init(tmp_path)
    with pytest.raises(InputError, match="unit is empty"):
        load_project(tmp_path)


def test_the_users_files_stay_and_their_sectors_are_used(tmp_path):
    own = {
        "nightflow.toml": 'timezone = "Europe/Rome"',
        "Sectors.CSV": "sector,connections,mains_km\nDMA01,1,1\nDMA11,1,1",
    }
    for name, text in own.items():
        (tmp_path / name).write_text(text)
    export(tmp_path, "a.csv", "DMA 1 (L/s)")
    init(tmp_path)
    assert channels(tmp_path) == [("DMA01", "inflow", "L/s", "rate", None)]

    own["channels.csv"] = (tmp_path / "channels.csv").read_text()
    export(tmp_path, "b.csv", "DMA 11 (L/s)")
    assert "DMA 11,DMA11,inflow,L/s" in init(tmp_path)
    assert {name: (tmp_path / name).read_text() for name in own} == own


def test_a_header_is_not_written_as_a_formula(tmp_path):
    export(tmp_path, "a.csv", "=1+1")
    init(tmp_path)
    with (tmp_path / "channels.csv").open() as file:
        assert next(csv.DictReader(file))["channel"] == "'=1+1"
    assert load_project(tmp_path).channels[0].channel == "=1+1"
