from datetime import date, time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.methods.night_flow.calendar import calendar
from pipeline.methods.night_flow.night import (
    minimum_night_flow,
    night_day_factor_h,
    statistical_night_use_m3h,
)
from pipeline.methods.night_flow.stepwise import Periods, from_periods, weighted_sum

NIGHT = Periods(np.array([3600]), np.array([5 * 3600]))
uneven = st.lists(
    st.tuples(st.integers(1, 70), st.integers(-50, 500)), min_size=1, max_size=60
).map(lambda pairs: [*pairs, (400, 77)])


def stepwise(minutes_and_values):
    minutes, values = np.array(minutes_and_values).T
    ends_s = np.cumsum(minutes) * 60
    return from_periods(Periods(ends_s - minutes * 60, ends_s), values.astype(float))


def by_minute(minutes_and_values):
    minutes, values = np.array(minutes_and_values).T
    return np.repeat(values, minutes)[:300]


@settings(derandomize=True, deadline=None)
@given(uneven, uneven)
def test_the_minimum_of_uneven_meters_is_that_of_a_search_minute_by_minute(inflow, outflow):
    net = by_minute(inflow) - by_minute(outflow)
    means = [net[start : start + 60].mean() for start in range(60, 241)]
    series = weighted_sum([(1, stepwise(inflow)), (-1, stepwise(outflow))])
    mnf_m3h, at_s = minimum_night_flow(series, NIGHT)
    assert mnf_m3h[0] == pytest.approx(min(means))
    assert at_s[0] == (60 + np.argmin(means)) * 60


def test_the_factor_is_of_the_pressure_during_the_minimum():
    pressure = stepwise([(360, 50), (1080, 32)])
    day = Periods(np.array([0]), np.array([86_400]))
    assert night_day_factor_h(pressure, day, np.array([50.0]), 0.5) == pytest.approx(6 + 18 * 0.8)
    assert night_day_factor_h(pressure, day, np.array([16.0]), 1) == pytest.approx(18.75 + 36)


def test_statistical_use_is_a_multiple_of_the_spread_of_ordinary_nights():
    nights = 20 + np.tile([-1.0, -0.5, 0, 0.5, 1], 8)
    nights[30] = 90
    use = statistical_night_use_m3h(nights, 2.5)
    assert np.isnan(use[:6]).all()
    assert use[-1] == pytest.approx(2.5 * np.std(np.delete(nights, 30)[-27:], ddof=1))


@pytest.mark.parametrize(
    ("zone", "day", "day_h", "night_h"),
    [
        ("Europe/Rome", date(2021, 3, 28), 23, 3),
        ("Europe/Rome", date(2021, 10, 31), 25, 5),
        ("America/Santiago", date(2024, 9, 8), 23, 4),  # This day has no midnight.
        ("Australia/Lord_Howe", date(2024, 10, 6), 23.5, 3.5),
        ("Asia/Kathmandu", date(2024, 1, 1), 24, 4),
    ],
)
def test_days_and_nights_are_as_long_as_the_clock_makes_them(zone, day, day_h, night_h):
    dates = calendar(zone, (time(1), time(5)), day, day)
    assert dates.periods.length_s[0] == day_h * 3600
    assert dates.nights.length_s[0] == night_h * 3600
    assert dates.clock_hours[-1] == 23
