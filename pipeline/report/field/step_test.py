"""A step test's staircase of flow, and its sections side by side."""

from collections.abc import Mapping, Sequence
from typing import Any

from pipeline.message import msg
from pipeline.methods.field.steady_periods import FINEST_STEP_S
from pipeline.methods.field.step_test import Drop, flow_ls_km
from pipeline.methods.field.trace import Trace
from pipeline.report.field.parts import NightAxis, Part, rule, titled
from pipeline.report.safe import chart_label
from pipeline.report.standalone import BLUE, GREY, PALE_BLUE, RED, Figure

Rows = Sequence[Mapping[str, Any]]
MARGIN_S = 3600


def step_test_figures(flow: Trace, drops: Sequence[Drop], rows: Rows) -> list[Figure]:
    """`rows` are those of `step_tests`, one for each drop."""
    return [_staircase(flow, drops, rows), _sections(rows)]


def _staircase(flow: Trace, drops: Sequence[Drop], rows: Rows) -> Figure:
    axis = NightAxis(rows[0]["noted_at"])
    noted_s = [row["noted_at"].timestamp() for row in rows]
    periods = [period for drop in drops for period in (drop.before, drop.after) if len(period)]
    labels = [
        {
            "x": axis.at(moment_s),
            "y": 1,
            "yref": "paper",
            "xanchor": "left",
            "yanchor": "top",
            "textangle": -90 if len(rows) > 6 else 0,
            "showarrow": False,
            "bgcolor": "white",
            "xshift": 2,
            "text": chart_label(row["section"]),
        }
        for moment_s, row in zip(noted_s, rows, strict=True)
    ]
    return {
        "title": msg("Flow during the test"),
        "caption": msg(
            "Dashed lines are the closures as noted. Each green bar spans the steady "
            "readings behind a level. It lies below them where use was still above that "
            "of the quietest hour. Logged large users are taken off."
        ),
        "data": [
            axis.readings(flow.no_finer_than(FINEST_STEP_S), msg("Net inflow"), BLUE),
            axis.levels(
                [(period, period.values.mean()) for period in periods], msg("Steady level")
            ),
        ],
        "layout": {
            "height": 460,
            "xaxis": axis.layout(noted_s[0] - MARGIN_S, noted_s[-1] + MARGIN_S),
            "yaxis": titled(msg("m³/h"), rangemode="tozero"),
            "shapes": [rule("x", axis.at(moment_s), GREY) for moment_s in noted_s],
            "annotations": labels,
        },
    }


def _sections(rows: Rows) -> Figure:
    measured = [row for row in rows if row["flow_m3h"] is not None]
    measured.sort(key=lambda row: row["flow_ls_km"])
    kinds = (
        (msg("Merits a search"), RED, [row for row in measured if row["merits_search"]]),
        (msg("Others"), PALE_BLUE, [row for row in measured if not row["merits_search"]]),
    )
    return {
        "title": msg("Night flow for each km of mains"),
        "caption": msg("Whiskers are 90 % intervals."),
        "data": [_bars(chosen, name, colour) for name, colour, chosen in kinds if chosen],
        "layout": {
            "height": 130 + 34 * len(measured),
            "barmode": "overlay",
            "xaxis": titled("l/s/km"),
            "yaxis": {
                "type": "category",
                "categoryarray": [chart_label(row["section"]) for row in measured],
            },
            "shapes": [rule("x", rows[0]["limit_ls_km"], GREY, msg("Limit"))],
        },
    }


def _bars(rows: Rows, name: str, colour: str) -> Part:
    reaches = [flow_ls_km(row["flow_high_m3h"] - row["flow_m3h"], row["mains_km"]) for row in rows]
    return {
        "type": "bar",
        "orientation": "h",
        "name": name,
        "y": [chart_label(row["section"]) for row in rows],
        "x": [row["flow_ls_km"] for row in rows],
        "xhoverformat": ".3f",
        "error_x": {"array": reaches, "color": "#333", "thickness": 1.2},
        "marker": {"color": colour},
    }
