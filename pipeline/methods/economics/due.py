"""When a survey is due: once the leakage above the level after the last has cost as much as one."""

from math import inf, sqrt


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
