from dataclasses import fields
from math import nan

import numpy as np
import pytest

from pipeline.methods.economics.indicators import (
    Figures,
    ili_band,
    indicators,
    pooled,
    renewal_scores,
)


def figures(**known):
    count = len(next(iter(known.values())))
    values = {field.name: [nan] * count for field in fields(Figures)}
    values |= {"supply_hours": [24] * count} | known
    return Figures(**{name: np.array(column, float) for name, column in values.items()})


def test_the_demand_indices_of_guayaquil():
    found = indicators(figures(peak_m3h=[1990], mean_inflow_m3h=[1924], mnf_m3h=[1834]))
    assert (found["icmh"][0], found["icmn"][0]) == pytest.approx((1.03, 0.95), abs=0.005)


def test_losses_are_per_day_under_pressure():
    same = {"carl_m3": [36_500] * 2, "connections": [1000] * 2, "mains_km": [20] * 2}
    found = indicators(figures(**same, supply_hours=[24, 6]))
    assert found["loss_l_connection_day"] == pytest.approx([100, 400])
    assert found["loss_m3_km_day"] == pytest.approx([5, 20])


def test_the_utility_pools_only_the_sectors_with_both_terms():
    sectors = figures(carl_m3=[100, 900, nan, -50], uarl_m3=[100, 150, 700, 10])
    assert indicators(sectors, pooled)["ili"] == pytest.approx([4])
    assert indicators(sectors)["ili"] == pytest.approx([1, 6, nan, nan], nan_ok=True)


@pytest.mark.parametrize(("ili", "band"), [(1.99, "A"), (2, "B"), (4, "C"), (7.9, "C"), (8, "D")])
def test_ili_bands(ili, band):
    assert ili_band(ili, (2, 4, 8)) == band


def test_renewal_scores_use_the_criteria_that_a_sector_has():
    criteria = np.array([[1, 3, nan], [5, nan, nan]])
    expected = [(0.5 + 3 * 1) / 4, 1.5, nan]
    assert renewal_scores(criteria, (1, 3)) == pytest.approx(expected, nan_ok=True)
