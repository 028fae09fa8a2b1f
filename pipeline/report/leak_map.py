"""Where a leak may be, as an offline map page and as GeoJSON."""

import json
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from pipeline.message import msg
from pipeline.methods.leak_search.drawing import Drawing, Point
from pipeline.methods.leak_search.location import Location
from pipeline.report.language import Language
from pipeline.report.safe import chart_label
from pipeline.report.standalone import AMBER, BLUE, PALE_BLUE, RED, Figure, write_chart_page

# The lowest score of a class, its name, its colour and the width of its lines.
CLASSES = (
    (0.0, msg("Under {score:g}", score=0.05), "#c3cbd2", 1.2),
    (0.05, msg("{low:g} to {high:g}", low=0.05, high=0.25), "#e6c35c", 2.2),
    (0.25, msg("{low:g} to {high:g}", low=0.25, high=0.5), AMBER, 2.8),
    (0.5, msg("{low:g} to {high:g}", low=0.5, high=0.75), RED, 3.2),
    (0.75, msg("Over {score:g}", score=0.75), "#6e1423", 3.6),
)


def write_map(
    path: Path,
    location: Location,
    drawing: Drawing,
    title: str,
    sentences: Sequence[str],
    *,
    simulated: bool = False,
    words: Language | None = None,
) -> None:
    figures = [_map_figure(location, drawing), _gauge_figure(location)]
    write_chart_page(path, title, sentences, figures, simulated=simulated, words=words)


def write_geojson(path: Path, location: Location, drawing: Drawing, epsg: int | None) -> None:
    """Pipes and gauges in the model's own coordinates, with no geometry where it has none."""
    collection: dict[str, Any] = {"type": "FeatureCollection"}
    if epsg:
        collection["crs"] = {
            "type": "name",
            "properties": {"name": f"urn:ogc:def:crs:EPSG::{epsg}"},
        }
    collection["features"] = list(_features(location, drawing))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(collection, ensure_ascii=False, allow_nan=False), encoding="utf-8")


def _features(location: Location, drawing: Drawing) -> Iterator[dict[str, Any]]:
    def feature(kind: str, coordinates: object, properties: dict[str, Any]) -> dict[str, Any]:
        is_placed = coordinates and not drawing.is_schematic
        geometry = {"type": kind, "coordinates": coordinates} if is_placed else None
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    network = location.network
    for link, row in location.ranking.items():
        properties = {"kind": "pipe", **row, "length_m": round(float(network.length_m[link]), 1)}
        yield feature("LineString", drawing.links[link], properties)
    for gauge, node in enumerate(location.gauges):
        properties = {
            "kind": "gauge",
            "node": network.nodes[node],
            "change_m": round(float(location.change_m[gauge]), 3),
            "explained_m": round(float(location.explained_m[gauge]), 3),
        }
        yield feature("Point", drawing.nodes[node], properties)


def _map_figure(location: Location, drawing: Drawing) -> Figure:
    network, rows = location.network, location.ranking
    scores = np.max([leak.score for leak in location.leaks], axis=0)
    classes = np.digitize(scores, [lowest for lowest, *_ in CLASSES]) - 1
    area = [drawing.links[link] for link, row in rows.items() if row["in_area"]]
    traces = [_lines(msg("Search area"), area, PALE_BLUE, 11)]
    for number, (_, name, colour, width) in enumerate(CLASSES):
        paths = [drawing.links[link] for link in np.flatnonzero(classes == number).tolist()]
        traces.append(_lines(name, paths, colour, width))

    pipes = [(_middle(drawing.links[link]), _pipe_label(row)) for link, row in rows.items()]
    gauges = [
        (drawing.nodes[node], _gauge_label(network.nodes[node], change))
        for node, change in zip(location.gauges, location.change_m, strict=True)
    ]
    ring = {"symbol": "circle-open", "size": 20, "color": "black", "line": {"width": 2}}
    traces += [
        _markers(msg("Pipes"), pipes, {"size": 6, "opacity": 0}) | {"showlegend": False},
        _markers(msg("Gauge"), gauges, {"symbol": "triangle-down", "size": 10, "color": BLUE}),
        _markers(msg("Start here"), pipes[: len(location.leaks)], ring),
    ]
    layout = {
        "height": 640,
        "hovermode": "closest",
        "xaxis": {"visible": False},
        "yaxis": {"visible": False, "scaleanchor": "x", "scaleratio": _north_per_east(drawing)},
    }
    caption = msg(
        "A pipe's score is the chance that the leak is within {near_m:g} m of it, a "
        "nearer leak counting for more. Drag to zoom; double-click to zoom out.",
        near_m=location.near_m,
    )
    if drawing.is_schematic:
        caption = msg("A sketch, not a map: the model has no coordinates.") + " " + caption
    return {"title": msg("Where to search"), "caption": caption, "data": traces, "layout": layout}


def _pipe_label(row: dict[str, Any]) -> str:
    pipe = chart_label(row["pipe"])
    return msg("{rank}. Pipe {pipe}: {score:.2f}", rank=row["rank"], pipe=pipe, score=row["score"])


def _gauge_label(node: str, change_m: float) -> str:
    return msg("Gauge {node}: {change_m:+.2f} m", node=chart_label(node), change_m=change_m)


def _gauge_figure(location: Location) -> Figure:
    order = np.argsort(location.change_m)
    names = [chart_label(location.network.nodes[node]) for node in location.gauges[order]]
    measured = {"type": "bar", "name": msg("Measured"), "marker": {"color": PALE_BLUE}}
    explained = {
        "mode": "markers",
        "name": msg("Made by the leak"),
        "marker": {"color": RED, "size": 8},
    }
    return {
        "title": msg("Pressure at the gauges, against the baseline")
        if location.has_baseline
        else msg("Pressure at the gauges, against the model"),
        "caption": msg("Bars and dots differ by gauge error, and by changes in demand and supply."),
        "data": [
            measured | {"x": names, "y": location.change_m[order].round(3)},
            explained | {"x": names, "y": location.explained_m[order].round(3)},
        ],
        "layout": {"height": 300, "xaxis": {"type": "category"}, "yaxis": {"title": {"text": "m"}}},
    }


def _lines(
    name: str, paths: Sequence[Sequence[Point]], colour: str, width: float
) -> dict[str, Any]:
    points = [point for path in paths for point in (*path, (None, None))]
    return {
        "name": name,
        "mode": "lines",
        "x": [x for x, _ in points],
        "y": [y for _, y in points],
        "line": {"color": colour, "width": width},
        "hoverinfo": "skip",
    }


def _markers(
    name: str, labelled: Sequence[tuple[Point | None, str]], marker: dict[str, Any]
) -> dict[str, Any]:
    placed = [(point, label) for point, label in labelled if point]
    return {
        "name": name,
        "mode": "markers",
        "x": [x for (x, _), _ in placed],
        "y": [y for (_, y), _ in placed],
        "text": [label for _, label in placed],
        "marker": marker,
        "hoverinfo": "text",
    }


def _middle(path: Sequence[Point]) -> Point | None:
    if not path:
        return None
    (x1, y1), (x2, y2) = path[(len(path) - 1) // 2], path[len(path) // 2]
    return (x1 + x2) / 2, (y1 + y2) / 2


def _north_per_east(drawing: Drawing) -> float:
    """In a model drawn in degrees, one of latitude is longer than one of longitude."""
    points = np.array([point for point in drawing.nodes if point])
    in_degrees = (np.abs(points) < (180, 85)).all() and np.ptp(points, axis=0).max() < 1
    return 1 / math.cos(math.radians(points[:, 1].mean())) if in_degrees else 1
