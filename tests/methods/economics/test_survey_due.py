from math import inf

import pytest

from pipeline.methods.economics.budget import years_to_lose, years_to_peak

# A survey costs 5,000 m3 and leakage rises by 10,000 a year, so the economic interval is 1 year.
SURVEY_M3, RATE = 5000, 10_000


@pytest.mark.parametrize("since", [0, 0.3, 1, 1.6])
def test_under_a_steady_rise_a_survey_is_due_at_the_economic_interval(since):
    lost_m3, excess = RATE * since**2 / 2, RATE * since
    assert years_to_lose(SURVEY_M3, lost_m3, since, excess, RATE) == pytest.approx(1 - since)
    assert years_to_peak(SURVEY_M3, 1, excess, RATE) == pytest.approx(max(1 - since, 0))


def test_a_new_leak_brings_the_survey_forward_with_no_further_rise():
    assert years_to_lose(SURVEY_M3, 1000, 0.1, 40_000, 0) == pytest.approx(0.1)


def test_with_no_rise_and_no_excess_it_is_never_due():
    assert years_to_lose(SURVEY_M3, 0, 2, -50, 0) == inf
