"""What reading an export gives, whatever its format."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Series:
    """One column of a wide file, or one tag of a long one. Missing values are left out."""

    name: str
    """The header or tag as written."""
    unit: str | None
    """The unit that the file states, as written."""
    ts_s: NDArray[np.int64]
    """The stamps in seconds since 1970 UTC, strictly rising."""
    raw: NDArray[np.float64]
    """The values as written, all finite."""
    bad: NDArray[np.bool_]
    """True where the vendor marked the value's quality as bad."""


@dataclass(frozen=True)
class Export:
    series: tuple[Series, ...]
    stamps_close_interval: bool
    """True if a stamp ends the interval that its value stands for."""
    description: dict[str, str]
    """How the file was understood: encoding, layout, time format, clock and so on."""
    unreadable_rows: int
    unreadable_lines: tuple[int, ...]
    """The line numbers of the first unreadable rows."""
    doubts: tuple[str, ...]
    """Sentences on what was assumed or left out."""
