import csv
import json

import pytest

from flows.cli.console import words
from pipeline.errors import InputError
from pipeline.hydraulics.engine import UnsolvableError
from tests.flows.cli.test_locate import command, in_spanish
from tests.hydraulics.town import DAY, run_epanet, town


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "Cañar.inp"
    path.write_text(town("GPM", more=DAY).replace("J22", "Peñón"), encoding="cp1252")
    return path


def test_a_new_model_is_written_and_the_users_is_unchanged(path):
    original = path.read_bytes()
    text = command("calibrate", path, "--leak-m3h", 12, "--at", 3, "--exponent", 0.58).stdout
    new = path.with_name("Cañar-calibrated.inp")
    assert "at 03:00, for a target of 12.00" in text
    assert set(path.parent.iterdir()) == {path, new}
    assert path.read_bytes() == original
    hours = run_epanet(new.rename("plain.inp"), "GPM", nodes=[])
    assert hours[3][0] == pytest.approx(12, rel=0.005)


def test_zones_and_gauges_are_read_from_files(path):
    path.with_name("z.csv").write_text("node,weight\nJ00,0\nJ55,2\n")
    path.with_name("g.csv").write_text("node,pressure_m\npenon,45\n")
    done = command(
        "calibrate",
        path,
        *["--leak-m3h", "5", "--zones", "z.csv", "--gauges", "g.csv", "-o", "n.inp"],
    )
    assert "The model fits the gauges well" in done.stdout
    assert "set against the model's mean pressure" in done.stderr
    emitters = path.with_name("n.inp").read_text("cp1252").partition("[EMITTERS]")[2].split()
    assert "J55" in emitters
    assert "J00" not in emitters


def test_a_model_with_the_pressures_of_azogues_gets_its_errors(data, tmp_path):
    gauges = data / "azogues_pressures.csv"
    rows = list(csv.DictReader(gauges.read_text().splitlines()))
    junctions = "".join(f"{row['node']} {100 - float(row['simulated_m'])} 1\n" for row in rows)
    pipes = "".join(f"{row['node']} R {row['node']} 1 500 140\n" for row in rows)
    text = f"[JUNCTIONS]\n{junctions}[RESERVOIRS]\nR 100\n[PIPES]\n{pipes}[OPTIONS]\nUnits LPS\n"
    (tmp_path / "a.inp").write_text(text)
    options = ["--leak-m3h", 10, "--gauges", gauges, "--format", "json"]
    (found,) = json.loads(command("calibrate", tmp_path / "a.inp", *options).stdout)
    errors = [found[k] for k in ("mean_absolute_m", "root_mean_square_m", "mean_relative_percent")]
    assert errors == pytest.approx([8.535, 9.594, 15.773], abs=0.001)
    assert found["verdict"] == "poor"


@pytest.mark.parametrize(
    ("options", "error", "fault"),
    [
        ("", InputError, "Give either"),
        ("--leak-m3h 5 -o Cañar.inp", InputError, "never changed"),
        ("--leak-m3h 5 --gauges g.csv", InputError, r"g\.csv, row 2: there is no node 'X'"),
        ("--leak-m3h 9000", UnsolvableError, "Check that the flow is in cubic metres an hour"),
    ],
)
def test_a_failure_writes_nothing(path, options, error, fault):
    path.with_name("g.csv").write_text("node,pressure_m\nX,45\n")
    with pytest.raises(error, match=fault):
        command("calibrate", path, *options.split())
    assert len(list(path.parent.iterdir())) == 2


def test_the_outcome_and_the_faults_follow_the_language_and_the_unit(path, monkeypatch):
    in_spanish(path.parent, monkeypatch)
    path.with_name("g.csv").write_text("node,pressure_m,time\npenon,45,03:00\n")
    text = command("calibrate", path, "--leak-m3h", 18, "--at", 3, "--gauges", "g.csv").stdout
    assert "l/s a las 03:00, para un objetivo de 5,000" in text
    assert "penon a las 03:00 45,00" in " ".join(text.split())
    with pytest.raises(UnsolvableError) as caught:
        command("calibrate", path, "--leak-m3h", 9000)
    assert "el caudal está en metros cúbicos por hora" in words().translate(str(caught.value))
