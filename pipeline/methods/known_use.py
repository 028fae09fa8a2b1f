"""Rises that are known to be no leak: they reach neither the rate of rise nor the losses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from pipeline.methods.nights import Nights, Works


@dataclass(frozen=True)
class KnownUse:
    flow_m3h: float
    first_day: date
    last_day: date | None
    """None if it goes on."""


def without_known_use(nights: Nights, uses: Sequence[KnownUse]) -> Nights:
    """The nights as they would have been without these flows.

    No size is exact, so a use that goes on also starts a new level of the fit.
    """
    if not uses:
        return nights
    days = np.arange(len(nights.leak_m3))
    use_m3h, works = np.zeros(len(days)), list(nights.works)
    for use in uses:
        first = (use.first_day - nights.first_day).days
        last = (use.last_day - nights.first_day).days if use.last_day else len(days)
        use_m3h += use.flow_m3h * ((days >= first) & (days <= last))
        if not use.last_day:
            works.append(Works("known_use", first, first))
    return replace(
        nights,
        leak_m3=nights.leak_m3 - use_m3h * np.nan_to_num(nights.ndf_h, nan=24),
        night_leak_m3h=nights.night_leak_m3h - use_m3h,
        mnf_m3h=nights.mnf_m3h - use_m3h,
        inflow_m3=nights.inflow_m3 - 24 * use_m3h,
        works=sorted(works),
    )
