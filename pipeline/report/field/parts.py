"""What the charts of a night's test share."""

from collections.abc import Iterable
from datetime import datetime, timezone
from typing import Any

import numpy as np

from pipeline.message import msg
from pipeline.methods.field.trace import Trace
from pipeline.methods.units import Floats
from pipeline.report.standalone import GREEN

Part = dict[str, Any]


class NightAxis:
    """Time on the clock as it stood at `moment`, so that a line never doubles back."""

    def __init__(self, moment: datetime) -> None:
        offset = moment.utcoffset()
        self.offset_s = offset.total_seconds() if offset else 0
        self.zone = timezone(offset).tzname(None) if offset else "UTC"

    def at(self, moments_s: Floats | float) -> Any:
        return (np.asarray(moments_s) + self.offset_s).astype("int64").astype("datetime64[s]")

    def layout(self, start_s: float, end_s: float) -> Part:
        return {
            "type": "date",
            "range": self.at(np.array([start_s, end_s])),
            "tickformat": "%H:%M",
            "hoverformat": "%H:%M",
            "title": {"text": msg("Time ({zone})", zone=self.zone)},
        }

    def readings(self, trace: Trace, name: str, colour: str, axis: str = "y") -> Part:
        """Each reading over its own span, and a gap where there is none."""
        trace = trace.with_gaps()[1:-1]
        return {
            "x": self.at(np.column_stack([trace.start_s, trace.end_s]).ravel()),
            "y": np.repeat(trace.values, 2).round(3),
            "yaxis": axis,
            "mode": "lines",
            "name": name,
            "line": {"color": colour, "width": 1.3},
        }

    def levels(self, levels: Iterable[tuple[Trace, float]], name: str, axis: str = "y") -> Part:
        """Each level as a bar over the readings that it rests on."""
        points = [
            point
            for period, level in levels
            for point in (
                (period.start_s[0], level),
                *((period.end_s[-1], y) for y in (level, np.nan)),
            )
        ]
        at_s, values = np.reshape(points, (-1, 2)).T
        return {
            "x": self.at(at_s),
            "y": values.round(3),
            "yaxis": axis,
            "mode": "lines",
            "name": name,
            "opacity": 0.8,
            "line": {"color": GREEN, "width": 4},
        }


def titled(text: str, **more: Any) -> Part:
    """An axis."""
    return {"title": {"text": text}, **more}


def rule(axis: str, at: Any, colour: str, name: str | None = None) -> Part:
    """A dashed line across the chart, at a value of `x` or `y`. With a name it is in the legend."""
    other = "y" if axis == "x" else "x"
    return {
        "type": "line",
        f"{axis}0": at,
        f"{axis}1": at,
        f"{other}ref": "paper",
        f"{other}0": 0,
        f"{other}1": 1,
        "line": {"color": colour, "width": 1.3, "dash": "dash"},
        "name": name,
        "showlegend": name is not None,
    }
