"""What a leak at each node does to the gauges."""

import numpy as np

from pipeline.hydraulics.snapshot import Snapshot
from pipeline.methods.leak_search.network import Floats, Indices

FIRST_NODES = 1200
SAME_FLOW = 0.08
NO_CAPACITY_M3H = 1e-3
AMPLE_CAPACITY_M3H = 1e9


class Signatures:
    """The change at each gauge per m3/h of leak, solved by EPANET one node at a time.

    Head loss is not linear in flow, so a signature holds near the flow that it was solved for,
    and `refine` solves it again where that matters. In a large network only some nodes are solved
    at first, and the rest borrow from the nearest until they are refined.
    """

    def __init__(self, snapshot: Snapshot, gauges: Indices, flow_m3h: float) -> None:
        self._snapshot, self._gauges = snapshot, gauges
        network = snapshot.network
        count = len(network.nodes)
        self.per_m3h = np.zeros((count, len(gauges)))
        self.flow_m3h = np.full(count, float(flow_m3h))
        self.capacity_m3h = np.full(count, AMPLE_CAPACITY_M3H)
        self._is_solved = ~network.is_junction

        spread = np.random.default_rng(0).permutation(count)[:FIRST_NODES]
        self.refine(np.union1d(spread, gauges), self.flow_m3h)
        self.refine(np.flatnonzero(~self._is_solved[self._lenders()]), self.flow_m3h)

    def refine(self, nodes: Indices, flow_m3h: Floats) -> int:
        """Solve those of `nodes` that are not yet solved near their flow. Returns how many."""
        is_near = np.abs(np.log(flow_m3h / self.flow_m3h)) < SAME_FLOW
        is_stale = ~(self._is_solved & is_near) & self._snapshot.network.is_junction
        stale = nodes[is_stale[nodes]]
        for node in stale.tolist():
            self._solve(node, float(flow_m3h[node]))
        if not self._is_solved.all():
            lenders = self._lenders()
            self.per_m3h, self.flow_m3h = self.per_m3h[lenders], self.flow_m3h[lenders]
        return len(stale)

    def _lenders(self) -> Indices:
        network = self._snapshot.network
        open_pipes = network.pipes[self._snapshot.is_open[network.pipes]]
        return network.nearest_of(np.flatnonzero(self._is_solved), open_pipes)

    def _solve(self, node: int, flow_m3h: float) -> None:
        before = self._snapshot.pressures_m
        leak = np.zeros(len(before))
        leak[node] = flow_m3h
        after = self._snapshot.solve(leak)
        self._is_solved[node], self.flow_m3h[node] = True, flow_m3h
        if after is None:
            self.capacity_m3h[node] = NO_CAPACITY_M3H
            return
        self.per_m3h[node] = (after - before)[self._gauges] / flow_m3h
        # Head loss grows about as the square of the flow, until no pressure is left.
        drop_m = max(before[node] - after[node], 1e-9)
        capacity = flow_m3h * (max(before[node], 0) / drop_m) ** 0.5
        self.capacity_m3h[node] = max(capacity, NO_CAPACITY_M3H)
