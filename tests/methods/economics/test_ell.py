from dataclasses import replace
from math import isnan, nan

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.methods.economics.ell import EllInputs, economic_level, uarl_m3
from pipeline.methods.economics.sweeps import CURVE_FACTORS, cost_curve

seeded = settings(derandomize=True, deadline=None, max_examples=60, database=None)
any_sector = st.builds(
    EllInputs,
    connections=st.integers(10, 50_000),
    mains_km=st.floats(0.5, 500),
    service_km=st.floats(0, 200),
    pressure_m=st.floats(5, 150),
    n1=st.floats(0.3, 3),
    nrr_m3_year2=st.floats(1, 1e6),
    water_per_m3=st.floats(0.01, 10),
    inspection_per_km=st.floats(5, 2000),
    mains_bursts_per_year=st.floats(0, 100),
    service_bursts_per_year=st.floats(0, 500),
    mains_burst_m3=st.floats(10, 5000),
    service_burst_m3=st.floats(10, 2000),
    icf=st.floats(0.5, 10),
    supply_hours=st.floats(1, 24),
)


def test_a_sector_worked_by_hand(sector, model):
    level = economic_level(sector, model)
    assert level.survey_cost == 2500
    assert level.survey_interval_years == pytest.approx(1)
    assert level.survey_budget == pytest.approx(2500)
    assert level.unreported_m3 == pytest.approx(5000)
    assert level.reported_m3 == pytest.approx(1728 + 3070)
    assert level.background_m3 == pytest.approx((200 + 1250) * 8.76)
    assert level.uarl_m3 == pytest.approx((180 + 800 + 100) * 50 * 0.365)


@seeded
@given(sector=any_sector, other_years=st.floats(0.001, 5))
def test_no_other_interval_is_cheaper(model, sector, other_years):
    def cost(years):
        surveys = sector.inspection_per_km * sector.mains_km / years
        return surveys + sector.water_per_m3 * sector.nrr_m3_year2 * years / 2

    best = float(economic_level(sector, model).survey_interval_years)
    for years in (other_years, best * 0.99, min(best * 1.01, 5)):
        assert cost(best) <= cost(years) * (1 + 1e-12)


@seeded
@given(sector=any_sector)
def test_components_add_up(model, sector):
    level = economic_level(sector, model)
    parts = level.unreported_m3 + level.reported_m3 + level.background_m3
    assert level.ell_components_m3 == pytest.approx(parts)
    assert level.ell_uarl_m3 == pytest.approx(level.uarl_m3 + level.unreported_m3)
    assert level.uarl_m3 == pytest.approx(
        sum(uarl_m3(sector, model, slice(n, n + 1)) for n in range(3))
    )
    if level.survey_interval_years < 5:
        assert level.unreported_m3 * sector.water_per_m3 == pytest.approx(level.survey_budget)


@seeded
@given(sector=any_sector)
def test_the_cost_curve_is_lowest_at_the_ell(model, sector):
    ell_m3 = economic_level(sector, model).ell_components_m3
    curve = cost_curve(sector, model, ell_m3)
    lowest = np.nanargmin(curve.total_money[0])
    assert CURVE_FACTORS[lowest] == 1
    assert curve.leakage_m3[0, lowest] == pytest.approx(ell_m3)


def test_the_saw_tooth_of_a_simulated_sector_loses_the_unreported_volume(sector, model):
    level = economic_level(replace(sector, water_per_m3=2), model)
    years = (np.arange(100_000) + 0.5) / 10_000
    leak_m3_year = sector.nrr_m3_year2 * (years % level.survey_interval_years)
    assert level.unreported_m3 == pytest.approx(leak_m3_year.mean())


@pytest.mark.parametrize(("rate", "unreported_m3"), [(0, 0), (100, 250)])
def test_a_sector_that_barely_rises_gets_the_longest_interval(sector, model, rate, unreported_m3):
    level = economic_level(replace(sector, nrr_m3_year2=rate), model)
    assert (level.survey_interval_years, level.unreported_m3) == (5, unreported_m3)


def test_each_component_can_have_its_own_exponent(sector, model):
    at_50 = economic_level(sector, model)
    own = replace(model, reported_n1=1, background_n1=1.5)
    at_200 = economic_level(replace(sector, pressure_m=200), own)
    assert at_200.reported_m3 == pytest.approx(4 * at_50.reported_m3)
    assert at_200.background_m3 == pytest.approx(8 * at_50.background_m3)


def test_an_unknown_input_spoils_only_what_needs_it(sector, model):
    level = economic_level(replace(sector, mains_bursts_per_year=nan), model)
    unknown = {name for name, value in vars(level).items() if isnan(value)}
    assert unknown == {"reported_m3", "ell_components_m3"}
