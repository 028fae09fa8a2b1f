"""When each sector is surveyed: the day on which one is due, and the intervals under a cap.

A survey is due once the leakage above the level after the last has cost as much as one.

The yearly cost, the sum of CI / T + CV x NRR x T / 2, is convex in the frequencies 1 / T, and caps
on money and crew days are linear in them. So the optimum is exact: each cap puts a shadow price on
what it limits, and every sector takes its economic interval at those prices.
"""

from collections.abc import Callable
from math import inf, sqrt

import numpy as np

from pipeline.methods.economics.ell import Array, survey_interval_years


def years_to_lose(
    threshold_m3: float,
    lost_m3: float,
    years_since: float,
    excess_m3_year: float,
    nrr_m3_year2: float,
) -> float:
    """Years until the water lost above the base reaches a threshold; negative once it has.

    Ahead, the loss grows by excess x t + NRR x t^2 / 2. Behind, it is taken to have grown with
    the square of time, as under a steady rise.
    """
    remaining = threshold_m3 - lost_m3
    if remaining <= 0:
        return years_since * (sqrt(threshold_m3 / lost_m3) - 1)
    excess = max(excess_m3_year, 0)
    pace = excess + sqrt(excess**2 + 2 * nrr_m3_year2 * remaining)
    return 2 * remaining / pace if pace > 0 else inf


def years_to_peak(
    threshold_m3: float, interval_years: float, excess_m3_year: float, nrr_m3_year2: float
) -> float:
    """With no survey on record: years until leakage tops its saw-tooth, and 0 if it has.

    A tooth that loses the threshold in T years ends 2 x threshold / T above its floor.
    """
    headroom = 2 * threshold_m3 / interval_years - excess_m3_year
    if headroom <= 0:
        return 0
    return min(headroom / nrr_m3_year2 if nrr_m3_year2 > 0 else inf, interval_years)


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
