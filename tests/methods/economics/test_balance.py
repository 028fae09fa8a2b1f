from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.methods.economics.balance import MeteredMonth, water_balance

volumes = st.floats(0, 1e7)
shares = st.floats(0, 0.5)


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(st.lists(st.tuples(volumes, volumes, volumes), min_size=1, max_size=12), shares, shares)
def test_the_balance_closes(rows, meter_error, theft):
    months = [MeteredMonth(date(2024, n, 1), *row) for n, row in enumerate(rows, start=1)]
    year = water_balance(months, meter_error, theft)
    losses = year.apparent_losses_m3 + year.real_losses_m3
    assert year.billed_m3 + year.unbilled_m3 + losses == pytest.approx(year.input_m3, abs=1e-5)
    assert year.unbilled_m3 + losses == pytest.approx(year.non_revenue_m3, abs=1e-5)
    assert year.meter_error_m3 + year.theft_m3 == pytest.approx(year.apparent_losses_m3)


def test_a_year_worked_by_hand():
    months = [MeteredMonth(date(2024, n, 1), 10_000, 7000, 100) for n in range(1, 13)]
    year = water_balance(months, 0.03, 0.01)
    assert year.apparent_losses_m3 == pytest.approx(3360)
    assert year.real_losses_m3 == pytest.approx(120_000 - 84_000 - 1200 - 3360)
    assert year.non_revenue_share == pytest.approx(0.3)


def test_part_of_a_year_is_scaled_by_its_days():
    february = MeteredMonth(date(2025, 2, 1), 2800, 1400, 0)
    assert water_balance([february], 0, 0).input_m3 == pytest.approx(36_500)
