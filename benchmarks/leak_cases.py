"""Simulated leaks with known places, in a network that differs from the model that seeks them.

Nothing here uses the search's own hydraulics. Each case has its own true network, the leak is an
emitter on a pipe cut in two at a random point, and each night is solved afresh.
"""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from epanet_plus import EpanetConstants as En

from pipeline.hydraulics.engine import Engine, UnsolvableError, open_engine
from pipeline.hydraulics.inp import ModelFile
from pipeline.methods.leak_search.location import NIGHT, Reading

ROUGHNESS_ERROR = DIAMETER_ERROR = 0.1  # the most, either way
DEMAND_ERROR = 0.2  # standard deviations from here on
NIGHTLY_DEMAND = 0.05
NIGHTLY_NODE_DEMAND = 0.2
GAUGE_OFFSET_M = 0.15
FLOW_ERROR = 0.1


@dataclass(frozen=True)
class Case:
    pipes: list[str]
    leak_m3h: float
    """As an inlet meter would measure it."""
    readings: list[Reading]


def stored_cases(folder: Path) -> Iterator[Case]:
    pressures = list(csv.DictReader((folder / "pressures.csv").read_text().splitlines()))
    for truth in csv.DictReader((folder / "truth.csv").read_text().splitlines()):
        readings = [
            Reading(row["node"], float(row["pressure_m"]), float(row["baseline_m"]))
            for row in pressures
            if row["case"] == truth["case"]
        ]
        yield Case([truth["pipe"]], float(truth["leak_m3h"]), readings)


def simulated_cases(
    model: ModelFile,
    gauges: list[str],
    *,
    seed: int,
    leaks: int,
    flows_m3h: tuple[float, float],
    noise_m: float,
) -> Iterator[Case]:
    """Cases without end. One that the network cannot supply is passed over."""
    random = np.random.default_rng(seed)
    while True:
        with open_engine(model) as engine:
            network = engine.network
            pipes = random.choice(np.flatnonzero(engine.link_types == En.EN_PIPE), leaks, False)
            flows = random.uniform(*flows_m3h, leaks)
            try:
                nights = _two_nights(engine, pipes.tolist(), flows, gauges, random)
            except UnsolvableError:
                continue
        before, after, leak_m3h = nights
        if abs(leak_m3h / flows.sum() - 1) > 0.3:
            continue
        offsets = random.normal(0, GAUGE_OFFSET_M, len(gauges))
        read = (offsets + random.normal([after, before], noise_m)).round(2)
        yield Case(
            [network.links[pipe] for pipe in pipes],
            leak_m3h * (1 + random.uniform(-FLOW_ERROR, FLOW_ERROR)),
            [Reading(node, *pair) for node, pair in zip(gauges, read.T.tolist(), strict=True)],
        )


def _two_nights(engine: Engine, pipes, flows_m3h, gauges, random):
    """The gauges' true pressures without the leaks and with them, and the leaks' flow."""
    api = engine.api
    api.closeH()
    for pipe in engine.network.pipes.tolist():
        for code, error in ((En.EN_ROUGHNESS, ROUGHNESS_ERROR), (En.EN_DIAMETER, DIAMETER_ERROR)):
            wrong = api.getlinkvalue(pipe + 1, code) * (1 + random.uniform(-error, error))
            api.setlinkvalue(pipe + 1, code, wrong)
    holes = [_cut(api, pipe + 1, random.uniform(0.05, 0.95)) for pipe in pipes]
    demands = {
        (node, kind): api.getbasedemand(node, kind) * random.lognormal(0, DEMAND_ERROR)
        for node in range(1, int(engine.network.is_junction.sum()) + 1)
        for kind in range(1, api.getnumdemands(node) + 1)
    }
    # Tanks and pumps are as the model has them at its start, which is not how it has them at night.
    pattern_start = api.gettimeparam(En.EN_PATTERNSTART) + engine.seconds_to(NIGHT)
    api.settimeparam(En.EN_PATTERNSTART, pattern_start)
    api.openH()

    def value(node: int, code: int) -> float:
        return api.getnodevalue(node, code)

    def pressure_m(node: int) -> float:
        return (value(node, En.EN_HEAD) - value(node, En.EN_ELEVATION)) * engine.m_per_length

    def night() -> list[float]:
        level = random.lognormal(0, NIGHTLY_DEMAND)
        for (node, kind), base in demands.items():
            api.setbasedemand(node, kind, base * level * random.lognormal(0, NIGHTLY_NODE_DEMAND))
        api.initH(En.EN_INITFLOW)
        if not engine.solve():
            raise UnsolvableError
        return [pressure_m(api.getnodeindex(gauge)) for gauge in gauges]

    before = night()
    for hole, flow_m3h in zip(holes, flows_m3h, strict=True):
        coefficient = flow_m3h / max(pressure_m(hole), 1) ** engine.exponent
        api.setnodevalue(hole, En.EN_EMITTER, coefficient / engine.emitter_unit(engine.exponent))
    after = night()
    return before, after, sum(value(h, En.EN_EMITTERFLOW) for h in holes) * engine.m3h_per_flow


def _cut(api, pipe: int, along: float) -> int:
    """Put a new junction on the pipe, and return its number."""
    name = f"hole{pipe}"
    hole = api.addnode(name, En.EN_JUNCTION)
    start, end = api.getlinknodes(pipe)
    heights = [api.getnodevalue(node, En.EN_ELEVATION) for node in (start, end)]
    api.setnodevalue(hole, En.EN_ELEVATION, float(np.interp(along, (0, 1), heights)))
    codes = (En.EN_LENGTH, En.EN_DIAMETER, En.EN_ROUGHNESS)
    length, diameter, roughness = (api.getlinkvalue(pipe, code) for code in codes)
    rest = api.addlink(name, En.EN_PIPE, name, api.getnodeid(end))
    api.setpipedata(rest, length * (1 - along), diameter, roughness, 0)
    api.setlinknodes(pipe, start, hole)
    api.setlinkvalue(pipe, En.EN_LENGTH, length * along)
    return hole
