"""The targets for the rate of rise and the alarms, on sectors whose truth is known."""

import pytest

from benchmarks import alarms, rise
from benchmarks.shared_projects import store_after_run
from benchmarks.simulated_nights import SCENARIOS, simulate_many


@pytest.fixture(scope="module")
def planted(data):
    with store_after_run("planted") as store:
        yield store


@pytest.fixture(scope="module")
def simulated():
    return [sector for name in SCENARIOS for sector in simulate_many(name, 8, seed=7)]


def assert_rates(score):
    assert score.median_error <= 0.08 < 0.5 < score.line_median_error
    assert score.p90_error <= 0.25
    assert score.holds_truth >= 0.8
    assert score.median_width < 0.8


def assert_alarms(ours, simple):
    assert ours.in_time >= 0.9 * ours.bursts
    assert ours.false <= 0.5 * ours.years < simple.false


def test_planted_rates(planted):
    assert_rates(rise.on_planted(planted))


def test_planted_bursts(planted):
    assert_alarms(*alarms.on_planted(planted))


def test_simulated_rates(simulated):
    true_rates = [sector.nrr_m3_year2 for sector in simulated]
    assert_rates(rise.score(true_rates, rise.fit_simulated(simulated)))


def test_simulated_bursts(simulated):
    assert_alarms(*alarms.on_simulated(simulated)[:2])
