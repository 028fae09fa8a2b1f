"""Where a network's nodes and links lie on a page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import dijkstra

from pipeline.methods.leak_search.network import Network

Point = tuple[float, float]

LANDMARKS = 50


@dataclass(frozen=True)
class Drawing:
    nodes: Sequence[Point | None]
    links: Sequence[Sequence[Point]]
    """Empty where an end has no coordinates."""
    is_schematic: bool


def draw(
    network: Network,
    coordinates: Mapping[str, Sequence[Point]],
    vertices: Mapping[str, Sequence[Point]],
) -> Drawing:
    """The network at its coordinates or, if they place no link, as a sketch."""
    nodes = [coordinates[name][-1] if name in coordinates else None for name in network.nodes]
    is_schematic = not any(nodes[a] and nodes[b] and nodes[a] != nodes[b] for a, b in network.ends)
    if is_schematic:
        nodes, vertices = [*_sketch(network)], {}
    links = []
    for name, (start, end) in zip(network.links, network.ends, strict=True):
        first, last = nodes[start], nodes[end]
        links.append([first, *vertices.get(name, ()), last] if first and last else [])
    return Drawing(nodes, links, is_schematic)


def _sketch(network: Network) -> list[Point]:
    """Points about as far apart as the nodes are along the pipes (scaling from landmarks)."""
    landmarks = np.unique(np.linspace(0, len(network.nodes) - 1, LANDMARKS).astype(int))
    distances = dijkstra(network.graph(), directed=False, indices=landmarks).T
    squares = np.minimum(distances, 1.5 * distances[np.isfinite(distances)].max()) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    axes, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    return [(x, y) for x, y in (axes[:, :2] * np.sqrt(sizes[:2])).round(2).tolist()]
