"""The natural rate of rise, in m3/year per year, from sources other than daily flows."""

from collections.abc import Sequence
from math import sqrt

import numpy as np

from pipeline.methods.economics.ell import Array
from pipeline.methods.economics.estimate import Z_90
from pipeline.methods.units import DAYS_PER_YEAR, HOURS_PER_YEAR

Interval = tuple[float, float, float]
"""A value, and the two ends of its 90 % interval."""

SEASONAL_FROM_MONTHS = 24


def rate_from_finds(found_m3h: float, years_since_survey: float) -> float:
    """The flow of the leaks that a survey found x 8,760 / the years that they took to gather."""
    return found_m3h * HOURS_PER_YEAR / years_since_survey


def rate_from_shared_meter(rise_m3_day2: float, connections: int, all_connections: int) -> float:
    """A sector's part, by connections, of a rise in m3/day per day."""
    return rise_m3_day2 * DAYS_PER_YEAR**2 * connections / all_connections


def rate_from_balances(losses_m3: float, earlier_losses_m3: float, years_between: float) -> float:
    """(Real losses now - real losses N years before) / N."""
    return (losses_m3 - earlier_losses_m3) / years_between


def rate_from_months(month_numbers: Sequence[int], losses_m3_day: Sequence[float]) -> Interval:
    """The trend of monthly losses: the median slope of all pairs of months (Theil-Sen).

    A misread month or a late bill barely moves it. From two years up, a month is paired only
    with the same month of other years, so that the season drops out. The interval is Sen's.
    """
    months, losses = np.asarray(month_numbers), np.asarray(losses_m3_day)
    seasons = months % 12 if len(months) >= SEASONAL_FROM_MONTHS else np.zeros_like(months)
    first, second = np.triu_indices(len(months), 1)
    alike = seasons[first] == seasons[second]
    years_apart = (months[second] - months[first]) / 12
    slopes = np.sort(((losses[second] - losses[first]) * DAYS_PER_YEAR / years_apart)[alike])

    sizes = np.bincount(seasons)
    deviation = sqrt(np.sum(sizes * (sizes - 1) * (2 * sizes + 5)) / 18)
    outside = max(round((len(slopes) - Z_90 * deviation) / 2) - 1, 0)
    return float(np.median(slopes)), float(slopes[outside]), float(slopes[-1 - outside])


def verdict(low: float, high: float, flat_within: float) -> str:
    """What a rate's interval supports: `ok`, `flat`, `falling` or `too_loose`."""
    if low > 0:
        return "ok"
    if max(-low, high) <= flat_within:
        return "flat"
    return "falling" if high < 0 else "too_loose"


def peers_rate(rates_per_connection: Array, factors: tuple[float, float]) -> Interval:
    """The peers' median. Its range is their own 5 to 95 % spread, and at least `factors`."""
    low, median, high = np.quantile(rates_per_connection, [0.05, 0.5, 0.95]).tolist()
    return median, min(low, median * factors[0]), max(high, median * factors[1])
