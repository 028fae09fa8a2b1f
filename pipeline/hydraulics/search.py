"""The search for leaks: weigh every site, solve the likely ones more exactly, and weigh again."""

from dataclasses import replace

import numpy as np

from pipeline.hydraulics.disturbances import (
    BETWEEN_NIGHTS,
    OF_THE_MODEL,
    WRONG_MODELS,
    model_errors,
    operating_changes,
)
from pipeline.hydraulics.snapshot import Snapshot
from pipeline.methods.leak_search.evidence import (
    Disturbance,
    Problem,
    shares_of_misfit,
    signal_to_noise,
    weigh,
)
from pipeline.methods.leak_search.network import Indices
from pipeline.methods.leak_search.sites import sites_along_pipes
from pipeline.methods.units import Floats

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


ROUNDS = 3
NODES_REFINED = 200
# A measured flow is usually good to 15 %, but one time in five the gauges may overrule it.
FLOW_ERRORS = (0.15, 0.15, 0.15, 0.15, 1.0)
SUSPECT_SHARE = 0.3
LOG_ODDS_AGAINST_A_FAULT = 7.0
GAUGES_PER_FAULT = 5


class Search:
    """`change_m` is from the baseline or, with none, from the model's own pressures."""

    def __init__(
        self,
        snapshot: Snapshot,
        gauges: Indices,
        change_m: Floats,
        *,
        has_baseline: bool,
        leak_m3h: float | None,
        leaks: int,
    ) -> None:
        self._snapshot, self._gauges, self._change_m = snapshot, gauges, change_m
        self._leaks = leaks
        self._sizes = BETWEEN_NIGHTS if has_baseline else OF_THE_MODEL
        self._node_count = len(snapshot.network.nodes)
        self.sites = sites_along_pipes(snapshot.network, snapshot.is_open)
        self.faulty: dict[int, Disturbance] = {}
        """The gauges that were set aside, by their place among the gauges."""

        typical_m3h = leak_m3h or _first_guess_m3h(snapshot, gauges, change_m)
        self._signatures = Signatures(snapshot, gauges, typical_m3h)
        self._problem = Problem(
            change_m=change_m,
            signatures=self.sites.blend(self._signatures.per_m3h),
            log_prior=np.log(self.sites.length_m),
            capacity_m3h=self._capacities_m3h(),
            disturbances=self._operating_changes(np.zeros(self._node_count)),
            typical_m3h=typical_m3h,
            total_m3h=leak_m3h,
            total_errors=FLOW_ERRORS if leak_m3h else FLOW_ERRORS[:1],
        )
        self.weighing = weigh(self._problem, leaks)

    def refine(self) -> None:
        for round_number in range(ROUNDS):
            self._solve_likely_nodes()
            if round_number % 2 == 0:
                self._renew_disturbances()
            if self._leaks > 1:
                self._allow_for_interplay()
            self.weighing = weigh(self._problem, self._leaks, self.weighing)
            if round_number == 0:
                self._set_faulty_gauges_aside()

    @property
    def effects_m(self) -> Floats:
        """What each leak of the likeliest set (rows) does to each gauge."""
        signatures = self._problem.signatures[self.weighing.sets[0]]
        effects: Floats = self._flows_m3h()[0, :, None] * signatures
        return effects

    def clarity(self, leak: int) -> float:
        """How far a leak of the likeliest set stands out of all else, in standard deviations."""
        others = np.delete(self.effects_m, leak, axis=0)
        covariance = self.weighing.covariance + others.T @ others
        left_m = self._problem.change_m - others.sum(axis=0)
        return signal_to_noise(left_m, self.effects_m[leak], covariance)

    def _flows_m3h(self) -> Floats:
        return np.maximum(self.weighing.flows_m3h, self._problem.typical_m3h / 100)

    def _draws_m3h(self, rank: int) -> Floats:
        """What the set of this rank draws at each node."""
        flows = self._flows_m3h()[rank]
        return self.sites.on_nodes(self.weighing.sets[rank], flows, self._node_count)

    def _capacities_m3h(self) -> Floats:
        return 1 / self.sites.blend(1 / self._signatures.capacity_m3h)

    def _operating_changes(self, leak_m3h: Floats) -> list[Disturbance]:
        signatures = self._signatures.per_m3h
        return operating_changes(self._snapshot, self._gauges, leak_m3h, signatures, self._sizes)

    def _solve_likely_nodes(self) -> None:
        """Solve the nodes of the likeliest sets for the set's total flow, which shares the mains.

        The flow moves only two thirds of the way: a larger flow has a steeper signature, and so
        is next fitted smaller.
        """
        nodes, first = np.unique(self.sites.nodes[self.weighing.sets], return_index=True)
        fitted = self._flows_m3h().sum(axis=1)[first // (2 * self._leaks)]
        wanted = self._signatures.flow_m3h.copy()
        wanted[nodes] *= np.clip(fitted / wanted[nodes], 0.1, 10) ** (2 / 3)
        self._signatures.refine(nodes[np.argsort(first)][:NODES_REFINED], wanted)
        self._problem = replace(
            self._problem,
            signatures=self.sites.blend(self._signatures.per_m3h),
            capacity_m3h=self._capacities_m3h(),
        )

    def _renew_disturbances(self) -> None:
        steps = (np.arange(WRONG_MODELS) + 0.5) / WRONG_MODELS
        ranks = np.searchsorted(np.cumsum(self.weighing.probability), steps)
        likely = [self._draws_m3h(rank) for rank in ranks]
        disturbances = [
            *self._operating_changes(self._draws_m3h(0)),
            model_errors(self._snapshot, self._gauges, likely, self._sizes),
            *self.faulty.values(),
        ]
        self._problem = replace(self._problem, disturbances=disturbances)

    def _allow_for_interplay(self) -> None:
        """Leaks together do not quite do the sum of what each does alone."""
        draws_m3h = self._draws_m3h(0)
        if (pressures := self._snapshot.solve(draws_m3h)) is not None:
            together = (pressures - self._snapshot.pressures_m)[self._gauges]
            interplay = together - draws_m3h @ self._signatures.per_m3h
            self._problem = replace(self._problem, change_m=self._change_m - interplay)

    def _set_faulty_gauges_aside(self) -> None:
        """Free a gauge from the fit where that explains the readings far better than any leak."""
        while len(self.faulty) < len(self._gauges) // GAUGES_PER_FAULT:
            trials = []
            for gauge, error_m in self._suspects().items():
                fault = Disturbance(np.diag(np.arange(len(self._gauges)) == gauge) * 1.0, [error_m])
                problem = replace(self._problem, disturbances=[*self._problem.disturbances, fault])
                trials.append((weigh(problem, self._leaks), problem, {gauge: fault}))
            best = max(trials, key=lambda trial: trial[0].log_evidence, default=None)
            needed = self.weighing.log_evidence + LOG_ODDS_AGAINST_A_FAULT
            if best is None or best[0].log_evidence < needed:
                return
            self.weighing, self._problem, found = best
            self.faulty |= found

    def _suspects(self) -> dict[int, float]:
        """The gauge that fits worst with the leaks, and without, each with its error in m."""
        suspects = {}
        change_m = self._problem.change_m
        for left_m in (change_m - self.effects_m.sum(axis=0), change_m):
            shares = shares_of_misfit(left_m, self.weighing.covariance)
            gauge = int(shares.argmax())
            if shares[gauge] > SUSPECT_SHARE and gauge not in self.faulty:
                suspects[gauge] = 2 * abs(float(left_m[gauge]))
        return suspects


def _first_guess_m3h(snapshot: Snapshot, gauges: Indices, change_m: Floats) -> float:
    """The flow that, spread over the network, would move the gauges as much as they moved.

    It is kept within the model's demand, since more than a leak may have moved them.
    """
    network = snapshot.network
    demand_m3h = max(float(snapshot.demands_m3h.clip(min=0).sum()), 1.0)
    spread = network.is_junction / network.is_junction.sum()
    for flow_m3h in demand_m3h * np.geomspace(0.01, 1, 12):
        pressures = snapshot.solve(flow_m3h * spread)
        if pressures is None:
            break
        if np.abs(pressures - snapshot.pressures_m)[gauges].mean() >= np.abs(change_m).mean():
            break
    return float(flow_m3h)
