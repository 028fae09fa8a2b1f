"""A sector's day behind each kind of valve, the sectors by their saving, and a valve's flows."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pipeline.message import msg
from pipeline.methods.field.pressure_plan import CONTROLS, Managed, Today
from pipeline.methods.units import Floats
from pipeline.report.field.parts import Part, rule, titled
from pipeline.report.safe import chart_label
from pipeline.report.standalone import AMBER, BLUE, GREEN, GREY, RED, Figure

NAMES = {
    "today": msg("Today"),
    "fixed": msg("Fixed"),
    "timed": msg("Timed"),
    "flow_modulated": msg("Flow-modulated"),
}
COLOURS = {"today": GREY, "fixed": BLUE, "timed": AMBER, "flow_modulated": GREEN}
WIDTHS = {"fixed": 5}
"""By day the timed line lies on the fixed one."""
HOURS = titled(msg("Hour of the day"), range=[0, 24], dtick=3)
MOST_SECTORS = 30


def plan_figures(
    today: Today, managed: Sequence[Managed], least_m: float, held_share: float
) -> list[Figure]:
    cases: dict[str, Today | Managed] = {"today": today}
    cases |= dict(zip(CONTROLS, managed, strict=True))

    def by_hour(key: str, values: Floats, share: float | None = None) -> Part:
        hours = [values[today.hour == hour] for hour in range(24)]
        day = [each.mean() if share is None else np.quantile(each, share) for each in hours]
        return _line(NAMES[key], np.arange(25), np.array([*day, day[-1]]), key, shape="hv")

    critical = {
        "title": msg("Lowest pressure at the critical point"),
        "caption": msg(
            "What is held for {held_percent:g} % of the time in each hour.",
            held_percent=100 * held_share,
        ),
        "data": [by_hour(key, case.critical_m, 1 - held_share) for key, case in cases.items()],
        "layout": {
            "hovermode": "x unified",
            "xaxis": HOURS,
            "yaxis": titled("m", rangemode="tozero"),
            "shapes": [rule("y", least_m, RED, msg("Minimum"))],
        },
    }
    leakage = {
        "title": msg("Leakage through the mean day"),
        "caption": msg("The gap below the grey line is the water saved."),
        "data": [by_hour(key, case.leak_m3h) for key, case in cases.items()],
        "layout": {
            "hovermode": "x unified",
            "xaxis": HOURS,
            "yaxis": titled(msg("m³/h"), rangemode="tozero"),
        },
    }
    modulated = managed[CONTROLS.index("flow_modulated")]
    return [critical, leakage, *([_curve(today, modulated)] if modulated.cut_m.any() else [])]


def _curve(today: Today, managed: Managed) -> Figure:
    order = np.argsort(managed.flow_m3h)
    flow_m3h = np.linspace(managed.flow_m3h.min(), managed.flow_m3h.max(), 40)
    setting_m = np.interp(flow_m3h, managed.flow_m3h[order], managed.outlet.setting_m[order])
    return {
        "title": msg("The curve of a flow-modulated valve"),
        "caption": msg("The outlet pressure to set for each net inflow.")
        if today.inlet_m is not None
        else msg("The outlet is not logged, so add the height of the average zone point above it."),
        "data": [_line(NAMES["flow_modulated"], flow_m3h, setting_m, "flow_modulated")],
        "layout": {
            "height": 320,
            "xaxis": titled(msg("Net inflow, m³/h")),
            "yaxis": titled(msg("Outlet, m")),
        },
    }


def ranking_figure(rows: Sequence[Mapping[str, Any]]) -> Figure:
    shown = [row for row in rows if row.get("rank") and row["rank"] <= MOST_SECTORS]
    return {
        "title": msg("Water that each control would save"),
        "data": [
            {
                "type": "bar",
                "orientation": "h",
                "name": NAMES[control],
                "y": [chart_label(row["sector"]) for row in shown if row["control"] == control],
                "x": [round(row["saved_m3"]) for row in shown if row["control"] == control],
                "marker": {"color": COLOURS[control]},
            }
            for control in CONTROLS
        ],
        "layout": {
            "height": 130 + 15 * len(shown),
            "xaxis": titled(msg("m³ a year")),
            "yaxis": {"type": "category", "autorange": "reversed"},
        },
    }


def duration_figure(share: Floats, flow_ls: Floats, marks_ls: Mapping[str, float]) -> Figure:
    """`flow_ls` is the flow that is not exceeded for each `share` of the time."""
    curve = _line(msg("Inflow"), 100 * (1 - share), flow_ls)
    marks = zip(marks_ls.items(), (RED, AMBER), strict=False)
    return {
        "title": msg("How long each flow is exceeded"),
        "data": [curve],
        "layout": {
            "showlegend": True,
            "xaxis": titled(msg("Share of the time, %"), range=[-1, 101]),
            "yaxis": titled("l/s", rangemode="tozero"),
            "shapes": [rule("y", at_ls, colour, name) for (name, at_ls), colour in marks],
        },
    }


def _line(name: str, x: Floats | Any, y: Floats, key: str = "", shape: str = "linear") -> Part:
    """`key`, one of `NAMES`, gives the line its look."""
    line = {"color": COLOURS.get(key, BLUE), "width": WIDTHS.get(key, 2), "shape": shape}
    return {"x": x.round(2), "y": y.round(2), "mode": "lines", "name": name, "line": line}
