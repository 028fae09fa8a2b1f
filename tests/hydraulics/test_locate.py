from dataclasses import replace
from datetime import time

import pytest

from pipeline.errors import InputError
from pipeline.hydraulics.locate import locate_leaks
from pipeline.methods.leak_search.location import Reading
from tests.hydraulics.town import DAY, model, readings


def assert_found(location, pipe, leak_m3h, number=0):
    """The first pipe is the leak's or touches it."""
    network, leak = location.network, location.leaks[number]
    link = network.links.index(pipe)
    assert set(network.ends[leak.ranked[0]]) & set(network.ends[link])
    assert leak.in_area[link]
    assert leak.likely_m3h == pytest.approx(leak_m3h, rel=0.25)


@pytest.fixture(scope="module")
def gauges(tmp_path_factory):
    return readings(tmp_path_factory.mktemp("town"), {"E34": 12})


@pytest.mark.parametrize(
    ("units", "supply", "pipe"),
    [("CMH", "gravity", "N41"), ("GPM", "valve", "E14"), ("LPS", "pump", "N12")],
)
def test_a_leak_is_found_though_demand_rose_too(units, supply, pipe, tmp_path):
    seen = readings(tmp_path, {pipe: 15}, supply=supply, demand=1.15)
    location = locate_leaks(model(units, supply=supply), seen, leak_m3h=15)
    assert_found(location, pipe, 15)
    assert location.leaks[0].area_km < 2
    assert not location.warnings


def test_the_flow_is_fitted_and_gauge_offsets_cancel(gauges):
    shifted = [
        Reading(r.node, r.pressure_m + 0.3 * (-1) ** n, r.baseline_m + 0.3 * (-1) ** n)
        for n, r in enumerate(gauges)
    ]
    location = locate_leaks(model(), shifted)
    assert_found(location, "E34", 12)
    assert location.leaks[0].confidence == "high"


def test_the_model_is_taken_at_the_time_of_the_readings_with_its_own_emitters(tmp_path):
    more = f"Emitter Exponent 0.9\n[EMITTERS]\nJ15 0.2\n{DAY}"
    seen = readings(tmp_path, {"N41": 10}, hour=10, more=more)
    location = locate_leaks(model(more=more), seen, at=time(10))
    assert_found(location, "N41", 10)
    assert location.fit.root_mean_square_m < 0.01


def test_two_leaks_are_told_apart(tmp_path):
    seen = readings(tmp_path, {"E04": 14, "N51": 8})
    location = locate_leaks(model(), seen, leaks=2, leak_m3h=22)
    assert_found(location, "E04", 14)
    assert_found(location, "N51", 8, number=1)
    rows = list(location.ranking.values())
    assert [row["leak"] for row in rows[:2]] == [1, 2]
    assert len({row["pipe"] for row in rows}) == 62


@pytest.mark.parametrize("with_baseline", [0, 1])
def test_without_a_baseline_it_works_and_says_that_it_is_weaker(gauges, with_baseline):
    seen = gauges[:with_baseline] + [replace(r, baseline_m=None) for r in gauges[with_baseline:]]
    location = locate_leaks(model(), seen, leak_m3h=12)
    assert_found(location, "E34", 12)
    assert location.leaks[0].confidence == "low"
    assert "Add baseline_m" in location.warnings[0]


def test_a_gauge_with_no_baseline_is_left_out(gauges):
    location = locate_leaks(model(), [replace(gauges[0], baseline_m=None), *gauges[1:]])
    assert_found(location, "E34", 12)
    assert location.warnings == ["Left out for want of a baseline: 'J00'."]


@pytest.mark.parametrize("demand", [1, 1.2, 0.8])
def test_with_no_leak_there_is_no_confidence(demand, tmp_path):
    location = locate_leaks(model(), readings(tmp_path, {}, demand=demand))
    assert location.leaks[0].confidence == "none"


def test_a_faulty_gauge_is_set_aside(gauges):
    seen = [replace(r, pressure_m=r.pressure_m - 3 * (r.node == "J30")) for r in gauges]
    location = locate_leaks(model(), seen, leak_m3h=12)
    assert_found(location, "E34", 12)
    assert "'J30' was set aside" in location.warnings[0]


def test_a_pump_that_was_off_is_noticed(tmp_path):
    seen = readings(tmp_path, {"N12": 10}, supply="pump", more="[STATUS]\nPump Closed")
    location = locate_leaks(model(supply="pump"), seen, leak_m3h=10)
    assert "Pump 'Pump' is taken as off" in location.notes[0]
    assert_found(location, "N12", 10)


def test_a_poor_model_is_called_poor(gauges):
    seen = [Reading(r.node, r.pressure_m - 8, r.baseline_m - 8) for r in gauges]
    location = locate_leaks(model(), seen)
    assert "too poor to locate" in location.warnings[0]
    assert location.leaks[0].confidence == "low"


def test_a_flow_in_the_wrong_unit_is_doubted(gauges):
    location = locate_leaks(model(), gauges, leak_m3h=12 / 3.6)
    assert "Check that flow and its unit" in location.warnings[0]


@pytest.mark.parametrize(
    ("nodes", "fault"),
    [
        (["J00", "J555"], r"row 3: there is no node 'J555' in town\.inp\. Did you mean 'J55'"),
        (["J00", "j00"], "row 3: node 'j00' has a pressure already"),
        (["J00"], "fewer than 2 gauges"),
    ],
)
def test_unusable_gauges_are_refused(nodes, fault):
    seen = [Reading(node, 40, 41, where=f"row {n}") for n, node in enumerate(nodes, start=2)]
    with pytest.raises(InputError, match=fault):
        locate_leaks(model(), seen)
