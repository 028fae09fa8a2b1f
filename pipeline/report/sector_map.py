"""The outlines of sectors.geojson, as paths for the map of the overview.

Coordinates are drawn as they are, so any projected system serves. Degrees of longitude are
shortened for their latitude.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Collection
from math import cos, radians
from pathlib import Path
from statistics import median_low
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
LARGEST_COORDINATE = 1e9
"""More than the way round the Earth, in feet."""
FARTHEST = 200
"""An outline that reaches so many times as far as most do would shrink the others to dots."""
_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError)
Outlines = dict[str, list[Floats]]


def read_map(folder: Path, sectors: Collection[str], warn: Callable[[str], None]) -> Row | None:
    """None without the file. A fault costs a warning, and its outline or else the map."""
    if not (path := folder / FILE_NAME).exists():
        return None
    try:
        shapes = _geometries(json.loads(decode(path.read_bytes())[0]), sectors)
    except (OSError, NightflowError, *_MALFORMED) as error:
        fault = (
            msg("{file} cannot be read at line {line}.", file=FILE_NAME, line=error.lineno)
            if isinstance(error, json.JSONDecodeError)
            else msg("{file} cannot be read.", file=FILE_NAME)
        )
        remedy = msg("Export the outlines as GeoJSON polygons with the property `sector`.")
        warn(fault + " " + remedy)
        return None
    if unknown := sorted(shapes.keys() - set(sectors)):
        warn(
            msg(
                "{file} has outlines that sectors.csv does not list: {names}.",
                file=FILE_NAME,
                names=first_few(unknown, 5),
            )
        )
    known = {name: _outline(own) for name, own in shapes.items() if name in sectors}
    if not known:
        warn(msg("{file} has no polygon whose property `sector` names a sector.", file=FILE_NAME))
    sound = {name: rings for name, rings in known.items() if rings}
    if unsound := sorted(known.keys() - sound.keys()):
        warn(
            msg(
                "{file}: the map leaves out {names}. An outline must be a polygon, and each of "
                "its coordinates a possible number.",
                file=FILE_NAME,
                names=first_few(unsound, 5),
            )
        )
    if not sound:
        return None
    if far := _far_from_the_others(sound):
        warn(
            msg(
                "{file}: the map leaves out {names}, for a point far from all the others. Look "
                "for a stray point, or for another system of coordinates.",
                file=FILE_NAME,
                names=first_few(far, 5),
            )
        )
    near = {name: rings for name, rings in sound.items() if name not in far}
    return _drawn(near) if near else None


def _geometries(document: Any, sectors: Collection[str]) -> dict[str, list[Any]]:
    by_number = {name.lstrip("0"): name for name in sectors}  # A GIS may hold 054 as a number.
    found = defaultdict(list)
    for feature in document.get("features", [document]):
        properties = {
            key.lower(): value for key, value in (feature.get("properties") or {}).items()
        }
        name = properties.get("sector")
        name = by_number.get(f"{name:.0f}", str(name)) if isinstance(name, int | float) else name
        if name:
            found[str(name)].append(feature.get("geometry") or {})
    return found


def _rings(geometry: Any) -> list[Any]:
    """Those of its polygons. Points and lines have none."""
    match geometry.get("type"):
        case "Polygon":
            return list(geometry["coordinates"])
        case "MultiPolygon":
            return [ring for polygon in geometry["coordinates"] for ring in polygon]
        case "GeometryCollection":
            return [ring for member in geometry["geometries"] for ring in _rings(member)]
    return []


def _outline(geometries: list[Any]) -> list[Floats]:
    """A sector's rings, or none if they cannot be drawn."""
    try:
        listed = [ring for geometry in geometries for ring in _rings(geometry) if ring]
        rings = [np.array([(float(x), float(y)) for x, y, *_ in ring]) for ring in listed]
    except _MALFORMED:
        return []
    are_possible = all((np.abs(ring) < LARGEST_COORDINATE).all() for ring in rings)
    return rings if are_possible and any(np.ptp(ring, axis=0).all() for ring in rings) else []


def _far_from_the_others(outlines: Outlines) -> list[str]:
    """Distances are from the middle of the most central outline. Medians ignore stray points."""
    points = {name: np.unique(np.concatenate(rings), axis=0) for name, rings in outlines.items()}
    middles = np.array([np.median(own, axis=0) for own in points.values()])
    centre = middles[np.hypot(*(middles - np.median(middles, axis=0)).T).argmin()]
    distances = {name: np.hypot(*(own - centre).T) for name, own in points.items()}
    usual = median_low(float(np.median(own)) for own in distances.values())
    return sorted(name for name, own in distances.items() if own.max() > FARTHEST * usual)


def _drawn(outlines: Outlines) -> Row:
    points = np.concatenate([ring for rings in outlines.values() for ring in rings])
    (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
    in_degrees = max(-left, right) <= 180 and max(-bottom, top) <= 90 and top - bottom < 10
    squeeze = cos(radians(top)) if in_degrees else 1
    scale = SIZE / max((right - left) * squeeze, top - bottom, 1e-12)
    shapes = {}
    for name, rings in outlines.items():
        drawn = [(ring - (left, top)) * (scale * squeeze, -scale) for ring in rings]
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
