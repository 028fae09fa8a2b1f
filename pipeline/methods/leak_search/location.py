"""What a search for leaks is given, and what it finds."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import time
from functools import cached_property
from typing import Any

import numpy as np

from pipeline.methods.leak_search.gauge_fit import GaugeFit
from pipeline.methods.leak_search.network import Indices, Network
from pipeline.methods.leak_search.ranking import Leak
from pipeline.methods.units import Floats

NIGHT = time(3)


@dataclass(frozen=True)
class Reading:
    """A gauge's pressure with the leak running and, if known, at the same hour before it."""

    node: str
    pressure_m: float
    baseline_m: float | None = None
    at: time | None = None
    """The time of day, where readings were taken at several."""
    where: str = ""
    """Where the user wrote the node, for messages."""


@dataclass(frozen=True)
class Observations:
    """The gauges at one time of day, and what is known of the leak."""

    readings: Sequence[Reading]
    at: time
    leak_m3h: float | None = None
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Location:
    network: Network
    leaks: Sequence[Leak]
    """Largest first."""
    near_m: float
    has_baseline: bool
    gauges: Indices
    change_m: Floats
    """At each gauge, from the baseline or, with none, from the model."""
    explained_m: Floats
    """The change that the likeliest leaks make."""
    fit: GaugeFit
    notes: Sequence[str]
    """What was assumed."""
    warnings: Sequence[str]

    @cached_property
    def ranking(self) -> dict[int, dict[str, Any]]:
        """A row for each pipe, by its link. Leaks take turns, so each one's best comes first."""
        rows: dict[int, dict[str, Any]] = {}
        in_area = np.any([leak.in_area for leak in self.leaks], axis=0)
        nearest = np.argmax([leak.score for leak in self.leaks], axis=0)
        for place, pipes in enumerate(zip(*(x.ranked.tolist() for x in self.leaks), strict=True)):
            for number, (leak, pipe) in enumerate(zip(self.leaks, pipes, strict=True)):
                if pipe in rows or (place > 0 and nearest[pipe] != number):
                    continue
                flow_m3h = float(leak.flow_m3h[pipe])
                rows[pipe] = {
                    "rank": len(rows) + 1,
                    "pipe": self.network.links[pipe],
                    "score": round(float(leak.score[pipe]), 4),
                    "flow_m3h": None if np.isnan(flow_m3h) else round(flow_m3h, 2),
                    "probability": round(float(leak.probability[pipe]), 4),
                    "in_area": bool(in_area[pipe]),
                    "leak": number + 1,
                    "area_km": round(leak.area_km, 3),
                    "confidence": leak.confidence,
                }
        return rows
