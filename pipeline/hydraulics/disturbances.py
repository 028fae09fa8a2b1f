"""What else moves the gauges, worked out by making each change in the model.

With a baseline these are changes between two nights, and the model's and the gauges' standing
errors mostly cancel. Without one they are the model's errors themselves, and far larger.
"""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace

import numpy as np

from pipeline.hydraulics.engine import cut_off_nodes
from pipeline.hydraulics.snapshot import Snapshot
from pipeline.methods.leak_search.evidence import Disturbance, log_evidence_of
from pipeline.methods.leak_search.network import Indices
from pipeline.methods.units import Floats


@dataclass(frozen=True)
class Sizes:
    """The standard deviations among which the readings choose."""

    has_baseline: bool
    gauge_m: Sequence[float]
    all_demand: Sequence[float]
    node_demand: Sequence[float]
    tank_m: Sequence[float]
    source_m: Sequence[float]
    switch: Sequence[float] = (0, 0, 0, 1)
    model: Sequence[float] = (0.1, 0.4, 1, 2)


BETWEEN_NIGHTS = Sizes(
    has_baseline=True,
    gauge_m=(0.001, 0.003, 0.005, 0.008, 0.013, 0.02, 0.035, 0.06, 0.1, 0.2, 0.5, 1.5),
    all_demand=(0.02, 0.08, 0.3),
    node_demand=(0.03, 0.2, 0.8),
    tank_m=(0.01, 0.1, 0.7),
    source_m=(0.001, 0.03, 0.3, 3),
)
OF_THE_MODEL = Sizes(
    has_baseline=False,
    gauge_m=(0.003, 0.01, 0.02, 0.04, 0.07, 0.12, 0.2, 0.35, 0.6, 1, 2, 5, 15),
    all_demand=(0.03, 0.15, 0.4),
    node_demand=(0.05, 0.3, 1),
    tank_m=(0.03, 0.3, 1.5),
    source_m=(0.003, 0.1, 0.5, 3),
)

DEMAND_STEP = 0.1
HEAD_STEP_M = 0.1
MOST_SWITCHED = 12
ODDS_TO_SWITCH = 2
WRONG_MODELS = 60
# How wrong a model of size 1 is, as standard deviations of logarithms.
PIPE_RESISTANCE_ERROR = 0.25
CLASS_RESISTANCE_ERROR = 0.1
DEMAND_ERROR = 0.2


def operating_changes(
    snapshot: Snapshot, gauges: Indices, leak_m3h: Floats, signatures: Floats, sizes: Sizes
) -> list[Disturbance]:
    """Gauge error, demand, tank levels, source heads and pumps, with the leak in place."""
    usual = snapshot.solve(leak_m3h)

    def effect(pressures: Floats | None, step: float = 1) -> Floats:
        if pressures is None or usual is None or _cuts_off(pressures, usual):
            return np.zeros(len(gauges))
        return (pressures - usual)[gauges] / step

    def under(change: AbstractContextManager[None], step: float = 1) -> Floats:
        with change:
            return effect(snapshot.solve(leak_m3h), step)

    def disturbance(effects: Iterable[Floats], choices: Sequence[float]) -> Disturbance:
        rows = np.reshape(list(effects), (-1, len(gauges)))
        return Disturbance(rows.T @ rows, choices if rows.any() else (0,))

    demands = [snapshot.demands_m3h, *snapshot.demand_groups / 2]
    heads = [snapshot.raised(node, HEAD_STEP_M) for node in snapshot.reservoirs.tolist()]
    heads += [snapshot.set_higher(valve, HEAD_STEP_M) for valve in snapshot.valves.tolist()]
    tanks = [snapshot.raised(node, HEAD_STEP_M) for node in snapshot.tanks.tolist()]
    return [
        Disturbance(np.eye(len(gauges)), sizes.gauge_m),
        disturbance(
            (effect(snapshot.solve(leak_m3h + DEMAND_STEP * d), DEMAND_STEP) for d in demands),
            sizes.all_demand,
        ),
        disturbance(signatures * snapshot.demands_m3h[:, None], sizes.node_demand),
        disturbance((under(change, HEAD_STEP_M) for change in tanks), sizes.tank_m),
        disturbance((under(change, HEAD_STEP_M) for change in heads), sizes.source_m),
        disturbance(
            (under(snapshot.switched(k)) for k in snapshot.switches.tolist()), sizes.switch
        ),
    ]


def model_errors(
    snapshot: Snapshot, gauges: Indices, leaks_m3h: Sequence[Floats], sizes: Sizes
) -> Disturbance:
    """How the readings of likely leaks differ in models with wrong roughness and demands."""
    network, random = snapshot.network, np.random.default_rng(0)
    _, pipe_class = np.unique(network.diameter_mm, return_inverse=True)

    def reading(leak_m3h: Floats, demand_factor: float) -> Floats:
        after = snapshot.solve(leak_m3h, demand_factor)
        before = snapshot.solve(0, demand_factor) if sizes.has_baseline else snapshot.pressures_m
        if after is None or before is None:
            return np.full(len(gauges), np.nan)
        return (after - before)[gauges]

    errors = []
    for leak in leaks_m3h:
        by_class = random.normal(0, CLASS_RESISTANCE_ERROR, pipe_class.max() + 2)
        by_pipe = random.normal(0, PIPE_RESISTANCE_ERROR, len(network.links))
        expected = reading(leak, 1)
        with snapshot.resistances(np.exp(by_pipe + by_class[pipe_class] + by_class[-1])):
            errors.append(reading(leak, random.lognormal(0, DEMAND_ERROR)) - expected)
    rows = np.nan_to_num(errors)
    return Disturbance(rows.T @ rows / len(rows), sizes.model)


def match_switches(snapshot: Snapshot, gauges: Indices, readings_m: Floats) -> list[int]:
    """Start or stop the pumps, and the pipes under controls, that the readings speak for.

    A model seldom knows which pumps ran on a given night, and their flow changes every signature.
    Returns the links that were switched.
    """
    if not snapshot.switches.size:
        return []
    no_leak = np.zeros(len(snapshot.network.nodes))
    sizes = replace(OF_THE_MODEL, switch=(0,))
    errors = [
        *operating_changes(snapshot, gauges, no_leak, np.zeros((len(no_leak), len(gauges))), sizes),
        model_errors(snapshot, gauges, [no_leak] * (WRONG_MODELS // 2), sizes),
    ]
    switched: list[int] = []
    while len(switched) < MOST_SWITCHED:
        states = {}
        for link in set(snapshot.switches.tolist()) - set(switched):
            with snapshot.switched(link):
                pressures = snapshot.solve()
            if pressures is not None and not _cuts_off(pressures, snapshot.pressures_m):
                states[link] = pressures
        residuals = readings_m - np.array([snapshot.pressures_m, *states.values()])[:, gauges]
        as_it_is, *others = log_evidence_of(residuals, errors)
        if not others or max(others) < as_it_is + np.log(ODDS_TO_SWITCH):
            break
        switched.append(list(states)[np.argmax(others)])
        snapshot.switch(switched[-1])
    return switched


def _cuts_off(pressures_m: Floats, usual_m: Floats) -> bool:
    """A change that leaves nodes with no supply is not one that happened unnoticed."""
    return len(cut_off_nodes(pressures_m)) > len(cut_off_nodes(usual_m))
