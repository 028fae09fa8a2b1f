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
    assert score.holds_truth >= 0.8
    assert score.median_width < 0.8


def assert_alarms(ours, simple):
    assert ours.in_time >= 0.9 * ours.bursts
    assert ours.false <= 0.5 * ours.years < simple.false


def test_planted_rates(planted):
    score = rise.on_planted(planted)
    assert_rates(score)
    assert score.p90_error <= 0.25


def test_planted_bursts(planted):
    assert_alarms(*alarms.on_planted(planted))


@pytest.fixture(scope="module")
def simulated_score(simulated):
    true_rates = [sector.nrr_m3_year2 for sector in simulated]
    return rise.score(true_rates, rise.fit_simulated(simulated))


def test_simulated_rates(simulated_score):
    assert_rates(simulated_score)


@pytest.mark.xfail(reason="missed, at 25.6 %: docs/rate-of-rise.md says why", strict=False)
def test_nine_in_ten_simulated_rates_are_within_a_quarter(simulated_score):
    assert simulated_score.p90_error <= 0.25


def test_simulated_bursts(simulated):
    assert_alarms(*alarms.on_simulated(simulated)[:2])
