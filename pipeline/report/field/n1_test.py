"""An N1 test's flow and pressure, and leakage against pressure."""

from collections.abc import Sequence
from datetime import date, datetime

import numpy as np

from pipeline.message import msg
from pipeline.methods.field.n1_test import Levels, N1Fit
from pipeline.methods.field.pressure_steps import Held
from pipeline.methods.field.steady_periods import FINEST_STEP_S
from pipeline.methods.field.trace import Trace
from pipeline.report.field.parts import NightAxis, Part, rule, titled
from pipeline.report.standalone import AMBER, BLUE, GREEN, GREY, Figure

MARGIN_S = 1800
STACKED: Part = {
    "height": 500,
    "yaxis": titled(msg("Flow, m³/h"), domain=[0, 0.52]),
    "yaxis2": titled(msg("Pressure, m"), domain=[0.58, 1]),
}


def night_figure(flow: Trace, pressure: Trace, held: Sequence[Held], night: datetime) -> Figure:
    axis = NightAxis(night)
    span_s = held[0].flow.start_s[0] - MARGIN_S, held[-1].flow.end_s[-1] + MARGIN_S
    flow, pressure = (
        each.no_finer_than(FINEST_STEP_S).within(*span_s) for each in (flow, pressure)
    )
    pressures = axis.levels(
        [(each.flow, each.pressure_m) for each in held], msg("Steady level"), "y2"
    )
    return {
        "title": msg("Pressure and flow during the test"),
        "caption": msg(
            "Each green bar spans the steady readings behind a level. A flow's bar lies "
            "below them where use was above that of the quietest hour. Logged large "
            "users are taken off."
        ),
        "data": [
            axis.readings(pressure, msg("Pressure"), AMBER, "y2"),
            axis.readings(flow, msg("Net inflow"), BLUE),
            axis.levels([(each.flow, each.flow_m3h) for each in held], msg("Steady level")),
            pressures | {"showlegend": False},
        ],
        "layout": STACKED | {"xaxis": axis.layout(*span_s)},
    }


def lasting_figure(levels: Levels, days: Sequence[date], change: date) -> Figure:
    series = (
        (msg("Night pressure"), levels.pressure_m, AMBER, "y2"),
        (msg("Minimum night flow"), levels.flow_m3h, BLUE, "y"),
    )
    return {
        "title": msg("The nights around the change"),
        "caption": msg("Nights with a burst or an unusual draw are left out."),
        "data": [
            {
                "x": days,
                "y": values.round(3),
                "yaxis": axis,
                "name": name,
                "mode": "markers",
                "marker": {"color": colour, "size": 8},
            }
            for name, values, colour, axis in series
        ],
        "layout": STACKED | {"shapes": [rule("x", change, GREY)]},
    }


def slope_figure(levels: Levels, fit: N1Fit) -> Figure:
    """On logarithmic axes, where FAVAD is a straight line."""
    centre_m, centre_m3h = (np.exp(np.log(v).mean()) for v in (levels.pressure_m, levels.leak_m3h))
    pressure_m = np.array([0.95 * levels.pressure_m.min(), 1.05 * levels.pressure_m.max()])

    def line(n1: float, name: str, colour: str, dash: str) -> Part:
        return {
            "x": pressure_m,
            "y": centre_m3h * (pressure_m / centre_m) ** n1,
            "mode": "lines",
            "name": name,
            "hoverinfo": "skip",
            "line": {"color": colour, "dash": dash, "width": 1.5},
        }

    points = {
        "x": levels.pressure_m.round(2),
        "y": levels.leak_m3h.round(2),
        "mode": "markers",
        "name": msg("Measured"),
        "marker": {"color": BLUE, "size": 9},
    }
    logarithmic = {"type": "log", "minorloglabels": "complete"}
    return {
        "title": msg("Night leakage against pressure"),
        "caption": msg(
            "Both axes are logarithmic, so N1 is the slope. Over weeks, the fit also "
            "allows for leakage that rises by itself."
        ),
        "data": [
            points,
            line(fit.n1, msg("N1 = {n1:.2f}", n1=fit.n1), GREEN, "solid"),
            line(fit.low, msg("90 % interval"), GREY, "dot"),
            line(fit.high, "", GREY, "dot") | {"showlegend": False},
        ],
        "layout": {
            "xaxis": titled(msg("Pressure, m"), **logarithmic),
            "yaxis": titled(msg("Night leakage, m³/h"), **logarithmic),
        },
    }
