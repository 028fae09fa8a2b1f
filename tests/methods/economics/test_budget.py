from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.methods.economics.budget import capped_intervals

LONGEST = 5


def utility(seed, count):
    """Each sector's survey cost, survey days, cost of water and rate of rise."""
    rng = np.random.default_rng(seed)
    ranges = [(1000, 6000), (2, 20), (0.2, 1), (3000, 60_000)]
    return [rng.uniform(low, high, count) for low, high in ranges]


def total_cost(cost, water, rate, years):
    return np.sum(cost / years + water * rate * years / 2, axis=-1)


@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(st.integers(0, 10_000), st.integers(1, 30), st.floats(1, 1e6), st.floats(0.1, 1000))
def test_the_plan_keeps_its_caps(seed, count, budget, crew_days):
    cost, days, water, rate = utility(seed, count)
    rate[::4] = 0
    years = capped_intervals(cost, days, water, rate, LONGEST, budget, crew_days)
    assert np.sum(cost / years) <= budget * (1 + 1e-9)
    assert np.sum(days / years) <= crew_days * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("money", "time"), [(0.6, inf), (inf, 0.6), (0.55, 0.53), (0.3, inf)])
def test_the_plan_matches_a_brute_force_search(seed, money, time):
    cost, days, water, rate = utility(seed, 3)
    free = np.sqrt(2 * cost / (water * rate))
    budget, crew_days = money * np.sum(cost / free), time * np.sum(days / free)
    years = capped_intervals(cost, days, water, rate, LONGEST, budget, crew_days)

    # Every pair of intervals for two sectors; the third takes the best that the caps then leave.
    grid = np.geomspace(0.2, LONGEST, 300)
    pairs = np.stack(np.meshgrid(grid, grid), axis=-1).reshape(-1, 2)
    left = np.minimum(
        (budget - (cost[:2] / pairs).sum(axis=1)) / cost[2],
        (crew_days - (days[:2] / pairs).sum(axis=1)) / days[2],
    )
    allowed = left >= 1 / LONGEST
    plans = np.column_stack([pairs[allowed], np.maximum(1 / left[allowed], free[2])])
    searched = total_cost(cost, water, rate, plans).min()

    assert total_cost(cost, water, rate, years) <= searched * (1 + 1e-9)
    assert total_cost(cost, water, rate, years) == pytest.approx(searched, rel=1e-3)


def test_a_generous_cap_changes_nothing():
    cost, days, water, rate = utility(1, 5)
    years = capped_intervals(cost, days, water, rate, LONGEST, 1e9, 1e9)
    assert years == pytest.approx(np.sqrt(2 * cost / (water * rate)))


def test_a_cap_too_low_for_the_longest_interval_drops_the_sector_that_does_not_rise():
    two = np.ones(2)
    years = capped_intervals(1000 * two, two, two, np.array([5000.0, 0]), LONGEST, budget=100)
    assert years == pytest.approx([10, inf])
