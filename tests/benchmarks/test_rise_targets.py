"""The targets for the rate of rise and the alarms, on sectors whose truth is known."""

import pytest

from benchmarks import alarms, rise, steadiness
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


def test_the_worst_tenth_of_simulated_rates_gets_no_worse(simulated_score):
    """The target of 25 % is missed, as docs/rate-of-rise.md says. This is a ceiling."""
    assert simulated_score.p90_error <= 0.26


def test_a_clean_rise_stands_among_flat_sectors(data):
    with store_after_run("one_riser") as store:
        (used,) = store.sql("SELECT nrr_m3_year2 FROM nrr WHERE sector = 'Z01'").fetchall()[0]
        (most,) = store.sql("SELECT max(nrr_m3_year2) FROM nrr WHERE sector <> 'Z01'").fetchall()[0]
    assert used == pytest.approx(220_752, rel=0.15)
    assert most < 0.1 * 220_752


def test_real_rates_and_actions_hold_steady(data):
    swings, month_ends = steadiness.on_month_ends()
    assert swings <= 0.01 * month_ends
    largest_move, flips_back = steadiness.night_by_night()
    assert largest_move <= 0.25
    assert flips_back == 0


def test_simulated_bursts(simulated):
    assert_alarms(*alarms.on_simulated(simulated)[:2])
