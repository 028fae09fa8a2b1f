"""Rows that share their times: a wide table, or one tag of a long one."""

from dataclasses import dataclass
from datetime import tzinfo
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.readers.grid import Indices


class Column(NamedTuple):
    name: str
    unit: str | None
    aliases: tuple[str, ...]
    raw: NDArray[np.float64]
    """NaN where there is no value."""
    bad: NDArray[np.bool_]


@dataclass(frozen=True)
class Track:
    """The rows are in the file's order, or its reverse if the newest came first."""

    source: str
    """The sheet or member."""
    label: str
    """What tells its table from the others in the file."""
    lines: Indices
    wall_s: Indices
    """The stamps as written, in seconds since 1970 on their own clock."""
    offset_s: Indices
    """The offset from UTC that a stamp gives, or NONE."""
    zone: tzinfo
    closes: bool
    has_fixed_hours: bool
    """True if the layout has no room for a repeated hour."""
    columns: list[Column]

    def sizes(self, rows: Indices) -> NDArray[np.float64]:
        """The size of the largest value in each of the rows: NaN where there is none."""
        return np.asarray(np.fmax.reduce([np.abs(column.raw[rows]) for column in self.columns]))

    @property
    def step_s(self) -> float:
        steps = np.diff(np.unique(self.wall_s)).astype(float)
        return float(np.median(steps)) if len(steps) else np.inf
