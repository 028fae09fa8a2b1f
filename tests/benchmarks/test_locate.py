from itertools import islice

from benchmarks.leak_cases import simulated_cases, stored_cases
from benchmarks.locate import NEAR_M, try_case
from pipeline.hydraulics.inp import read_model
from tests.hydraulics.town import GAUGES, model


def test_the_first_stored_leaks_of_ltown_are_found(data):
    ltown = read_model(data / "ltown" / "L-TOWN.inp")
    for case in islice(stored_cases(data / "ltown" / "cases"), 2):
        (result,) = try_case(ltown, case)
        assert result["nightflow"] <= NEAR_M


def test_most_leaks_are_found_in_a_town_that_differs_from_its_model():
    cases = simulated_cases(model(), GAUGES, seed=5, leaks=1, flows_m3h=(8, 20), noise_m=0.005)
    results = [try_case(model(), case)[0] for case in islice(cases, 8)]
    assert sum(result["nightflow"] <= NEAR_M for result in results) >= 7
