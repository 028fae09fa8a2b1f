"""The base that counts from a saw-tooth's last repair, however small that was."""

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pipeline.methods.nrr.stretches import REPAIRS

if TYPE_CHECKING:
    from pipeline.methods.nrr.sawtooth import Sawtooth


@dataclass(frozen=True)
class Base:
    """Leakage just after the last survey or repair, and what has come on top of it."""

    since: int
    source: str
    m3_day: float
    current_m3_day: float
    above_m3: float


def base_of(sawtooth: "Sawtooth") -> Base:
    warnings.warn(
        "The saw-tooth's base is replaced by pipeline.methods.losses.hidden_leaks.follow_weeks.",
        DeprecationWarning,
        stacklevel=3,
    )
    last = next(
        s
        for s in reversed(sawtooth.stretches)
        if s.opened_by in (*REPAIRS, "first_day", "register_change")
    )
    days = np.arange(last.first, sawtooth.used[-1] + 1)
    level_m3 = np.interp(days, sawtooth.used, sawtooth.level_m3)
    above_m3 = max(float((level_m3 - level_m3[0]).sum()), 0)
    return Base(last.first, last.opened_by, float(level_m3[0]), float(level_m3[-1]), above_m3)
