import csv
import json
import re
import sys
from datetime import date, timedelta

import numpy as np
import pytest
from typer.testing import CliRunner

from flows.cli import console
from flows.cli.app import build_app
from pipeline.errors import InputError, NightflowError
from tests.hydraulics.town import DAY, GAUGES, pressures, readings, town

HOSTILE = "<b>Peñón</b>"


def command(*arguments):
    arguments = list(map(str, arguments))
    return CliRunner().invoke(build_app(arguments), arguments, catch_exceptions=False)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder: a legacy model in US units, and gauges that see a leak on pipe E34."""
    folder = tmp_path / "Red de Cañar 北"
    folder.mkdir()
    monkeypatch.chdir(folder)
    rows = [f"{r.node},{r.pressure_m},{r.baseline_m}\n" for r in readings(tmp_path, {"E34": 12})]
    table = "node,pressure_m,baseline_m\n" + "".join(rows)
    (folder / "p.csv").write_text(table.replace("J33", HOSTILE), encoding="utf-8")
    (folder / "año.inp").write_text(town("GPM").replace("J33", HOSTILE), encoding="cp1252")
    return folder


def test_the_table_says_where_to_start_and_nothing_is_written(folder, nightflow):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    text = nightflow("locate", "año.inp", "p.csv", "--at", "03:00", "--leak-m3h", 12).stdout
    assert text.split()[:5] == ["rank", "pipe", "score", "flow", "(m³/h)"]
    assert "Start at pipe E34, between nodes J34 and J44" in text
    assert "km of the 12.3 km of mains" in text
    assert "Confidence: high" in text
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize("form", ["csv", "json"])
def test_stdout_holds_only_the_ranking(folder, form):
    text = command("locate", "año.inp", "p.csv", "--format", form).stdout
    rows = json.loads(text) if form == "json" else list(csv.DictReader(text.splitlines()))
    assert [int(row["rank"]) for row in rows] == list(range(1, 63))
    assert (rows[0]["pipe"], rows[0]["confidence"]) == ("E34", "high")
    assert float(rows[0]["flow_m3h"]) == pytest.approx(12, rel=0.15)
    scores = [float(row["score"]) for row in rows]
    assert scores == sorted(scores, reverse=True)


def test_the_map_and_the_geojson_hold_pipes_and_gauges(folder):
    options = ["--map", "out/m.html", "--geojson", "out/m.geojson", "--crs", "EPSG:32717"]
    command("locate", "año.inp", "p.csv", *options)
    page = (folder / "out/m.html").read_text(encoding="utf-8")
    assert "Start at pipe E34" in page
    assert HOSTILE not in page
    assert "<script src" not in page
    layer = json.loads((folder / "out/m.geojson").read_text(encoding="utf-8"))
    assert layer["crs"]["properties"]["name"].endswith("32717")
    first = layer["features"][0]["geometry"]
    assert first == {"type": "LineString", "coordinates": [[600, 800], [800, 800]]}
    gauges = {f["properties"].get("node"): f["geometry"] for f in layer["features"][62:]}
    assert len(gauges) == len(GAUGES)
    assert gauges[HOSTILE]["coordinates"] == [600, 600]


def test_with_no_coordinates_the_map_is_a_sketch_and_the_geojson_has_no_geometry(folder):
    (folder / "b.inp").write_text(town(mapped=False).replace("J33", HOSTILE), encoding="utf-8")
    done = command("locate", "b.inp", "p.csv", "--map", "m.html", "--geojson", "m.geojson")
    assert "have no geometry" in done.stderr
    assert "A sketch, not a map" in (folder / "m.html").read_text(encoding="utf-8")
    features = json.loads((folder / "m.geojson").read_text(encoding="utf-8"))["features"]
    assert {feature["geometry"] for feature in features} == {None}


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        ("año.inp", "Give either"),
        ("p.csv año.inp", "p.csv is not an EPANET input file"),
        ("año.inp gone.csv", "no file gone.csv"),
        ("año.inp p.csv --map año.inp", "never changed"),
        ("año.inp p.csv --geojson p.csv", "never changed"),
    ],
)
def test_wrong_usage_is_named(folder, arguments, fault):
    with pytest.raises(InputError, match=fault):
        command("locate", *arguments.split())


@pytest.mark.parametrize("option", ["--at 25:00", "--leak-m3h 0", "--leak-m3h nan", "--crs UTM"])
def test_bad_options_are_wrong_usage(option):
    assert command("locate", "a.inp", "p.csv", *option.split()).exit_code == 2


@pytest.mark.parametrize("name", ["locate", "calibrate"])
def test_without_the_engine_the_extra_is_named(name, monkeypatch):
    monkeypatch.setitem(sys.modules, "epanet_plus", None)
    with pytest.raises(NightflowError, match=r"nightflow\[epanet\]"):
        command(name)


@pytest.fixture(scope="module")
def project(tmp_path_factory, nightflow):
    """Ten weeks of simulated hourly exports. In the last one, pipe N41 loses 10 m3/h.

    The town's demand is 10 % above its model's, its gauges have offsets and noise, and one of
    them logs in bar and misses two nights.
    """
    folder, random = tmp_path_factory.mktemp("project"), np.random.default_rng(9)
    pattern = np.repeat([0.5, 0.4, 1.3, 1.4, 1.2, 1.1, 1.3, 0.8], 3)
    offsets_m = random.normal(0, 0.2, len(GAUGES))
    lines = [",".join(["time", "Inlet", *GAUGES])]
    for number in range(70):
        day = date(2025, 3, 1) + timedelta(number)
        leaks, level = {"N41": 10} if number >= 63 else {}, random.normal(1.1, 0.02)
        by_share = {s: pressures(folder, leaks=leaks, demand=level * s) for s in set(pattern)}
        for hour, share in enumerate(pattern):
            flow_m3h = 36 * 0.8 * level * share + sum(leaks.values()) + random.normal(0, 0.1)
            read_m = random.normal([*by_share[share].values()], 0.01) + offsets_m
            cells = [f"{value:.2f}" for value in (flow_m3h, *read_m[:-1])]
            in_bar = "" if number in (60, 65) else f"{read_m[-1] * 0.0980665:.3f}"
            lines.append(",".join([f"{day} {hour:02}:00", *cells, in_bar]))
    channels = [f"{node},Old town,pressure,m,{node}" for node in GAUGES[:-1]]
    channels += [
        "J55,Old town,monitor,bar,J55",
        "Inlet,Old town,inflow,m3/h,",
        "Spare,Calm,monitor,m,J00",
    ]
    files = {
        "inbox/scada.csv": "\n".join(lines),
        "channels.csv": "\n".join(["channel,sector,role,unit,node", *channels]),
        "sectors.csv": "sector,connections,mains_km,night_use_m3h,model\n"
        "Old town,900,12.3,12.7,models\\town.inp\nBare,100,2,1,\nCalm,100,2,1,",
        "nightflow.toml": 'timezone = "UTC"\ncurrency = "EUR"\n[store]\nsettle_seconds = 0\n'
        "[costs]\nwater_per_m3 = 0.3\ninspection_per_km = 250",
        "models/town.inp": town("LPS", more=DAY),
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text + "\n")
    nightflow("run", "--no-html", "--project", folder)
    return folder


def test_from_exports_through_the_alarm_to_the_pipe(project):
    done = command("locate", "--sector", "Old town", "--project", project, "--format", "json")
    first = json.loads(done.stdout)[0]
    assert first["pipe"] == "N41"
    assert first["flow_m3h"] == pytest.approx(10, rel=0.15)
    assert "since 2025-05-03" in done.stderr
    assert "before: 6, from 2025-04-26 to 2025-05-02" in done.stderr
    assert "after: 6, from 2025-05-03 to 2025-05-09" in done.stderr
    assert "of the 10 gauges" in done.stderr
    assert "Warning" not in done.stderr


def test_a_sector_is_calibrated_to_its_night_leakage(project):
    done = command("calibrate", "--sector", "Old town", "--project", project, "--format", "json")
    (row,) = json.loads(done.stdout)
    assert row["leak_m3h"] == pytest.approx(10, abs=0.5)
    assert (row["at"], row["verdict"]) == ("03:00", "good")
    assert (project / "models/town-calibrated.inp").is_file()


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        (["locate", "--sector", "Old twon"], "Did you mean 'Old town'"),
        (["locate", "--sector", "Bare"], "has no model"),
        (["locate", "town.inp", "--sector", "Bare"], "No pressure channel .* has a node"),
        (["locate", "town.inp", "--sector", "Calm"], "no open alarm"),
        (["calibrate", "town.inp", "--sector", "Bare"], "no usable day"),
    ],
)
def test_what_a_sector_lacks_is_named(project, arguments, fault):
    with pytest.raises(NightflowError, match=fault):
        command(*arguments, "--project", project)


def test_a_models_code_page_is_found_from_the_gauges_names(data, tmp_path):
    gauges = tmp_path / "p.csv"
    gauges.write_text("node,pressure_m\n东门,49.5\n西门,47\n", encoding="utf-8")
    done = command("locate", data / "field_inputs" / "chinese_labels.inp", gauges)
    assert "between nodes R and 东门" in done.stdout


def in_spanish(folder, monkeypatch):
    monkeypatch.setattr(console, "_words", console.words())  # Put back after the test.
    settings = 'timezone = "UTC"\ncurrency = "EUR"\nlanguage = "es"\n[report]\nflow_unit = "l/s"\n'
    (folder / "nightflow.toml").write_text(settings)


def test_the_table_and_the_map_follow_the_language_and_the_unit_but_json_does_not(
    folder, monkeypatch
):
    in_spanish(folder, monkeypatch)
    arguments = ["locate", "año.inp", "p.csv", "--leak-m3h", 12]
    text = command(*arguments, "--map", "m.html").stdout
    headings, _, first, *_ = (line.split() for line in text.splitlines())
    assert headings[:5] == ["puesto", "tubería", "puntuación", "caudal", "(l/s)"]
    (best, *_) = json.loads(command(*arguments, "--format", "json").stdout)
    assert best["flow_m3h"] == pytest.approx(12, rel=0.15)
    assert first[3] == f"{best['flow_m3h'] / 3.6:.2f}".replace(".", ",")
    assert first[-1] == "Sí"
    assert re.search(r"La fuga es de unos 3,\d\d l/s\.\nZona de búsqueda: .* 12,3 km", text)
    page = (folder / "m.html").read_text(encoding="utf-8")
    for words in ("Empiece por la tubería E34", "1. Tubería E34: 1,00", "De 0,05 a 0,25", "Medido"):
        assert words in page
    assert HOSTILE not in page
