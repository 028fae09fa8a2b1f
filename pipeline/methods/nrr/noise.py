"""What a series does from day to day: its weekly pattern, its scatter and its rough slope.

`t` numbers the days that have a value, in order; `y` holds their volumes.
"""

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from pipeline.methods.nights import median
from pipeline.methods.units import Floats, Ints

_MONTH = 29
_RESOLUTION = 1e-4
"""No meter tells volumes apart by less than this share of them."""


def running_median(y: Floats, width: int) -> Floats:
    return np.asarray(median_filter(y, width, mode="mirror"))


def weekday_use(t: Ints, y: Floats) -> Floats:
    """Seven volumes, indexed by t % 7: what each weekday has above an ordinary day."""
    level = y - rough_slope(t, y) * t
    effects = np.zeros(7)
    for _ in range(2):  # a strong weekend lifts the first running median
        above = level - running_median(level - effects[t % 7], 15)
        for weekday in np.unique(t % 7):
            effects[weekday] = median(above[t % 7 == weekday])
    return effects - median(effects)


def rough_slope(t: Ints, y: Floats) -> float:
    """The median change a day over four weeks, which few drops and bursts can touch."""
    lag = min(28, len(t) // 3)
    return median((y[lag:] - y[:-lag]) / (t[lag:] - t[:-lag]))


def scatter(y: Floats) -> Floats:
    """The standard deviation of the noise around each day, from the changes between days.

    It is never under the series' typical scatter: a calm month is mostly luck.
    """
    changes = np.diff(y)
    changes = np.abs(changes - median(changes))
    changes = np.append(changes, changes[-1])
    # The mean of the smaller changes stands in where a coarse meter mostly repeats itself.
    coarse = np.sort(changes)[: int(0.9 * len(changes)) + 1].mean()
    limit = 3.5 * np.maximum(running_median(changes, _MONTH), coarse / 2)
    local = uniform_filter1d(np.minimum(changes, limit), _MONTH, mode="mirror") * np.sqrt(np.pi) / 2
    floor = max(median(local), _RESOLUTION * float(np.abs(y).mean()), 1e-6)
    return np.asarray(np.maximum(local, floor))
