"""The outlines of sectors.geojson, as paths for the map of the overview.

Coordinates are drawn as they are, so any projected system serves. Degrees of longitude are
shortened for their latitude.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Collection
from math import cos, radians
from pathlib import Path
from typing import Any

import numpy as np

from pipeline.errors import NightflowError, first_few
from pipeline.message import msg
from pipeline.methods.units import Floats
from pipeline.report.content import Row
from pipeline.tabular.encoding import decode

FILE_NAME = "sectors.geojson"
SIZE = 1000
LEAST_STEP = 0.6
"""A point nearer than this to the last adds nothing at the size of a screen."""
Ring = list[tuple[float, float]]


def read_map(folder: Path, sectors: Collection[str], warn: Callable[[str], None]) -> Row | None:
    """None without the file. A fault in it costs the map, and a warning."""
    if not (path := folder / FILE_NAME).exists():
        return None
    try:
        outlines = _outlines(json.loads(decode(path.read_bytes())[0]), sectors)
    except (OSError, ValueError, LookupError, TypeError, AttributeError, NightflowError) as error:
        warn(
            msg(
                "{file} cannot be read ({error}). Export the outlines as GeoJSON "
                "polygons with the property `sector`.",
                file=FILE_NAME,
                error=error,
            )
        )
        return None
    if unknown := sorted(outlines.keys() - set(sectors)):
        warn(
            msg(
                "{file} has outlines that sectors.csv does not list: {names}.",
                file=FILE_NAME,
                names=first_few(unknown, 5),
            )
        )
    known = {name: rings for name, rings in outlines.items() if name in sectors}
    if not known:
        warn(msg("{file} has no polygon whose property `sector` names a sector.", file=FILE_NAME))
    return _drawn(known) if known else None


def _outlines(document: Any, sectors: Collection[str]) -> dict[str, list[Ring]]:
    by_number = {name.lstrip("0"): name for name in sectors}  # A GIS may hold 054 as a number.
    outlines = defaultdict(list)
    for feature in document.get("features", [document]):
        properties = {
            key.lower(): value for key, value in (feature.get("properties") or {}).items()
        }
        name, geometry = properties.get("sector"), feature.get("geometry") or {}
        name = by_number.get(f"{name:.0f}", str(name)) if isinstance(name, int | float) else name
        shape = geometry.get("coordinates", [])
        polygons = {"Polygon": [shape], "MultiPolygon": shape}.get(geometry.get("type", ""), [])
        for ring in (ring for polygon in polygons for ring in polygon if name and ring):
            outlines[str(name)].append([(float(x), float(y)) for x, y, *_ in ring])
    return outlines


def _drawn(outlines: dict[str, list[Ring]]) -> Row:
    points = np.array([point for rings in outlines.values() for ring in rings for point in ring])
    (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
    in_degrees = max(-left, right) <= 180 and max(-bottom, top) <= 90 and top - bottom < 10
    squeeze = cos(radians(top)) if in_degrees else 1
    scale = SIZE / max((right - left) * squeeze, top - bottom, 1e-12)
    shapes = {}
    for name, rings in outlines.items():
        drawn = [(np.array(ring) - (left, top)) * (scale * squeeze, -scale) for ring in rings]
        largest = max(drawn, key=lambda ring: np.ptp(ring, axis=0).prod())
        x, y = ((largest.min(axis=0) + largest.max(axis=0)) / 2).round().tolist()
        fits = np.ptp(largest[:, 0]) > 11 * len(name)
        shapes[name] = {"path": "".join(map(_path, drawn)), "x": x, "y": y, "is_named": fits}
    return {
        "shapes": shapes,
        "width": (right - left) * scale * squeeze,
        "height": (top - bottom) * scale,
    }


def _path(ring: Floats) -> str:
    cells = np.round(ring / LEAST_STEP)
    kept = ring[np.append(True, (cells[1:] != cells[:-1]).any(axis=1))]
    return "M" + "L".join(f"{x:z.1f} {y:z.1f}" for x, y in kept) + "Z"
