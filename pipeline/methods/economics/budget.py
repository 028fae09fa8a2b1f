"""The survey intervals of least total cost under caps on money and on crew days.

The yearly cost, the sum of CI / T + CV x NRR x T / 2, is convex in the frequencies 1 / T, and the
caps are linear in them. So the optimum is exact: each cap puts a shadow price on what it limits,
and every sector takes its economic interval at those prices.
"""

from collections.abc import Callable
from math import inf

import numpy as np

from pipeline.methods.economics.ell import Array, survey_interval_years

HALVINGS = 50


def capped_intervals(
    survey_cost: Array,
    survey_days: Array,
    water_per_m3: Array,
    nrr_m3_year2: Array,
    longest_years: float,
    budget: float = inf,
    crew_days: float = inf,
) -> Array:
    """Years between surveys, with sum(CI / T) <= budget and sum(days / T) <= crew_days.

    A cap too low to visit every sector at the longest interval lifts that limit: the cap is
    always kept, and a sector that does not rise then waits for ever.
    """
    if survey_cost.sum() / longest_years > budget or survey_days.sum() / longest_years > crew_days:
        longest_years = inf

    def within_budget(day_price: float) -> Array:
        def at(money_price: float) -> Array:
            cost = survey_cost * (1 + money_price) + survey_days * day_price
            return survey_interval_years(cost, water_per_m3, nrr_m3_year2, longest_years)

        return _at_least_price(at, survey_cost, budget)

    return _at_least_price(within_budget, survey_days, crew_days)


def _at_least_price(intervals_at: Callable[[float], Array], need: Array, cap: float) -> Array:
    """The intervals at the lowest price that keeps sum(need / T) within the cap."""

    def exceeds(intervals: Array) -> bool:
        return bool(np.sum(need / intervals) > cap * (1 + 1e-14))

    if not exceeds(free := intervals_at(0)):
        return free
    low, high = 0.0, 1.0
    while exceeds(intervals_at(high)):
        low, high = high, 4 * high
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if exceeds(intervals_at(middle)) else (low, middle)
    return intervals_at(high)
