"""Units and array types that all methods share."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

MINUTE_S, HOUR_S, DAY_S = 60, 3600, 86_400
DAYS_PER_YEAR = 365
HOURS_PER_YEAR = 24 * DAYS_PER_YEAR
METRES_PER_BAR = 10.197
M3H_PER_LS = 3.6

VolumeTable = tuple[tuple[float, float], ...]
"""A tank's levels in order, in m, each with its volume in m3."""
