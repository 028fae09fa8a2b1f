"""A network's layout, and distances along its pipes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pipeline.methods.units import Floats, Mask

Indices = NDArray[np.intp]

# A sparse graph takes a length of zero for no link at all.
LEAST_LENGTH_M = 1e-6


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes and links are known by their place in `nodes` and `links`."""

    nodes: tuple[str, ...]
    is_junction: Mask
    elevation_m: Floats
    links: tuple[str, ...]
    ends: Indices
    """The two nodes of each link."""
    length_m: Floats
    """Zero for pumps and valves."""
    diameter_mm: Floats

    @cached_property
    def pipes(self) -> Indices:
        """The links that are pipes."""
        return np.flatnonzero(self.length_m > 0)

    @property
    def mains_km(self) -> float:
        return float(self.length_m.sum()) / 1000

    def graph(self, links: Indices | None = None) -> Any:
        """Lengths between neighbouring nodes. Of parallel links, the shortest counts."""
        links = np.arange(len(self.links)) if links is None else links
        links = links[np.argsort(self.length_m[links])]
        pairs, first = np.unique(np.sort(self.ends[links]), axis=0, return_index=True)
        lengths = np.maximum(self.length_m[links[first]], LEAST_LENGTH_M)
        return csr_array((lengths, tuple(pairs.T.astype(np.int32))), shape=(len(self.nodes),) * 2)

    def distances_m(self, links: Indices) -> Floats:
        """From each of `links` (rows) to every link, centre to centre along the pipes."""
        starts, place = np.unique(self.ends[links], return_inverse=True)
        from_ends = dijkstra(self.graph(), directed=False, indices=starts)
        to_nodes = from_ends[place.reshape(-1, 2)].min(axis=1)
        between = np.minimum(to_nodes[:, self.ends[:, 0]], to_nodes[:, self.ends[:, 1]])
        distances: Floats = between + (self.length_m[links, None] + self.length_m) / 2
        distances[np.arange(len(links)), links] = 0
        return distances

    def nearest_of(self, nodes: Indices, links: Indices) -> Indices:
        """For every node, the nearest of `nodes` by way of `links`; itself if none is reached."""
        *_, nearest = dijkstra(
            self.graph(links),
            directed=False,
            indices=nodes,
            min_only=True,
            return_predecessors=True,
        )
        return np.where(nearest < 0, np.arange(len(self.nodes)), nearest)
