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
    aliases: tuple[str, ...] = ()
    """Other names that it answers to, such as its header with its sheet's name in front."""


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
    date_order: str | None = None
    """dmy, mdy or ymd, if the file's dates could be read in two ways and it shows which."""


def interval_starts(ts_s: NDArray[np.int64]) -> NDArray[np.int64]:
    """Stamps that close their interval, moved to its start. After a gap that is one usual step."""
    if len(ts_s) < 2:
        return ts_s
    steps_s = np.diff(ts_s)
    around = np.lib.stride_tricks.sliding_window_view(np.pad(steps_s, 3, mode="reflect"), 7)
    lengths_s = np.minimum(steps_s, np.sort(around, axis=1)[:, 3])
    return ts_s - np.concatenate([lengths_s[:1], lengths_s], dtype=np.int64)
