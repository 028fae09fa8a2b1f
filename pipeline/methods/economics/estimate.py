"""An input's value by one source, and the choice among sources."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

Basis = Literal["measured", "given", "assumed"]

Z_90 = 1.6448536269514722
"""Standard deviations from the middle to either end of a 90 % interval."""


class Estimate(NamedTuple):
    """`low` and `high` bound a 90 % range. A fit with too few days has NaN for all three."""

    source: str
    basis: Basis
    value: float
    low: float
    high: float
    status: str = "ok"
    reason: str | None = None


def within(
    source: str,
    basis: Basis,
    value: float,
    factors: tuple[float, float] = (1, 1),
    reason: str | None = None,
) -> Estimate:
    """An estimate whose range is its value times a low and a high factor."""
    low, high = sorted(value * factor for factor in factors)
    return Estimate(source, basis, value, low, high, reason=reason)


def choose(
    best_first: Sequence[Estimate], own_wish: str | None = None, utility_wish: str = "auto"
) -> Estimate | None:
    """The sector's own wish, then a given value, then the utility's wish, then the best."""
    by_source = {estimate.source: estimate for estimate in best_first}
    for source in (own_wish, "given", own_wish or utility_wish):
        if source in by_source:
            return by_source[source]
    return next(iter(best_first), None)
