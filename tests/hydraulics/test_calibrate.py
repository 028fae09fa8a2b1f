from datetime import time
from statistics import fmean

import pytest

from pipeline.errors import InputError
from pipeline.hydraulics.calibrate import calibrate_emitters, modelled_pressures_m
from pipeline.hydraulics.engine import UnsolvableError
from pipeline.hydraulics.tables import ZoneRow
from pipeline.hydraulics.zones import Zones
from pipeline.methods.leak_search.location import Reading
from tests.hydraulics.town import DAY, M3H, model, run_epanet


@pytest.fixture
def in_epanet(tmp_path):
    """Runs a calibration's file in plain EPANET."""

    def run(result, units="CMH"):
        (tmp_path / "new.inp").write_bytes(result.model.to_bytes())
        return run_epanet(tmp_path / "new.inp", units)

    return run


def coefficients(result):
    return {node: float(value) for node, value in result.model.rows("EMITTERS")}


@pytest.mark.parametrize("units", M3H)
@pytest.mark.parametrize("exponent", [0.5, 1.15])
def test_epanet_finds_the_target_in_the_new_file(units, exponent, in_epanet):
    result = calibrate_emitters(model(units, more=f"Emitter Exponent {exponent}"), 20)
    assert in_epanet(result, units)[0][0] == pytest.approx(20, rel=0.005)


@pytest.mark.parametrize(("units", "pressure"), [("LPS", "KPA"), ("GPM", "METERS"), ("CMH", "BAR")])
def test_the_unit_of_reported_pressures_does_not_mislead(units, pressure, in_epanet):
    file = model(units, more=f"Pressure {pressure}\nSpecific Gravity 1.1")
    result = calibrate_emitters(file, 20, exponent=0.8)
    assert in_epanet(result, units)[0][0] == pytest.approx(20, rel=0.005)
    assert any("kPa" in warning for warning in result.warnings) == (pressure == "KPA")


def test_us_coefficients_are_per_psi_to_the_exponent():
    metric, us = (calibrate_emitters(model(u), 20, exponent=1.2) for u in ("CMH", "GPM"))
    per_psi = coefficients(metric)["J22"] / 0.2271247 * 0.7034**1.2
    assert coefficients(us)["J22"] == pytest.approx(per_psi, rel=0.002)


@pytest.mark.parametrize("supply", ["gravity", "valve", "pump"])
def test_the_target_is_the_mean_of_a_simulation_or_its_value_at_a_time(supply, in_epanet):
    file = model(supply=supply, more=DAY)
    hours = in_epanet(calibrate_emitters(file, 15, exponent=1))
    assert fmean(hours[hour][0] for hour in range(24)) == pytest.approx(15, rel=0.005)
    hours = in_epanet(calibrate_emitters(file, 15, exponent=1, at=time(3)))
    assert hours[3][0] == pytest.approx(15, rel=0.005)


def test_a_loose_accuracy_is_tightened_so_that_epanet_agrees(in_epanet):
    result = calibrate_emitters(model(more="Accuracy 0.1\nTrials 8"), 0.3)
    assert in_epanet(result)[0][0] == pytest.approx(0.3, rel=0.005)
    assert "Accuracy is tightened" in result.notes[-1]


def test_an_exponent_that_epanet_cannot_balance_is_named():
    with pytest.raises(UnsolvableError, match="Choose a lower --exponent"):
        calibrate_emitters(model(), 5, exponent=2.5)


def test_a_junction_takes_half_of_each_of_its_pipes():
    found = coefficients(calibrate_emitters(model(), 20))
    assert found["J22"] / found["J55"] == pytest.approx(400 / 200)
    assert found["Inlet"] / found["J55"] == pytest.approx((100 + 100) / 200)


def test_zone_weights_come_from_rows_tags_or_a_step_test():
    file = model(more="[TAGS]\nLINK E45 Alto\nLINK N54 Alto\nLINK E05 Bajo\nLINK N04 Bajo")
    by_tag = Zones([ZoneRow(zone="alto", weight=3), ZoneRow(zone="Bajo", weight=1)])
    by_node = Zones([ZoneRow(node="J55", weight=3), ZoneRow(node="J05", weight=1)])
    for zones in (by_tag, by_node, Zones(measured={"Alto": 0.9, "Bajo": 0.3})):
        result = calibrate_emitters(file, 20, zones=zones)
        found = coefficients(result)
        assert found["J55"] / found["J05"] == pytest.approx(3, rel=1e-5)
        assert found["J50"] / found["J05"] == pytest.approx(2, rel=1e-5)
        assert any("take the mean" in note for note in result.notes)


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ([ZoneRow(pipe="E99", weight=1)], "no pipe 'E99'"),
        ([ZoneRow(zone="North", weight=1)], "Zone 'North' has a weight, but"),
        ([ZoneRow(pipe="E00", zone="North")], "no weights"),
        ([ZoneRow(zone="A", weight=1), ZoneRow(zone="A", weight=2)], "another weight"),
        ([ZoneRow(pipe="E00", weight=0)], "weight above zero"),
    ],
)
def test_zones_that_make_no_sense_are_refused(rows, fault):
    with pytest.raises(InputError, match=fault):
        calibrate_emitters(model(), 20, zones=Zones(rows))


def test_existing_emitters_count_towards_the_target_and_keep_their_flow(in_epanet):
    file = model(more="[EMITTERS]\nJ33 1.0")
    result = calibrate_emitters(file, 20, exponent=1)
    leak_m3h, pressures = in_epanet(result)[0]
    assert leak_m3h == pytest.approx(20, rel=0.005)
    found = coefficients(result)
    assert found["J33"] - found["J22"] == pytest.approx(pressures["J33"] ** -0.5, rel=0.02)


def test_existing_emitters_over_the_target_must_be_replaced(in_epanet):
    file = model(more="[EMITTERS]\nJ33 1.0")
    with pytest.raises(InputError, match="--replace-emitters"):
        calibrate_emitters(file, 3)
    result = calibrate_emitters(file, 3, replace_emitters=True)
    assert in_epanet(result)[0][0] == pytest.approx(3, rel=0.005)
    assert coefficients(result)["J33"] == coefficients(result)["J22"]


def test_a_junction_above_the_water_gets_no_emitter():
    file = model(more="[JUNCTIONS]\nHill 75 0\n[PIPES]\nClimb J55 Hill 100 80 120")
    assert "Hill" not in coefficients(calibrate_emitters(file, 20))


def test_leakage_that_halves_the_pressure_is_still_reached(in_epanet):
    leak_m3h, pressures = in_epanet(calibrate_emitters(model(), 130, exponent=1.5))[0]
    assert pressures["J55"] < 20
    assert leak_m3h == pytest.approx(130, rel=0.005)


def test_leakage_that_the_mains_cannot_carry_is_refused():
    with pytest.raises(UnsolvableError, match="Check that the flow is in cubic metres an hour"):
        calibrate_emitters(model(), 5000)


def test_each_reading_meets_the_model_at_its_own_time(in_epanet):
    result = calibrate_emitters(model(more=DAY), 10, at=time(3))
    readings = [Reading("J55", 0, at=time(10, 30)), Reading("J55", 0), Reading("j00", 0, at=time())]
    hours = in_epanet(result)
    expected = [hours[10][1]["J55"], hours[3][1]["J55"], hours[0][1]["J00"]]
    found = modelled_pressures_m(result.model, readings, result.after)
    assert found == pytest.approx(expected, abs=0.005)
