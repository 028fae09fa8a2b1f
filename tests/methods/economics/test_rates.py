import numpy as np
import pytest
from scipy.stats import theilslopes

from pipeline.methods.economics.rates import rate_from_months, rate_from_shared_meter, verdict


@pytest.mark.parametrize(
    ("connections", "published"), [(842, 8592.32), (903, 9214.81), (1229, 12_541.53)]
)
def test_the_shared_meter_of_guayaquil(connections, published):
    assert rate_from_shared_meter(0.2278, connections, 2974) == pytest.approx(published, rel=1e-3)


def test_a_short_trend_is_that_of_scipy():
    months = np.arange(18)
    losses = 300 + 2 * months + np.random.default_rng(1).normal(0, 8, 18)
    other = theilslopes(losses * 365, months / 12, alpha=0.9)
    expected = (other.slope, other.low_slope, other.high_slope)
    assert rate_from_months(months, losses) == pytest.approx(expected, rel=0.01)


def test_a_season_and_a_late_bill_leave_a_planted_trend_alone():
    months = np.arange(30)
    losses = 300 + 2 * months + 80 * np.sin(2 * np.pi * months / 12)
    losses[20:22] += (900, -900)
    assert rate_from_months(months, losses)[0] == pytest.approx(2 * 12 * 365)


@pytest.mark.parametrize("count", [12, 24, 36])
def test_the_interval_holds_the_planted_trend_nine_times_in_ten(count):
    rng, months = np.random.default_rng(2), np.arange(count)
    fits = [rate_from_months(months, 2 * months + rng.normal(0, 20, count)) for _ in range(300)]
    assert 0.85 <= np.mean([low <= 2 * 12 * 365 <= high for _, low, high in fits]) <= 0.98


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [(1, 900, "ok"), (-50, 80, "flat"), (-50, 900, "too_loose"), (-900, -200, "falling")],
)
def test_what_an_interval_supports(low, high, expected):
    assert verdict(low, high, flat_within=100) == expected
