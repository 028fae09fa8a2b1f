"""From a slope to a rate of rise, its interval, and whether the data support it."""

from dataclasses import dataclass
from math import hypot

from scipy.special import gammaincinv

from pipeline.message import msg
from pipeline.methods.nrr.rules import NrrRules
from pipeline.methods.units import Floats

PER_YEAR2 = 365 * 365
"""m3/year per year in one m3/day per day."""
_ERRORS_90 = 1.7
"""Student's t for 90 % at about 30 degrees of freedom: the standard error is itself a guess."""


@dataclass(frozen=True)
class Rate:
    nrr_m3_year2: float | None
    nrr_low: float | None
    nrr_high: float | None
    status: str
    reason: str | None


def too_few_days(days: int, rules: NrrRules) -> Rate:
    reason = msg(
        "It has {days} usable days, and a fit needs {min_days}.", days=days, min_days=rules.min_days
    )
    return Rate(None, None, None, "too_few_days", reason)


def reaches(error: float, jumps: Floats | None = None) -> tuple[float, float]:
    """How far the 90 % interval of a slope reaches below it and above it.

    Jumps are a count of chance events, so their part has a gamma distribution: other years
    could bring many more, and never fewer than none.
    """
    steady = _ERRORS_90 * error
    if jumps is None or not jumps.any():
        return steady, steady
    total = float(jumps.sum())
    count = total**2 / float(jumps @ jumps)
    low, high = gammaincinv(count + 0.5, [0.05, 0.95]) / count * total
    return hypot(steady, total - low), hypot(steady, high - total)


def judge(
    slope: float,
    reach: tuple[float, float],
    volume_m3: float,
    connections: int | None,
    rules: NrrRules,
) -> Rate:
    """`slope` and its `reach` are in m3/day per day; `volume_m3` is a typical day's."""
    rate, low, high = (PER_YEAR2 * each for each in (slope, slope - reach[0], slope + reach[1]))
    slight_m3_day = rules.flat_l_connection_day * (connections or 0) / 1000
    slight = 365 * max(slight_m3_day, rules.flat_share * abs(volume_m3))
    if low > 0:
        status, reason = "ok", None
    elif -slight <= low and high <= slight:
        status, reason = "flat", msg("The whole interval lies close to zero: it barely rises.")
    elif high < 0:
        status = "falling"
        reason = msg("It falls between repairs: small repairs go unseen, or use or a meter drifts.")
    else:
        status, reason = "too_loose", msg("The interval holds zero: the days cannot tell a rate.")
    return Rate(rate, low, high, status, reason)
