"""The places along the pipes where a leak is tried."""

from dataclasses import dataclass

import numpy as np

from pipeline.methods.leak_search.network import Indices, Network
from pipeline.methods.units import Floats, Mask

SPACING_M = 60
MOST_ON_A_PIPE = 7


@dataclass(frozen=True, eq=False)
class Sites:
    """A leak at a site draws on the two ends of its pipe, more on the nearer."""

    pipe: Indices
    nodes: Indices
    shares: Floats
    """Of the leak, at each of the two nodes."""
    length_m: Floats
    """The stretch of pipe that the site stands for."""

    def blend(self, by_node: Floats) -> Floats:
        """Rows for nodes, interpolated to rows for sites."""
        blended: Floats = np.einsum("se,se...->s...", self.shares, by_node[self.nodes])
        return blended

    def on_nodes(self, sites: Indices, values: Floats, node_count: int) -> Floats:
        """Values at sites, such as flows, shared out to the nodes."""
        shared = self.shares[sites] * values[..., None]
        return np.bincount(self.nodes[sites].ravel(), shared.ravel(), node_count).astype(float)


def sites_along_pipes(network: Network, is_open: Mask) -> Sites:
    """Evenly spaced sites. A leak on a closed pipe is on one side of the closure or the other."""
    pipes = network.pipes
    counts = np.clip(np.ceil(network.length_m[pipes] / SPACING_M), 1, MOST_ON_A_PIPE).astype(int)
    counts[~is_open[pipes]] = 2
    pipe = np.repeat(pipes, counts)
    along = np.concatenate([(np.arange(count) + 0.5) / count for count in counts])
    along = np.where(is_open[pipe], along, along.round())
    return Sites(
        pipe=pipe,
        nodes=network.ends[pipe],
        shares=np.column_stack([1 - along, along]),
        length_m=np.repeat(network.length_m[pipes] / counts, counts),
    )
