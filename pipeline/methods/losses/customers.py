"""What a customer's meter says of the use in each hour."""

import numpy as np

from pipeline.methods.units import HOUR_S, Floats, Ints

_LONGEST_STEP_S = 1.5 * HOUR_S
_MOST_TIMES_USUAL = 100


def meter_use(ts_s: Ints, raw: Floats, kind: str) -> tuple[Ints, Floats]:
    """The middle of each interval of about an hour or less, and the use in it, per hour.

    A counter that runs back, or leaps by far more than the meter's usual draw, was reset.
    """
    steps_s = np.diff(ts_s)
    used = np.diff(raw) if kind == "counter" else raw[:-1]
    per_hour = used if kind == "rate" else used * HOUR_S / steps_s
    is_sound = (steps_s <= _LONGEST_STEP_S) & (per_hour >= 0)
    if len(draws := per_hour[is_sound & (per_hour > 0)]):
        is_sound &= per_hour <= _MOST_TIMES_USUAL * np.quantile(draws, 0.9)
    return (ts_s[:-1] + steps_s // 2)[is_sound], per_hour[is_sound]
