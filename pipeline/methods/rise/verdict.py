"""From a slope to a rate of rise, its interval, and whether the data support it."""

from dataclasses import dataclass

from pipeline.methods.rise.rules import RiseRules

PER_YEAR2 = 365 * 365
"""m3/year per year in one m3/day per day."""
_ERRORS_90 = 1.75
"""Student's t for 90 % at about 15 degrees of freedom: the standard error is itself a guess."""


@dataclass(frozen=True)
class Rate:
    nrr_m3_year2: float | None
    nrr_low: float | None
    nrr_high: float | None
    status: str
    reason: str | None


def too_few_days(days: int, rules: RiseRules) -> Rate:
    reason = f"It has {days} usable days, and a fit needs {rules.min_days}."
    return Rate(None, None, None, "too_few_days", reason)


def judge(
    slope: float, error: float, volume_m3: float, connections: int | None, rules: RiseRules
) -> Rate:
    """`slope` and its standard error are in m3/day per day; `volume_m3` is a typical day's."""
    rate, reach = slope * PER_YEAR2, _ERRORS_90 * error * PER_YEAR2
    low, high = rate - reach, rate + reach
    slight_m3_day = rules.flat_l_connection_day * (connections or 0) / 1000
    slight = 365 * max(slight_m3_day, rules.flat_share * abs(volume_m3))
    if low > 0:
        status, reason = "ok", None
    elif -slight <= low and high <= slight:
        status, reason = "flat", "The whole interval lies close to zero: it barely rises."
    elif high < 0:
        status = "falling"
        reason = "It falls between repairs: small repairs go unseen, or use or a meter drifts."
    else:
        status, reason = "too_loose", "The interval holds zero: the days cannot tell a rate."
    return Rate(rate, low, high, status, reason)
